import type { Candidate, Space } from '../space.js';

/** A cut that makes several pieces; or, without an index, all cuts of a `parallel` whose PEs have lists of items. */
export interface Digit {
  loop: number;
  isSpatial: boolean;
  index: number;
  /** A bit for each index that it moves. */
  moves: number;
  step: number;
  /** On average. */
  pieces: number;
}

export const SEVERAL = -1;

/** Indices past the 31st share a bit, which makes an estimate coarser and no more. */
export function bitOf(index: number): number {
  return 1 << Math.min(index, 30);
}

/** The ranges and loops of one candidate at a time. It is filled again for each, so that nothing is allocated. */
export class Shape {
  /** By depth, then index. */
  readonly longest: Float64Array[];
  readonly mean: Float64Array[];
  /** Outermost first. Those from `digitsAbove` of the last depth on are left over. */
  readonly digits: Digit[];
  readonly digitsAbove: Int32Array;
  /** By loop: the bits of the indices that it divides, its most items, and the pieces that the busiest PE has. */
  readonly divided: Int32Array;
  readonly items: Float64Array;
  readonly turns: Float64Array;

  private readonly meanPieces: Float64Array;
  private readonly mostPieces: Float64Array;
  private readonly all = new Lengths();
  private readonly ofFirstPe = new Lengths();

  constructor(private readonly space: Space) {
    const { blocks, loops, cuts, sizes } = space;
    this.longest = blocks.map(() => Float64Array.from(sizes));
    this.mean = blocks.map(() => Float64Array.from(sizes));
    const blank = { loop: 0, isSpatial: false, index: 0, moves: 0, step: 0, pieces: 0 };
    this.digits = Array.from({ length: cuts.length + loops.length }, () => ({ ...blank }));
    this.digitsAbove = new Int32Array(blocks.length);
    this.divided = new Int32Array(loops.length);
    [this.items, this.turns] = [new Float64Array(loops.length), new Float64Array(loops.length)];
    [this.meanPieces, this.mostPieces] = [new Float64Array(cuts.length), new Float64Array(cuts.length)];
  }

  take(candidate: Candidate): void {
    const { space } = this;
    this.divided.fill(0);
    this.items.fill(1);
    this.turns.fill(1);
    for (let index = 0; index < space.sizes.length; index++) this.cutIndex(candidate, index);
    let count = 0;
    for (let loop = 0; loop < space.loops.length; loop++) {
      count = this.addDigits(candidate, loop, count);
      this.digitsAbove[loop + 1] = count;
    }
  }

  hasLists(loop: number): boolean {
    return this.space.loops[loop].kind === 'parallel' && this.items[loop] > this.space.pes[loop];
  }

  /** How many iterations of the loops above a depth there are, or just how many PEs they use. */
  visits(depth: number, isSpatialOnly = false): number {
    let visits = 1;
    for (let at = 0; at < this.digitsAbove[depth]; at++) {
      if (!isSpatialOnly || this.digits[at].isSpatial) visits *= this.digits[at].pieces;
    }
    return visits;
  }

  private cutIndex({ steps }: Candidate, index: number): void {
    const { sizes, cuts, cutsOf, loops } = this.space;
    const own = cutsOf[index];
    let [longest, next] = [sizes[index], 0];
    this.all.reset(longest);
    this.ofFirstPe.reset(longest);
    for (let loop = 0; loop < loops.length; loop++) {
      const cut = next < own.length && cuts[own[next]].loop === loop ? own[next++] : -1;
      if (cut >= 0) this.mostPieces[cut] = Math.ceil(longest / steps[cut]);
      if (cut >= 0 && steps[cut] < longest) {
        longest = steps[cut];
        this.meanPieces[cut] = this.all.cut(longest);
        this.divided[loop] |= bitOf(index);
        this.items[loop] *= this.mostPieces[cut];
        if (loops[loop].kind === 'for') this.turns[loop] *= this.ofFirstPe.cut(longest);
        else this.ofFirstPe.keepFirstPiece(longest);
      }
      this.longest[loop + 1][index] = longest;
      this.mean[loop + 1][index] = sizes[index] / this.all.total;
    }
  }

  private addDigits({ order, steps }: Candidate, loop: number, first: number): number {
    const { firstCut, cuts, loops, pes } = this.space;
    let [count, items] = [first, 1];
    for (let at = firstCut[loop]; at < firstCut[loop + 1]; at++) {
      const cut = order[at];
      if (this.mostPieces[cut] === 1) continue;
      const { index } = cuts[cut];
      this.setDigit(count++, loop, loops[loop].kind === 'parallel', index, steps[cut], this.meanPieces[cut]);
      items *= this.meanPieces[cut];
    }
    if (!this.hasLists(loop)) return count;
    const turns = Math.max(1, (Math.ceil(this.items[loop] / pes[loop]) * items) / this.items[loop]);
    this.turns[loop] = turns;
    this.setDigit(first, loop, false, SEVERAL, 0, turns);
    this.setDigit(first + 1, loop, true, SEVERAL, 0, items / turns);
    return first + 2;
  }

  private setDigit(at: number, loop: number, isSpatial: boolean, index: number, step: number, pieces: number): void {
    const digit = this.digits[at];
    digit.loop = loop;
    digit.isSpatial = isSpatial;
    digit.index = index;
    digit.moves = index === SEVERAL ? this.divided[loop] : bitOf(index);
    digit.step = step;
    digit.pieces = pieces;
  }
}

/** The pieces of a range: how many there are of each length. A cut adds at most one length. */
class Lengths {
  total = 1;
  private readonly lengths: number[] = [];
  private readonly counts: number[] = [];
  private kinds = 0;

  reset(length: number): void {
    this.lengths[0] = length;
    this.counts[0] = this.kinds = this.total = 1;
  }

  /** Gives the mean number of pieces that one piece becomes. */
  cut(step: number): number {
    const before = this.total;
    let [whole, kinds] = [0, 0];
    this.total = 0;
    for (let at = 0; at < this.kinds; at++) {
      const [length, count] = [this.lengths[at], this.counts[at]];
      const fits = Math.floor(length / step);
      whole += count * fits;
      if (length === fits * step) continue;
      this.lengths[kinds] = length - fits * step;
      this.total += this.counts[kinds++] = count;
    }
    this.lengths[kinds] = step;
    this.total += this.counts[kinds] = whole;
    this.kinds = kinds + 1;
    return this.total / before;
  }

  keepFirstPiece(step: number): void {
    for (let at = 0; at < this.kinds; at++) this.lengths[at] = Math.min(this.lengths[at], step);
  }
}
