import { formatList } from '../../../language/format.js';
import * as ast from '../../../language/generated/ast.js';
import type { Drafts } from '../drafts.js';
import { keepMoves, tensorsOf } from '../edits/keeps.js';
import { axesOf, eraseAndInsert, removeItem } from '../edits/loops.js';
import { insertBefore, removeStatement, wrapFrom } from '../edits/statements.js';
import { cstOf, rewrite, type Options } from '../rewrite.js';
import { axesAround, loopsAround, mappingOf, nameLoop, nestOf, stageOf, statementsOf, workloadOf } from '../syntax.js';
import type { Fix } from './fix.js';

export const placeKeep: Fix = ({ source }, drafts) => {
  const keep = drafts.nodeAt(source, ast.isKeep);
  if (!keep) return [];
  const statements = nestOf(keep);
  const earlier = statements.slice(0, statements.indexOf(keep)).filter(ast.isKeep);
  const tile = drafts.nodeAt(source, ast.isTile);
  if (!tile) return [keepMoves(keep), splitAround(keep, drafts)];

  const memory = keep.memory.$refText;
  const sameMemory = earlier.filter((other) => other.memory.$refText === memory).flatMap(tensorsOf);
  const position = keep.tiles.indexOf(tile);
  if ([...sameMemory, ...tensorsOf(keep).slice(0, position)].includes(tile.tensor.$refText)) {
    const splices = keep.tiles.length > 1 ? removeItem(keep, keep.tiles.map(cstOf), position) : [removeStatement(keep)];
    return [[rewrite(`Remove the second \`keep\` of ${tile.tensor.$refText} in ${memory}`, keep, splices)]];
  }
  const unfilled = tensorsOf(keep).filter((tensor) => !earlier.flatMap(tensorsOf).includes(tensor));
  const outward = loopsAround(keep).length > 0 ? keepMoves(keep).filter(({ isInward }) => !isInward) : [];
  return [keepAtTop(stageOf(keep) ?? mappingOf(keep), unfilled, drafts), outward];
};

export const keepUnkept: Fix = ({ source }, drafts) => {
  const node = drafts.nodeAt(source, ast.isMapping);
  const stage = drafts.nodeAt(source, ast.isStage);
  const all = node && workloadOf(node, drafts.symbols)?.computes;
  const computes = all?.filter(({ name }) => !stage || name === stage.compute.$refText);
  if (!node || !computes) return [];
  const used = computes.flatMap(({ output, factors }) => [output, ...factors]).map(({ tensor }) => tensor.$refText);
  const kept = (stage ? nestOf(stage) : statementsOf(node)).filter(ast.isKeep).flatMap(tensorsOf);
  const unkept = drafts.symbols
    .visible('tensor', node.body)
    .flatMap(({ name, type }) => (type && used.includes(name) && !kept.includes(name) ? name : []));
  // A stage inside shared loops may have to leave its first `keep` to the mapping.
  return [[...(stage ? keepAtTop(stage, unkept, drafts) : []), ...keepAtTop(node, unkept, drafts)]];
};

/** For a memory inside the first axes of a `parallel` but outside the others, if each axis has one index. */
function splitAround(keep: ast.Keep, { symbols }: Drafts): Options {
  const memory = symbols.visible('memory', keep).find(({ name }) => name === keep.memory.$refText);
  const own = memory ? axesAround(memory) : [];
  return nestOf(keep)
    .filter(ast.isParallel)
    .flatMap((loop) => {
      const axes = loop.axes.map((axis) => axis.$refText);
      const count = axes.filter((axis) => own.includes(axis)).length;
      if (count === 0 || count === axes.length || loop.cuts.length !== axes.length) return [];
      const [cuts, written] = [loop.cuts.map(cstOf), axesOf(loop)];
      const outerCuts = cuts.slice(0, count).map(({ text }) => text);
      const header = `parallel ${outerCuts.join(', ')} over ${axes.slice(0, count).join(', ')}`;
      const title = `Split ${nameLoop(loop)} in two, with the \`keep\` in ${keep.memory.$refText} between`;
      const inner = [cuts, written].flatMap((list) =>
        eraseAndInsert(loop, { offset: list[0].offset, end: list[count].offset }, ''),
      );
      const wrapping = wrapFrom(loop, header, { opening: cstOf(keep).text, edits: [removeStatement(keep), ...inner] });
      return rewrite(title, loop, wrapping);
    });
}

/** In the first memory that all PEs share, which by custom is the outermost. */
function keepAtTop(owner: ast.Mapping | ast.Stage, tensors: string[], { symbols }: Drafts): Options {
  const memory = symbols.visible('memory', owner.body).find((each) => axesAround(each).length === 0);
  if (!memory) return [];
  const splice = insertBefore(owner.body.statements[0], `keep ${tensors.join(', ')} in ${memory.name}`);
  const place = ast.isStage(owner) ? 'at the start of the stage' : 'outside all loops';
  return [rewrite(`Keep ${formatList(tensors)} in ${memory.name}, ${place}`, owner, [splice])];
}
