import { dealsPlainly, piecesOverlap } from '../../nest.js';
import { pieceCount, type Box } from '../box.js';
import type { Context } from '../context.js';
import { allHoldIn } from '../counting/condition.js';
import type { Timing } from './timing.js';

/** A part of the time of the outermost loop: of a `for` a term of its sum, of a `parallel` the times of some items. */
export type TimeSlice = { time: number } | { firstItem: number; times: Float64Array };

/** The most items whose times are worth handing from thread to thread. */
const MOST_ITEMS = 2 ** 20;

/** Whether the time of the block's loop is a plain sum that is worth taking apart. */
export function isSum(timing: Timing, depth: number): boolean {
  const { levels } = timing;
  return levels[depth].end.kind === 'for' && !piecesOverlap(levels, depth) && timing.isWalked(depth);
}

export function canSlice(context: Context, timing: Timing): boolean {
  const { end, isOpaque, cuts, skips } = timing.levels[0];
  if (isOpaque || !dealsPlainly(timing.levels[0]) || !allHoldIn(skips, context.whole())) return false;
  if (end.kind !== 'parallel') return isSum(timing, 0);
  return timing.isWalked(0) && timing.dependence[1].placed[cuts[0].index] && context.nest.mostPieces(0) <= MOST_ITEMS;
}

/** Into how many parts the work can be taken apart at most. */
export function countAtoms({ nest }: Context, timing: Timing): number {
  let atoms = 1;
  for (
    let depth = 0;
    depth === 0 || (isSum(timing, depth - 1) && isSum(timing, depth) && !timing.levels[depth].addsTime);
    depth++
  ) {
    const [{ index, step }] = timing.levels[depth].cuts;
    if (timing.dependence[depth + 1].placed[index]) atoms *= Math.ceil(nest.longest(depth, index) / step);
  }
  return atoms;
}

/** Times one of `slices` parts of the outermost loop, and books its losses. Together they miss nothing. */
export function timeSlice(context: Context, timing: Timing, slice: number, slices: number): TimeSlice {
  const box = context.whole();
  if (isSum(timing, 0)) return { time: sumBetween(timing, 0, box, slice, slice + 1, slices, 1) };
  const { cuts } = timing.levels[0];
  const [{ index, step }] = cuts;
  const pieces = Math.ceil(box.hi[index] / step);
  const [first, end] = [slice, slice + 1].map((edge) => Math.ceil((edge * pieces) / slices));
  const firstItem = first * pieceCount(box, cuts, 1);
  if (first === end) return { firstItem, times: new Float64Array(0) };
  box.lo[index] = first * step;
  box.hi[index] = Math.min(box.hi[index], end * step);
  return { firstItem, times: timing.itemTimes(0, box, 1).slice(0, pieceCount(box, cuts)) };
}

/** The part of a `for` from `from / scale` to `to / scale` of its way. What cannot be split goes with its start. */
function sumBetween(
  timing: Timing,
  depth: number,
  box: Box,
  from: number,
  to: number,
  scale: number,
  weight: number,
): number {
  const [{ index, step }] = timing.levels[depth].cuts;
  const [lo, hi] = [box.lo[index], box.hi[index]];
  const pieces = Math.ceil((hi - lo) / step);
  const inner = timing.levels[depth + 1];
  const select = (first: number, end: number): Box => {
    [box.lo[index], box.hi[index]] = [lo + first * step, Math.min(hi, lo + end * step)];
    return box;
  };
  const partOf = (piece: number, start: number, end: number, repeats: number): number => {
    select(piece, piece + 1);
    if (inner.addsTime || !isSum(timing, depth + 1)) {
      return start <= 0 ? repeats * timing.time(depth + 1, box, weight * repeats) : 0;
    }
    if (!allHoldIn(inner.skips, box)) return 0;
    return (
      repeats * sumBetween(timing, depth + 1, box, Math.max(0, start), Math.min(scale, end), scale, weight * repeats)
    );
  };

  let time = 0;
  if (!timing.dependence[depth + 1].placed[index]) {
    // Alike pieces are timed once, so it is their inside that is shared out.
    const whole = Math.floor((hi - lo) / step);
    if (whole > 0) time += partOf(0, from, to, whole);
    if (whole < pieces) time += partOf(whole, from, to, 1);
  } else {
    const [start, end] = [from * pieces, to * pieces];
    const [first, last] = [Math.ceil(start / scale), Math.floor(end / scale)];
    if (first < last) time += timing.walk(depth, select(first, last), weight);
    for (const piece of new Set([first - 1, last])) {
      const overlaps = piece * scale < end && (piece + 1) * scale > start;
      if (overlaps) time += partOf(piece, start - piece * scale, end - piece * scale, 1);
    }
  }
  select(0, pieces);
  return time;
}
