import type { BitMask, Mask } from './mask.js';

/** Along one rank, every aligned block of `length` elements has exactly `nonZeros` non-zeros. */
export interface Blocks {
  rank: number;
  length: number;
  nonZeros: number;
}

/** Whole blocks are counted from the structure, so the bits are only made if something looks inside one. */
export class BlockMask implements Mask {
  readonly nonZeros: number;
  private made?: BitMask;

  constructor(
    readonly size: number,
    readonly blocks: Blocks,
    private readonly make: () => BitMask,
  ) {
    this.nonZeros = (size / blocks.length) * blocks.nonZeros;
  }

  get bits(): BitMask {
    return (this.made ??= this.make());
  }

  get bytes(): number {
    return this.made?.bytes ?? 0;
  }

  has(position: number): boolean {
    return this.bits.has(position);
  }

  count(from: number, to: number): number {
    return this.bits.count(from, to);
  }

  next(from: number): number {
    return this.bits.next(from);
  }
}
