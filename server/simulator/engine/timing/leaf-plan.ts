import { isParallel } from '../../nest.js';
import { policyOf } from '../../policies/index.js';
import type { Context } from '../context.js';
import { essential, type Condition } from '../counting/condition.js';
import { planCounter } from '../counting/counter.js';
import { wholeBlocksAlong } from '../counting/whole-blocks.js';
import { canFold } from './folds.js';
import type { TimedLevel } from './timed-level.js';

/**
 * The leaf is the innermost block whose time follows from how many of its points pass the tests: a chain of `for`
 * loops, perhaps with one `parallel`, down to the last `skip`. Whatever lies below that takes the same for each.
 */
export interface LeafPlan {
  depth: number;
  /** The block of the last `skip`, whose visits are the points. */
  pointDepth: number;
  /** Counted by the kernel, on rows of bits; or else by a `Counter`, one leaf at a time. */
  usesKernel: boolean;
  /**
   * What sets the time: the `count` of points; the `fullest` PE of a `parallel` that starts the leaf; or the `rounds`
   * in which any PE works, of a `parallel` with an item per PE that ends it.
   */
  form: 'count' | 'fullest' | 'rounds';
  /** The depth of the leaf's `parallel`, if it has one. */
  parallelDepth?: number;
  /** The policy's idle PEs depend on whether the last point passes. */
  needsLastPoint: boolean;
  /** The leaf's one test, if it is on whole N:M blocks: then every leaf of a shape has the same count. */
  even?: Condition;
  /** The most leaves in one batch. */
  batchLeaves: number;
}

export function skipsBetween(levels: readonly TimedLevel[], first: number, last: number): Condition[] {
  return essential(levels.slice(first, last + 1).flatMap(({ skips }) => skips));
}

export function planLeaf(context: Context, levels: readonly TimedLevel[], outermost: number): LeafPlan | undefined {
  const { nest, tuning } = context;
  const pointDepth = levels.findLastIndex(({ skips, isOpaque }) => skips.length > 0 || isOpaque);
  if (pointDepth < outermost || levels[pointDepth].isOpaque) return undefined;
  const canJoin = (depth: number): boolean =>
    depth >= outermost && canFold(nest, levels, depth) && !levels[depth + 1].addsTime;
  const pointsAt = (depth: number): number => nest.mostPiecesBetween(depth, pointDepth);
  const isSparse = levels.some(({ skips }) => skips.some((condition) => condition.isSparse));
  const evenAt = (depth: number): Condition | undefined => {
    const [only, ...others] = skipsBetween(levels, depth, pointDepth);
    const isEven = others.length === 0 && only.element && wholeBlocksAlong(nest, only.element, depth) !== undefined;
    return isEven ? only : undefined;
  };
  const suitsCounter = (depth: number): boolean => {
    if (isSparse || evenAt(depth)) return true;
    return planCounter(context, skipsBetween(levels, depth, pointDepth), depth, pointDepth).cost < pointsAt(depth) / 32;
  };
  const suitsKernel = (depth: number): boolean => {
    if (isSparse || pointsAt(depth) > tuning.rowLimit) return false;
    return pointsAt(depth) <= tuning.rowPoints || !suitsCounter(depth);
  };

  let top = pointDepth;
  while (canJoin(top - 1) && levels[top - 1].end.kind === 'for') top--;
  let depth = top;
  if (!suitsKernel(top) && !suitsCounter(top)) {
    while (depth < pointDepth - 1 && pointsAt(depth) > tuning.rowPoints) depth++;
  }

  let form: LeafPlan['form'] = 'count';
  let parallelDepth: number | undefined;
  let needsLastPoint = false;
  const above = depth === top && canJoin(top - 1) ? levels[top - 1] : undefined;
  if (above && isParallel(above)) {
    const { pes, cuts, extents, end } = above;
    const policy = policyOf(end.policy);
    const itemCounts = cuts.reduce(
      (counts, { index, step }) =>
        counts.flatMap((count) => extents[index].map((one) => count * Math.ceil(one / step))),
      [1],
    );
    const share = Math.ceil(itemCounts[0] / pes) * pointsAt(top);
    if (top === pointDepth && itemCounts.every((items) => policy.countSuffices(items, pes, end.policy.args))) {
      parallelDepth = --depth;
      needsLastPoint = !policy.fixed && !policy.lockStep;
      if (!needsLastPoint && itemCounts[0] <= pes && !isSparse && !evenAt(depth)) {
        const roundsAt = (outer: number): number => nest.mostPiecesBetween(outer, above.depth);
        const fits = (outer: number): boolean =>
          roundsAt(outer) <= tuning.rowLimit && roundsAt(outer + 1) < tuning.segmentPoints;
        while (canJoin(depth - 1) && levels[depth - 1].end.kind === 'for' && fits(depth - 1)) depth--;
        // A row holds one PE's rounds, so with few of them it is better to hold one round's PEs.
        if (roundsAt(depth) > 1 && roundsAt(depth) >= Math.min(64, itemCounts[0])) form = 'rounds';
        else depth = parallelDepth;
      }
    } else if (policy.fixed && share <= tuning.segmentPoints && suitsKernel(top - 1) && !evenAt(top)) {
      parallelDepth = --depth;
      form = 'fullest';
    }
  }

  const even = form !== 'count' || needsLastPoint ? undefined : evenAt(depth);
  const usesKernel = form === 'rounds' || (!even && suitsKernel(depth));
  const pes = form === 'count' ? 1 : levels[parallelDepth ?? depth].pes;
  const mostLeaves = Math.min(
    tuning.batchItems / (form === 'rounds' ? pes : 1),
    tuning.batchWords / (pointsAt(depth) / 64 + pes),
  );
  return {
    depth,
    pointDepth,
    usesKernel,
    form,
    parallelDepth,
    needsLastPoint,
    even,
    batchLeaves: Math.ceil(mostLeaves),
  };
}
