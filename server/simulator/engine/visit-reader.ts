import type { TimeLeaf, VisitFormula } from '../../../language/model/design.js';
import { leavesOf } from '../../../language/model/formula.js';
import type { SourceRange } from '../../../language/model/source.js';
import { DesignError } from '../design-error.js';
import { compileVisit, FormulaError } from '../formulas/compile.js';
import type { Box } from './box.js';
import type { Context } from './context.js';

/** A formula's value in one visit of a block. All boxes must lie at one depth. */
export type VisitReader = (box: Box, body: number) => number;

export function planVisitReader(context: Context, formula: VisitFormula, source: SourceRange): VisitReader {
  const leaves = leavesOf(formula);
  const readers = leaves.map((leaf) => readerOf(context, leaf));
  const values = new Float64Array(leaves.length);
  // Many timings never come to the block, and compiling makes the tensors that the formula reads.
  let evaluate: ReturnType<typeof compileVisit> | undefined;
  return (box, body) => {
    evaluate ??= compileVisit(
      formula,
      context.tensors,
      box.lo.length,
      (leaf) => leaves.indexOf(leaf),
      context.checkpoint,
    );
    for (let slot = 0; slot < readers.length; slot++) values[slot] = readers[slot](box, body);
    try {
      return evaluate(box.lo, box.hi, values);
    } catch (error) {
      throw placedAt(error, source);
    }
  };
}

/** Puts a formula's fault on its statement. */
export function placedAt(error: unknown, source: SourceRange): unknown {
  return error instanceof FormulaError ? new DesignError('limit', error.message, source) : error;
}

function readerOf(context: Context, leaf: TimeLeaf): VisitReader {
  if (leaf.kind === 'body') return (_, body) => body;
  if (leaf.kind === 'extent') return ({ lo, hi }) => hi[leaf.index] - lo[leaf.index];
  const tiles = context.tiles(leaf.tensor);
  return (box) => tiles.at(box).nonZeros;
}
