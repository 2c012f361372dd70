import { dealsPlainly, isParallel, piecesOverlap, type Nest } from '../../nest.js';
import { deal, policyOf } from '../../policies/index.js';
import { product } from '../../tensors/tensor.js';
import { timeOfShape } from '../../visit-formulas.js';
import { extentsOf, type Box } from '../box.js';
import type { Context } from '../context.js';
import type { Axis } from '../counting/row-layout.js';
import { cutDown } from './leaf-shape.js';
import type { TimedLevel } from './timed-level.js';
import type { Timing } from './timing.js';

/** Times many visits of one block, the leaves, at once. */
export interface Batcher {
  /** Of the leaves, and of the outermost loop whose pieces can be asked for. */
  readonly depth: number;
  readonly batchDepth: number;
  /** The most leaves in one batch. */
  readonly batchLeaves: number;
  /** The sum of what `times` returned last. */
  readonly total: number;
  /**
   * The times of the pieces that the loop at `depth` makes of a box, in which they must all have one shape. The array
   * may be longer, and lapses at the next call.
   */
  times(depth: number, box: Box, weight: number): Float64Array;
}

/** Whether the time of the loop at `depth` follows from its pieces' times alone, in the same way at each visit. */
export function canFold(nest: Nest, levels: readonly TimedLevel[], depth: number): boolean {
  if (depth < 0 || !nest.isEven(depth) || !dealsPlainly(levels[depth])) return false;
  const { end } = levels[depth];
  return end.kind === 'parallel' ? end.slack === undefined : !piecesOverlap(levels, depth);
}

/** The depth from which loops are timed many visits at a time: as far out as it takes to make batches ample. */
export function planBatchDepth(
  { nest, tuning }: Context,
  timing: Timing,
  { depth, batchLeaves }: Pick<Batcher, 'depth' | 'batchLeaves'>,
  seesSkips: boolean,
): number {
  const { levels, dependence } = timing;
  if (depth === 0 || piecesOverlap(levels, depth - 1)) return depth;
  const canJoin = (inner: number): boolean => {
    const { skips, cuts, isOpaque } = levels[inner];
    // The kernel sees a skipped block as one without products, which is wrong if time is taken further in.
    const hidesTime = skips.length > 0 && (!seesSkips || levels.slice(inner + 1, depth + 1).some(({ takes }) => takes));
    return (
      canFold(nest, levels, inner) &&
      !hidesTime &&
      !isOpaque &&
      !timing.isMemoized(inner) &&
      !piecesOverlap(levels, inner - 1) &&
      cuts.every(({ index }) => dependence[inner + 1].placed[index] || !nest.divides(index, inner, inner + 1)) &&
      nest.mostPiecesBetween(inner, depth) < Math.min(tuning.ampleBatch, batchLeaves)
    );
  };
  let outer = depth - 1;
  while (outer > 0 && canJoin(outer)) outer--;
  return outer;
}

/** A block between a batch's loop and its leaves, whose visits are timed from those of the block below. */
interface Fold {
  level: TimedLevel;
  extents: number[];
  pieces: number;
  /** What its `takes` gives, by body. */
  taken: Map<number, number>;
}

/** The way from the times of a batch's leaves to those of its loop's pieces, for boxes of one shape. */
export class Folds {
  /** The grid of the leaves, and their shape. */
  readonly axes: Axis[];
  readonly leafExtents: number[];
  /** Innermost first. */
  private readonly folds: Fold[] = [];

  constructor(
    private readonly timing: Timing,
    depth: number,
    leafDepth: number,
    box: Box,
  ) {
    this.leafExtents = extentsOf(box);
    this.axes = timing.levels.slice(depth, leafDepth).flatMap((level) => {
      const extents = [...this.leafExtents];
      const own = cutDown(this.leafExtents, [level]);
      const pieces = product(own.map(({ count }) => count));
      if (level.depth > depth) this.folds.unshift({ level, extents, pieces, taken: new Map() });
      return own;
    });
  }

  /** Replaces the times of the leaves, whose sum is `total`, by those of the pieces, and returns their sum. */
  apply(times: Float64Array, leaves: number, total: number, weight: number): number {
    let visits = leaves;
    return this.folds.reduce((_, fold) => this.fold(fold, times, (visits /= fold.pieces), weight), total);
  }

  private fold({ level, extents, pieces, taken }: Fold, times: Float64Array, visits: number, weight: number): number {
    const { losses, dealings } = this.timing;
    const items = this.timing.itemBuffer(level.depth, pieces);
    const hasItemEach = isParallel(level) && pieces <= level.pes && policyOf(level.end.policy).fixed === true;
    let total = 0;
    for (let visit = 0, from = 0; visit < visits; visit++, from += pieces) {
      let body = 0;
      if (hasItemEach) {
        let work = 0;
        for (let piece = from; piece < from + pieces; piece++) {
          const time = times[piece];
          work += time;
          if (time > body) body = time;
        }
        losses.addWaits(level, (level.pes - pieces) * body * weight, (pieces * body - work) * weight);
      } else if (isParallel(level)) {
        for (let piece = 0; piece < pieces; piece++) items[piece] = times[from + piece];
        const dealing = deal(level.end.policy, items, pieces, dealings[level.depth]);
        losses.addDealing(level, dealing, weight);
        body = dealing.time;
      } else for (let piece = 0; piece < pieces; piece++) body += times[from + piece];
      let time = level.takes ? taken.get(body) : body;
      if (time === undefined) taken.set(body, (time = timeOfShape(level.takes, body, extents)));
      if (time > body) losses.addOverhead(level, (time - body) * weight);
      times[visit] = time;
      total += time;
    }
    return total;
  }
}
