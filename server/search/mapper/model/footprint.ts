import type { Access } from '../../../../language/model/design.js';
import { bitOf, SEVERAL, type Shape } from './shape.js';

interface Rank {
  size: number;
  /** Bits of its indices. */
  indices: number;
  /** By index; 0 for those that it lacks. */
  coefficients: Float64Array;
  terms: number[];
}

/** What the tiles of one use of a tensor hold, and how much of that is new from visit to visit. */
export class Footprint {
  /** Bits of its indices. */
  readonly indices: number;
  /** Set by `follow`: the elements that enter the tiles of all instances, and those that the parent sends for them. */
  entered = 0;
  sent = 0;

  /** The indices of ranks that have just one. Such a tile never overlaps the one before it. */
  private readonly plain: number[];
  private readonly plainBits: number;
  private readonly sliding: Rank[];
  private readonly sum = new SumOfRanges();
  /** By sliding rank. */
  private readonly spans: Float64Array;
  private readonly widths: Float64Array;
  private readonly pitches: Float64Array;
  private readonly rewinds: Float64Array;

  constructor({ subscripts }: Access, shape: readonly number[], indexCount: number) {
    const ranks = subscripts.map(({ terms }, rank): Rank => {
      const coefficients = new Float64Array(indexCount);
      for (const { index, coefficient } of terms) coefficients[index] = coefficient;
      const indices = terms.map(({ index }) => index);
      return { size: shape[rank], indices: bitsOf(indices), coefficients, terms: indices };
    });
    this.plain = [...new Set(ranks.filter(({ terms }) => terms.length === 1).flatMap(({ terms }) => terms))];
    this.plainBits = bitsOf(this.plain);
    this.sliding = ranks.filter(({ terms }) => terms.length > 1);
    this.indices = bitsOf(ranks.flatMap(({ terms }) => terms));
    [this.spans, this.widths, this.pitches, this.rewinds] = [0, 0, 0, 0].map(
      () => new Float64Array(this.sliding.length),
    );
  }

  /** Of a tile whose ranges have these lengths. */
  elements(lengths: Float64Array): number {
    let elements = 1;
    for (const index of this.plain) elements *= lengths[index];
    for (const rank of this.sliding) elements *= Math.min(rank.size, this.addTerms(rank, lengths).count());
    return elements;
  }

  /**
   * Follows the tiles at depth `to` through all visits, with a parent at depth `from`. `inStep` has a bit for each loop
   * whose PEs can share a transfer. Unless `holds`, nothing stays from one visit to the next.
   */
  follow(shape: Shape, from: number, to: number, inStep: number, holds: boolean): void {
    const lengths = shape.mean[to];
    const { sliding, spans, rewinds } = this;
    let [tile, copies, instances, visits] = [1, 1, 1, 1];
    for (const index of this.plain) tile *= lengths[index];
    let group = tile;
    for (let at = 0; at < shape.digitsAbove[to]; at++) {
      const { isSpatial, pieces, loop, moves, index } = shape.digits[at];
      if (!isSpatial) visits *= pieces;
      else {
        instances *= pieces;
        const isApart = moves & (index === SEVERAL ? this.indices : this.plainBits);
        if (loop < from || !(inStep & bitOf(loop)) || isApart) copies *= pieces;
      }
    }
    for (let at = 0; at < sliding.length; at++) {
      const sum = this.addTerms(sliding[at], lengths);
      tile *= Math.min(sliding[at].size, sum.count());
      this.widths[at] = sum.width;
      this.pitches[at] = sum.pitch;
      group *= spans[at] = Math.min(sliding[at].size, this.addSharers(sliding[at], shape, from, to, inStep).count());
      rewinds[at] = 0;
    }

    let [entered, sent, moved] = holds ? [tile, group, 0] : [tile * visits, group * visits, 0];
    for (let at = holds ? shape.digitsAbove[to] - 1 : -1; at >= 0; at--) {
      const { isSpatial, pieces, moves, index, step } = shape.digits[at];
      if (isSpatial) continue;
      const advances = visits - visits / pieces;
      visits /= pieces;
      moved |= moves & (index === SEVERAL ? this.indices : this.plainBits);
      let [stays, staysInGroup] = moved ? [0, 0] : [1, 1];
      for (let place = 0; place < sliding.length && !moved; place++) {
        const stride = index === SEVERAL ? 0 : sliding[place].coefficients[index] * step;
        const shift = Math.abs(stride - rewinds[place]);
        rewinds[place] += stride * (Math.ceil(pieces - 1e-9) - 1);
        if (shift === 0) continue;
        const [width, pitch] = [this.widths[place], this.pitches[place]];
        if (shift >= width || shift % pitch !== 0) stays = staysInGroup = 0;
        else {
          stays *= 1 - shift / (width + pitch - 1);
          this.sum.clear().add(pitch, shift / pitch);
          staysInGroup *= Math.max(
            0,
            1 - this.addSharers(sliding[place], shape, from, to, inStep).count() / spans[place],
          );
        }
      }
      entered += advances * tile * (1 - stays);
      sent += advances * group * (1 - staysInGroup);
    }
    this.entered = entered * instances;
    this.sent = Math.min(this.entered, sent * copies);
  }

  private addTerms({ terms, coefficients }: Rank, lengths: Float64Array): SumOfRanges {
    this.sum.clear();
    for (const index of terms) this.sum.add(Math.abs(coefficients[index]), lengths[index]);
    return this.sum;
  }

  private addSharers({ coefficients }: Rank, shape: Shape, from: number, to: number, inStep: number): SumOfRanges {
    for (let at = shape.digitsAbove[from]; at < shape.digitsAbove[to]; at++) {
      const { isSpatial, index, moves, loop, step, pieces } = shape.digits[at];
      if (!isSpatial || index === SEVERAL || moves & this.plainBits || !(inStep & bitOf(loop))) continue;
      if (coefficients[index] !== 0) this.sum.add(Math.abs(coefficients[index]) * step, pieces);
    }
    return this.sum;
  }
}

function bitsOf(indices: number[]): number {
  return indices.reduce((bits, index) => bits | bitOf(index), 0);
}

/** The values that a sum of several strided ranges takes. */
class SumOfRanges {
  /** Set by `count`: from the least value to the greatest, and the distance of which all others are multiples. */
  width = 1;
  pitch = 1;
  private readonly strides: number[] = [];
  private readonly lengths: number[] = [];
  private terms = 0;

  clear(): this {
    this.terms = 0;
    return this;
  }

  add(stride: number, length: number): void {
    if (length <= 1) return;
    let at = this.terms++;
    for (; at > 0 && this.strides[at - 1] > stride; at--) {
      this.strides[at] = this.strides[at - 1];
      this.lengths[at] = this.lengths[at - 1];
    }
    this.strides[at] = stride;
    this.lengths[at] = length;
  }

  count(): number {
    let [count, width, pitch] = [1, 1, 0];
    for (let at = 0; at < this.terms; at++) {
      width += this.strides[at] * (this.lengths[at] - 1);
      for (let other = this.strides[at]; other > 0;) [pitch, other] = [other, pitch % other];
      count = Math.min(count * this.lengths[at], (width - 1) / pitch + 1);
    }
    this.width = width;
    this.pitch = pitch || 1;
    return count;
  }
}
