import { AstUtils, GrammarUtils, type AstNode } from 'langium';
import type { Position } from 'vscode-languageserver';
import * as ast from '../../../language/generated/ast.js';
import { declarationsOf } from '../../../language/workspace/imports.js';
import type { Drafts } from '../drafts.js';
import { endsLine, indentOf, lineBreakOf, lineEnd } from '../edits/lines.js';
import { cutText, swapWithParent, swapWithPrevious, toFor, toParallel } from '../edits/loops.js';
import { wrapFrom } from '../edits/statements.js';
import { cstOf, fileTextOf, insert, rewrite, type Options } from '../rewrite.js';
import { freeAxesOf, hasUnit, indexOf, isLoop, isWhole, statementsOf, type Loop } from '../syntax.js';
import { roundSteps, WrittenNest } from '../written-nest.js';
import { createMapping, freshName } from './starting-mapping.js';

const MOST_NEW_MAPPINGS = 4;

/** What can be done to the loop or declaration whose header is on the cursor's line. */
export function refactoringsAt(position: Position, drafts: Drafts): Options[] {
  const { document, symbols } = drafts;
  const startsHere = (node: AstNode): boolean => cstOf(node).range.start.line === position.line;
  const declarations = declarationsOf(document).filter(isWhole);
  const offset = document.textDocument.offsetAt(position);
  const loops = declarations.filter(ast.isMapping).flatMap(statementsOf).filter(isLoop).filter(startsHere);
  const headers = [...declarations.filter(startsHere), ...loops].sort((a, b) => cstOf(a).offset - cstOf(b).offset);
  const node = headers.findLast((each) => cstOf(each).offset <= offset) ?? headers.at(0);
  if (isLoop(node)) return loopRefactorings(node, offset, drafts);
  if (ast.isMapping(node)) return [duplicate(node, drafts)];
  if (!ast.isWorkload(node) && !ast.isArchitecture(node)) return [];

  const workloads = ast.isWorkload(node) ? [node] : symbols.visible('workload', node).filter(isWhole);
  const architectures = ast.isArchitecture(node) ? [node] : symbols.visible('architecture', node).filter(isWhole);
  return workloads
    .flatMap((workload) => architectures.filter(hasUnit).map((architecture) => ({ workload, architecture })))
    .slice(0, MOST_NEW_MAPPINGS)
    .map(({ workload, architecture }) => createMapping(workload, architecture, drafts));
}

function loopRefactorings(loop: Loop, offset: number, drafts: Drafts): Options[] {
  const node = AstUtils.getContainerOfType(loop, ast.isMapping);
  const lowered = drafts.analysis.design.mappings.find(({ name }) => name === node?.name);
  if (!node || !lowered || drafts.nodeAt(lowered.source, ast.isMapping) !== node) return [];
  const nest = new WrittenNest(loop, [lowered]);
  const pointed = loop.cuts.filter((cut) => cstOf(cut).offset <= offset && offset <= cstOf(cut).end);
  const cuts = pointed.length > 0 ? pointed : loop.cuts;
  const free = freeAxesOf(loop, drafts.symbols);
  const axisChoices = [...free.map((axis) => [axis]), ...(free.length > 1 ? [free] : [])];
  return [
    ...cuts.map((cut) => tile(cut, nest)),
    ...cuts.map(swapWithPrevious),
    swapWithParent(loop),
    ...(ast.isFor(loop)
      ? axisChoices.map((axes) => [
          rewrite(`Turn into \`parallel\` over ${axes.join(', ')}`, loop, toParallel(loop, axes)),
        ])
      : [[rewrite('Turn into `for`', loop, toFor(loop))]]),
  ];
}

/** A tile has an item for each PE, or else about the square root of the pieces. */
function tile(cut: ast.Cut, nest: WrittenNest): Options {
  const [loop, index, step] = [cut.$container, indexOf(cut), nest.stepOf(cut)];
  const pieces = Math.ceil(nest.spanAt(loop, index) / step);
  const pes = nest.pesOf(loop);
  const balanced = roundSteps(pieces).find((each) => each * each >= pieces) ?? pieces;
  const perTile = pes > 1 && pes < pieces ? pes : balanced;
  if (perTile >= pieces) return [];
  const header = `for ${cutText(index, perTile * step)}`;
  return [rewrite(`Tile ${index} with \`${header}\``, loop, wrapFrom(loop, header))];
}

function duplicate(node: ast.Mapping, drafts: Drafts): Options {
  const [text, { offset, end }] = [fileTextOf(node), cstOf(node)];
  const old = GrammarUtils.findNodeForProperty(cstOf(node), 'name');
  if (!old) return [];
  const name = freshName(`${node.name}Variant`, node, drafts);
  const copy = text.slice(offset, old.offset) + name + text.slice(old.end, end);
  const added = lineBreakOf(text).repeat(2) + indentOf(node) + copy;
  return [rewrite(`Duplicate as ${name}`, node, [insert(endsLine(text, end) ? lineEnd(text, end) : end, added)])];
}
