import { AstUtils, GrammarUtils } from 'langium';
import * as ast from '../../../language/generated/ast.js';
import { formatOptions, plainFormats } from '../../../language/registry/formats.js';
import { registry } from '../../../language/registry/index.js';
import type { Signature } from '../../../language/registry/signature.js';
import type { SymbolTable } from '../../../language/scoping/symbols.js';
import { policyEdit } from '../../lsp/policy-edit.js';
import { keepMoves, tensorsOf } from '../edits/keeps.js';
import { axesOf, cutText, removeLastCut, setStep, swapWithParent, swapWithPrevious } from '../edits/loops.js';
import { chargeNote, toParallel } from '../edits/loops.js';
import { cstOf, insert, replace, rewrite, type Options, type Splice } from '../rewrite.js';
import { freeAxesOf, headerOf, indexOf, isLoop, loopsAround, nameLoop, parentLoopOf } from '../syntax.js';
import { statementsOf, type Statement } from '../syntax.js';
import { roundSteps, type WrittenNest } from '../written-nest.js';

/** Rewrites of one kind, likeliest first, of which only the best few are shown. */
export interface Family {
  candidates: Options[];
  shown: number;
}

/** Tried for a parameter that has no default. */
const SAMPLE_ARGUMENTS = [2, 4];
/** How many round steps are tried on each side of the present one. */
const NEARBY_STEPS = 3;

/** What might win back the slots that a statement loses. */
export function familiesFor(statement: Statement, nest: WrittenNest, symbols: SymbolTable): Family[] {
  const all = nest.statements;
  const loops = all.filter(isLoop);
  const best = (candidates: Options[], shown = 1): Family => ({ candidates, shown });
  const skipping = best(all.filter(ast.isZeroTest).map(skipInstead));
  if (ast.isZeroTest(statement)) return [best([skipInstead(statement)])];
  if (ast.isOverlap(statement)) return [best(moreOverlap(statement))];
  if (ast.isParallel(statement)) {
    const near = [statement, ...loopsAround(statement).reverse()];
    const children = statement.body.statements.filter(isLoop);
    return [
      best(otherPolicies(statement, nest), registry.policy.length),
      best(laterBarriers(statement), 2),
      best(near.flatMap(({ cuts }) => cuts).flatMap((cut) => otherSteps(cut, nest))),
      best([...statement.cuts.map(swapWithPrevious), ...children.map(swapWithParent)]),
      best(moreSlack(statement, nest)),
      skipping,
    ];
  }
  if (ast.isKeep(statement)) {
    const keeps = all.filter(ast.isKeep);
    const fors = loops.filter(ast.isFor).flatMap(({ cuts }) => cuts);
    const moves = keeps.flatMap(keepMoves).filter((move) => !move.isInward && !move.reordersMemories);
    return [
      best(
        fors.flatMap((cut) => otherSteps(cut, nest)),
        2,
      ),
      best(otherFormats(keeps.filter(({ memory }) => memory.$refText === statement.memory.$refText)), 2),
      best([...fors.map(swapWithPrevious), ...loops.map(swapWithParent)]),
      best(moves.map((move) => [move])),
      best(moreBuffers(statement)),
      skipping,
    ];
  }
  return [best(useFreeAxes(freeAxesOf(statement, symbols), nest), 2), skipping];
}

/** Each built-in as it could be written, with samples for the arguments that it needs. */
function usesOf({ name, parameters }: Signature): string[] {
  const needed = parameters.filter((each) => each.default === undefined && !each.optional);
  if (needed.length === 0) return [name];
  return SAMPLE_ARGUMENTS.map((value) => `${name}(${needed.map((each) => `${each.name}: ${value}`).join(', ')})`);
}

function otherPolicies(loop: ast.Parallel, nest: WrittenNest): Options[] {
  const lowered = nest.loweredLoop(loop);
  if (lowered?.kind !== 'parallel') return [];
  // A parameter holds it, and variants and sweeps would lose their hold on the loop.
  if (loop.policy && loop.policy.callee !== lowered.policy.name) return [];
  const header = { offset: cstOf(loop).offset, end: cstOf(loop.body).offset + 1 };
  return registry.policy
    .filter(({ name }) => name !== lowered.policy.name)
    .map(({ name }) => {
      const { newText } = policyEdit(AstUtils.getDocument(loop), lowered, name);
      const dropped = loop.slack && !/\bslack\b/.test(newText) ? ' and no slack' : '';
      return [rewrite(`Balance with \`${name}\`${dropped}`, loop, [replace(header, newText)])];
    });
}

export function otherFormats(keeps: ast.Keep[]): Options[] {
  return plainFormats.flatMap(usesOf).flatMap((format) =>
    keeps
      .flatMap(({ tiles }) => tiles)
      .filter((tile) => isPlain(tile.format) && (tile.format ? cstOf(tile.format).text : 'dense') !== format)
      .map((tile) => {
        const title = `Keep ${tensorsOf(tile.$container)[tile.$containerIndex ?? 0]} as \`${format}\``;
        const splice = tile.format ? replace(cstOf(tile.format), format) : insert(cstOf(tile).end, ` as ${format}`);
        return [rewrite(`${title} in ${tile.$container.memory.$refText}`, tile, [splice])];
      }),
  );
}

