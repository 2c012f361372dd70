import { pieceCount, type Box } from '../box.js';
import type { Context } from '../context.js';
import { guidesAmong, occupiedValues } from '../counting/condition.js';
import type { Dependence } from '../dependence.js';
import type { Footprint } from '../tiles/footprint.js';
import type { Batcher } from './folds.js';
import type { TimedLevel } from './timed-level.js';
import type { Timing } from './timing.js';

export type PieceVisitor = (first: number, count: number, time: number) => void;

/** Times all pieces of one loop: alike ones once, empty ones not at all, and those above a leaf in batches. */
export class Sweep {
  private readonly dependence: Dependence;
  private readonly guides: Footprint[];
  /** The first cut from which on pieces are worth batching, and the most pieces in a batch. */
  private readonly batchFrom: number;
  private readonly batchPieces: number = 0;
  /** By cut: items between neighbouring pieces, and pieces in the part being batched. */
  private readonly strides: number[] = [];
  private readonly counts: number[] = [];
  private out?: Float64Array;
  private visit?: PieceVisitor;

  constructor(
    private readonly context: Context,
    private readonly timing: Timing,
    private readonly level: TimedLevel,
    private readonly leaf: Batcher | undefined,
  ) {
    const { depth, cuts } = level;
    const { nest } = context;
    this.dependence = timing.dependence[depth + 1];
    // A piece in which a test further in can never pass takes no time, unless time is added on the way.
    const below = timing.levels.slice(depth + 1);
    const firstTakes = below.findIndex(({ addsTime }) => addsTime);
    this.guides = guidesAmong(below.slice(0, firstTakes < 0 ? undefined : firstTakes).flatMap(({ skips }) => skips));
    this.batchFrom = cuts.length;
    if (!leaf || depth < leaf.batchDepth || depth >= leaf.depth) return;
    const isAlike = (index: number): boolean => !this.dependence.placed[index] && nest.divides(index, depth, depth + 1);
    this.batchFrom = cuts.findLastIndex(({ index }) => isAlike(index)) + 1;
    const inner = nest.mostPiecesBetween(depth + 1, leaf.depth);
    this.batchPieces = Math.max(1, Math.floor(leaf.batchLeaves / inner));
  }

  /** Returns the sum of the times, and writes each to `out`, or for a single cut tells `visit`. */
  run(box: Box, weight: number, out?: Float64Array, visit?: PieceVisitor): number {
    const { cuts } = this.level;
    this.out = out;
    this.visit = visit;
    if (out) {
      for (let place = 0; place < cuts.length; place++) this.strides[place] = pieceCount(box, cuts, place + 1);
      if (this.guides.length > 0) out.fill(0, 0, pieceCount(box, cuts));
    }
    return this.cut(0, box, weight, 0);
  }

  private cut(place: number, box: Box, weight: number, at: number): number {
    const { out, leaf, level } = this;
    const { cuts } = level;
    if (place === cuts.length) {
      const time = this.timing.time(level.depth + 1, box, weight);
      if (out) out[at] = time;
      return time;
    }
    if (leaf && place >= this.batchFrom && pieceCount(box, cuts, place + 1) <= this.batchPieces) {
      return this.batch(leaf, place, place, box, weight, at);
    }
    const { index, step } = cuts[place];
    const lo = box.lo[index];
    const hi = box.hi[index];
    const pieces = Math.ceil((hi - lo) / step);
    const stride = out ? this.strides[place] : 0;
    const occupied = this.guides.length > 0 ? occupiedValues(this.guides, box, index, pieces) : undefined;
    const mark = this.timing.marks[level.depth][place];
    let total = 0;
    for (let piece = 0, next = 0; piece < pieces;) {
      if (occupied) {
        while (next < occupied.length && occupied[next] < lo + piece * step) next++;
        if (next === occupied.length) break;
        piece = Math.floor((occupied[next] - lo) / step);
      }
      box.lo[index] = lo + piece * step;
      box.hi[index] = Math.min(hi, box.lo[index] + step);
      const alike = this.dependence.alike(box, index, step, hi);
      const first = at + piece * stride;
      if (occupied) mark.set(next, 1, occupied.length);
      else mark.set(piece, alike, pieces);
      const time = this.cut(place + 1, box, weight * alike, first);
      total += alike * time;
      this.visit?.(piece, alike, time);
      if (out) for (let item = first + stride; item < first + alike * stride; item++) out[item] = out[item - stride];
      piece += alike;
      this.context.tick();
    }
    mark.total = 0;
    box.lo[index] = lo;
    box.hi[index] = hi;
    return total;
  }

  /** Splits the cuts from `first` on into parts whose pieces have one shape and fit a batch. */
  private batch(leaf: Batcher, first: number, place: number, box: Box, weight: number, at: number): number {
    const { cuts, depth } = this.level;
    if (place === cuts.length) {
      const times = leaf.times(depth, box, weight);
      if (this.out) this.scatter(times, 0, this.out, at, first);
      if (this.visit) for (let piece = 0; piece < this.counts[0]; piece++) this.visit(at + piece, 1, times[piece]);
      return leaf.total;
    }
    const { index, step } = cuts[place];
    const lo = box.lo[index];
    const hi = box.hi[index];
    const most = place === first ? Math.floor(this.batchPieces / pieceCount(box, cuts, place + 1)) : Infinity;
    const stride = this.out ? this.strides[place] : 1;
    const mark = this.timing.marks[depth][place];
    let total = 0;
    for (let start = lo, piece = 0; start < hi;) {
      const count = Math.max(1, Math.min(most, Math.floor((hi - start) / step)));
      box.lo[index] = start;
      box.hi[index] = start = Math.min(hi, start + count * step);
      this.counts[place] = count;
      mark.set(piece, count, Math.ceil((hi - lo) / step));
      total += this.batch(leaf, first, place + 1, box, weight, at + piece * stride);
      piece += count;
    }
    mark.total = 0;
    box.lo[index] = lo;
    box.hi[index] = hi;
    return total;
  }

  /** Copies a part's times to their places among all items, and returns where the next ones start. */
  private scatter(times: Float64Array, from: number, out: Float64Array, at: number, place: number): number {
    const { counts, strides } = this;
    let inner = 1;
    for (let later = place + 1; later < this.level.cuts.length; later++) inner *= counts[later];
    if (inner !== strides[place]) {
      let next = from;
      for (let piece = 0; piece < counts[place]; piece++) {
        next = this.scatter(times, next, out, at + piece * strides[place], place + 1);
      }
      return next;
    }
    const length = inner * counts[place];
    if (length > 64) out.set(times.subarray(from, from + length), at);
    else for (let item = 0; item < length; item++) out[at + item] = times[from + item];
    return from + length;
  }
}
