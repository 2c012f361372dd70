import { BitMask, maskOfBits, maskOfPositions, prefersPositions, type Mask } from '../tensors/mask.js';
import { logOfFailure, type Random } from './random.js';

/** Below this density it is quicker to draw the gaps than the elements. Changing it would change tensors. */
const DRAW_GAPS_BELOW = 1 / 64;

/** Builds a mask from stretches, in rising order, in which each element is non-zero independently. */
export class Scatter {
  private readonly words?: Int32Array;
  private positions = new Float64Array(1024);
  private found = 0;

  constructor(
    private readonly size: number,
    meanDensity: number,
    private readonly random: Random,
  ) {
    if (!prefersPositions(size, size * meanDensity)) this.words = BitMask.allocate(size);
  }

  /** `accepts` may turn down each position that is drawn. */
  fill(from: number, to: number, density: number, accepts?: (position: number) => boolean): void {
    if (density <= 0) return;
    if (density < DRAW_GAPS_BELOW) {
      const logFailure = logOfFailure(density);
      for (let at = from + this.random.gap(logFailure); at < to; at += 1 + this.random.gap(logFailure)) {
        if (!accepts || accepts(at)) this.setBits(at, 1);
      }
      return;
    }
    for (let at = from; at < to; at += 32) {
      let bits = this.random.biasedBits(density);
      if (to - at < 32) bits &= ~(-1 << (to - at));
      for (let rest = bits; accepts && rest !== 0; rest &= rest - 1) {
        if (!accepts(at + 31 - Math.clz32(rest & -rest))) bits ^= rest & -rest;
      }
      this.setBits(at, bits);
    }
  }

  finish(): Mask {
    if (this.words) return maskOfBits(this.size, this.words);
    return maskOfPositions(this.size, this.positions.slice(0, this.found));
  }

  private setBits(at: number, bits: number): void {
    if (this.words) {
      const shift = at & 31;
      this.words[at >>> 5] |= bits << shift;
      if (shift > 0) this.words[(at >>> 5) + 1] |= bits >>> (32 - shift);
      return;
    }
    if (this.found + 32 > this.positions.length) {
      const grown = new Float64Array(2 * this.positions.length);
      grown.set(this.positions);
      this.positions = grown;
    }
    for (let rest = bits; rest !== 0; rest &= rest - 1) {
      this.positions[this.found++] = at + 31 - Math.clz32(rest & -rest);
    }
  }
}
