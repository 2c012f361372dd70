import { isParallel, slackBelow } from '../../nest.js';
import { policyOf } from '../../policies/index.js';
import { product } from '../../tensors/tensor.js';
import type { Context } from '../context.js';
import { essential, type Condition } from '../counting/condition.js';
import { planCounter } from '../counting/counter.js';
import type { Dependence } from '../dependence.js';
import type { TimedLevel } from './timed-level.js';

/**
 * The leaf is the innermost block whose time follows from how many of its points pass the tests: a chain of `for`
 * loops, perhaps inside one `parallel`, down to the last `skip`. Whatever lies below that takes the same for each.
 */
export interface LeafPlan {
  depth: number;
  /** The block of the last `skip`, whose visits are the points. */
  pointDepth: number;
  /** Counted by the kernel, on rows of bits; or else by a `Counter`, one leaf at a time. */
  usesKernel: boolean;
  /** Each PE of the leaf's `parallel` has its own points, and the fullest sets the time. */
  isSegmented: boolean;
  /** Loops from this depth to the leaf are timed many visits at a time. */
  batchDepth: number;
  /** The most leaves in one batch. */
  batchLeaves: number;
}

export function skipsBetween(levels: readonly TimedLevel[], first: number, last: number): Condition[] {
  return essential(levels.slice(first, last + 1).flatMap(({ skips }) => skips));
}

export function planLeaf(
  context: Context,
  levels: readonly TimedLevel[],
  dependence: readonly Dependence[],
  isMemoized: (depth: number) => boolean,
): LeafPlan | undefined {
  const { nest, tuning } = context;
  const pointDepth = levels.findLastIndex(({ skips, counted }) => skips.length + counted.length > 0);
  if (pointDepth < 0 || levels[pointDepth].counted.length > 0) return undefined;
  const isSlack = (depth: number): boolean => {
    const { end } = levels[depth];
    return end.kind === 'parallel' ? end.slack !== undefined : slackBelow(levels, depth) !== undefined;
  };
  const canFold = (depth: number): boolean =>
    depth >= 0 && levels[depth].counted.length === 0 && nest.isEven(depth) && !isSlack(depth);
  const canJoinLeaf = (depth: number): boolean => canFold(depth) && !levels[depth + 1].takes;
  const piecesBetween = (from: number, to: number): number =>
    product(levels.slice(from, to).map(({ depth }) => nest.mostPieces(depth)));
  const pointsAt = (depth: number): number => piecesBetween(depth, pointDepth);
  const isSparse = levels.some(({ skips }) => skips.some((condition) => condition.isSparse));
  const suitsKernel = (depth: number): boolean => {
    if (isSparse || pointsAt(depth) > tuning.rowLimit) return false;
    return pointsAt(depth) <= tuning.rowPoints || !suitsCounter(depth);
  };
  const suitsCounter = (depth: number): boolean =>
    isSparse ||
    planCounter(context, skipsBetween(levels, depth, pointDepth), depth, pointDepth).cost < pointsAt(depth) / 32;

  let top = pointDepth;
  while (canJoinLeaf(top - 1) && levels[top - 1].end.kind === 'for') top--;
  let depth = top;
  if (!suitsKernel(top) && !suitsCounter(top))
    while (depth < pointDepth - 1 && pointsAt(depth) > tuning.rowPoints) depth++;

  let isSegmented = false;
  const above = depth === top && canJoinLeaf(top - 1) ? levels[top - 1] : undefined;
  if (above && isParallel(above)) {
    const policy = policyOf(above.end.policy);
    const itemCounts = above.cuts.reduce(
      (counts, { index, step }) =>
        counts.flatMap((count) => above.extents[index].map((extent) => count * Math.ceil(extent / step))),
      [1],
    );
    const share = Math.ceil(itemCounts[0] / above.pes) * pointsAt(top);
    if (
      top === pointDepth &&
      itemCounts.every((items) => policy.countSuffices(items, above.pes, above.end.policy.args))
    ) {
      depth--;
    } else if (policy.fixed && share <= tuning.segmentPoints && suitsKernel(top - 1)) {
      depth--;
      isSegmented = true;
    }
  }

  const usesKernel = suitsKernel(depth);
  const rowWords = Math.ceil(pointsAt(depth) / 64) + (isSegmented ? levels[depth].pes : 0);
  const batchLeaves = Math.min(tuning.batchItems, Math.ceil(tuning.batchWords / rowWords));
  let batchDepth = usesKernel && depth > 0 && !slackBelow(levels, depth - 1) ? depth - 1 : depth;
  const canJoinBatch = (inner: number): boolean => {
    const level = levels[inner];
    // The kernel sees a skipped block as one without products, which is wrong if time is taken further in.
    const hidesTakes = level.skips.length > 0 && levels.slice(inner + 1, depth + 1).some(({ takes }) => takes);
    return (
      canFold(inner) &&
      !hidesTakes &&
      !isMemoized(inner) &&
      !slackBelow(levels, inner - 1) &&
      level.cuts.every(({ index }) => dependence[inner + 1].placed[index] || !nest.divides(index, inner, inner + 1)) &&
      piecesBetween(inner, depth) < Math.min(tuning.ampleBatch, batchLeaves)
    );
  };
  while (batchDepth < depth && batchDepth > 0 && canJoinBatch(batchDepth)) batchDepth--;
  return { depth, pointDepth, usesKernel, isSegmented, batchDepth, batchLeaves };
}