/** Any other format says something of the design, such as a word width or a header, that a swap would drop. */
function isPlain(format: ast.Call | undefined): boolean {
  if (!format) return true;
  const own = plainFormats.find(({ name }) => name === format.callee)?.parameters;
  const parameters = format.args.map(({ key }, at) => (key ? own?.find(({ name }) => name === key) : own?.[at]));
  return own !== undefined && !parameters.some((parameter) => parameter && formatOptions.includes(parameter));
}

/** The last cut of an index has to stay at 1. */
function otherSteps(cut: ast.Cut, nest: WrittenNest): Options[] {
  const [loop, index, step] = [cut.$container, indexOf(cut), nest.stepOf(cut)];
  const later = statementsOf(loop).filter(isLoop);
  if (!later.some(({ cuts }) => cuts.map(indexOf).includes(index))) return [];
  const span = nest.spanAt(loop, index);
  const round = roundSteps(span);
  const onePerPe = Math.ceil(span / nest.pesOf(loop));
  const smaller = round.filter((each) => each < Math.min(step, span)).slice(-NEARBY_STEPS);
  const larger = round.filter((each) => each > step).slice(0, NEARBY_STEPS);
  const doubles = [step * 2, step * 4].filter((each) => each < span);
  return [...new Set([...doubles, ...smaller.reverse(), ...larger, onePerPe, 1])]
    .filter((each) => each !== Math.min(step, span))
    .map((each) => [rewrite(`Change ${nameLoop(loop)} to \`${cutText(index, each)}\``, cut, setStep(cut, each))]);
}

/** The PEs wait for each other less often if they take the `for` around them inside, or share out its pieces too. */
function laterBarriers(loop: ast.Parallel): Options[] {
  const parent = parentLoopOf(loop);
  if (!ast.isFor(parent)) return [];
  const cut = parent.cuts[parent.cuts.length - 1];
  const added = loop.cuts.map(indexOf).includes(indexOf(cut)) ? '' : `${cstOf(cut).text}, `;
  const merge = [...removeLastCut(parent), insert(cstOf(loop.cuts[0]).offset, added)];
  const lead = 'Move the barrier outwards';
  return [
    swapWithParent(loop).map((swap) => ({ ...swap, title: swap.title.replace('Swap', `${lead}: swap`) })),
    [
      rewrite(
        `${lead}: deal all of the loop over ${indexOf(cut)} at once${chargeNote(parent, 'less often')}`,
        loop,
        merge,
      ),
    ],
  ];
}

function moreSlack(loop: ast.Parallel, nest: WrittenNest): Options[] {
  const lowered = nest.loweredLoop(loop);
  const slack = Math.max(1, lowered?.kind === 'parallel' ? (lowered.slack ?? 0) : 0) * 2;
  const splice = loop.slack ? replace(cstOf(loop.slack), `${slack}`) : insert(headerOf(loop).end, ` slack ${slack}`);
  return [[rewrite(`Let PEs run ahead with \`slack ${slack}\``, loop, [splice])]];
}

function moreOverlap(overlap: ast.Overlap): Options[] {
  return countsAbove(overlap.slack).map((slack) => {
    const { end } = headerOf(overlap);
    const splice = overlap.slack ? replace(cstOf(overlap.slack), `${slack}`) : insert(end, ` slack ${slack}`);
    return [rewrite(`Let stages run ahead with \`slack ${slack}\``, overlap, [splice])];
  });
}

function moreBuffers(keep: ast.Keep): Options[] {
  const { buffers, memory } = keep;
  if (!buffers) return [];
  return countsAbove(buffers).map((count) => [
    rewrite(`Make the \`keep\` in ${memory.$refText} \`buffered ${count}\``, keep, [
      replace(cstOf(buffers), `${count}`),
    ]),
  ]);
}

/** The next two, unless the count is a parameter's to set. */
function countsAbove(written: ast.Expression | undefined): number[] {
  const count = !written ? 0 : ast.isNumberLiteral(written) ? written.value : undefined;
  return count === undefined ? [] : [count + 1, count + 2];
}

function skipInstead(test: ast.ZeroTest): Options {
  const keyword = GrammarUtils.findNodeForProperty(cstOf(test), 'kind');
  if (test.kind !== 'gate' || !keyword) return [];
  const tensors = test.tensors.map((tensor) => tensor.$refText).join(', ');
  return [rewrite(`Skip the zeros of ${tensors} instead of gating them`, test, [replace(keyword, 'skip')])];
}

function useFreeAxes(free: string[], nest: WrittenNest): Options[] {
  const choices = [...(free.length > 1 ? [free] : []), ...free.map((axis) => [axis])];
  return choices.flatMap((axes) =>
    nest.statements.filter(isLoop).map((loop) => {
      const list = axes.join(', ');
      const widen = (own: ast.Parallel): Splice[] =>
        axesOf(own)
          .slice(-1)
          .map(({ end }) => insert(end, `, ${list}`));
      return ast.isFor(loop)
        ? [rewrite(`Turn ${nameLoop(loop)} into \`parallel\` over ${list}`, loop, toParallel(loop, axes))]
        : [rewrite(`Spread ${nameLoop(loop)} over ${list} too`, loop, widen(loop))];
    }),
  );
}
