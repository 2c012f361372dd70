import { isParallel, slackBelow, type Nest } from '../../nest.js';
import { policyOf } from '../../policies/index.js';
import type { Context } from '../context.js';
import { essential, type Condition } from '../counting/condition.js';
import { planCounter } from '../counting/counter.js';
import { wholeBlocksAlong } from '../counting/whole-blocks.js';
import type { TimedLevel } from './timed-level.js';
import type { Timing } from './timing.js';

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

function isSlack(levels: readonly TimedLevel[], depth: number): boolean {
  const { end } = levels[depth];
  return end.kind === 'parallel' ? end.slack !== undefined : slackBelow(levels, depth) !== undefined;
}

/** Whether the time of the loop at `depth` follows from its pieces' times alone, in the same way at each visit. */
function canFold(nest: Nest, levels: readonly TimedLevel[], depth: number): boolean {
  return depth >= 0 && nest.isEven(depth) && !isSlack(levels, depth);
}

export function planLeaf(context: Context, levels: readonly TimedLevel[], outermost: number): LeafPlan | undefined {
  const { nest, tuning } = context;
  const pointDepth = levels.findLastIndex(({ skips, counted }) => skips.length + counted.length > 0);
  if (pointDepth < outermost || levels[pointDepth].counted.length > 0) return undefined;
  const canJoin = (depth: number): boolean =>
    depth >= outermost && canFold(nest, levels, depth) && !levels[depth + 1].takes;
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

/** The depth from which loops are timed many visits at a time: as far out as it takes to make batches ample. */
export function planBatchDepth(context: Context, timing: Timing, { depth, usesKernel, batchLeaves }: LeafPlan): number {
  const { nest, tuning } = context;
  const { levels, dependence } = timing;
  if (!usesKernel || depth === 0 || levels[depth].counted.length > 0 || slackBelow(levels, depth - 1)) return depth;
  const canJoin = (inner: number): boolean => {
    const { skips, cuts, counted } = levels[inner];
    // The kernel sees a skipped block as one without products, which is wrong if time is taken further in.
    const hidesTakes = skips.length > 0 && levels.slice(inner + 1, depth + 1).some(({ takes }) => takes);
    return (
      canFold(nest, levels, inner) &&
      !hidesTakes &&
      counted.length === 0 &&
      !timing.isMemoized(inner) &&
      !slackBelow(levels, inner - 1) &&
      cuts.every(({ index }) => dependence[inner + 1].placed[index] || !nest.divides(index, inner, inner + 1)) &&
      nest.mostPiecesBetween(inner, depth) < Math.min(tuning.ampleBatch, batchLeaves)
    );
  };
  let outer = depth - 1;
  while (outer > 0 && canJoin(outer)) outer--;
  return outer;
}
