import type { Cut } from '../../../language/model/design.js';

/** The range of every index, from `lo` up to `hi`. Walks narrow a box in place and restore it. */
export interface Box {
  lo: number[];
  hi: number[];
}

export function boxOfExtents(extents: readonly number[]): Box {
  return { lo: extents.map(() => 0), hi: [...extents] };
}

export function cloneBox({ lo, hi }: Box): Box {
  return { lo: lo.slice(), hi: hi.slice() };
}

export function copyBox(from: Box, to: Box): void {
  for (let index = 0; index < from.lo.length; index++) {
    to.lo[index] = from.lo[index];
    to.hi[index] = from.hi[index];
  }
}

export function extentsOf({ lo, hi }: Box): number[] {
  return lo.map((start, index) => hi[index] - start);
}

/** Pieces that the cuts from `first` on make of the box. */
export function pieceCount({ lo, hi }: Box, cuts: readonly Cut[], first = 0): number {
  let pieces = 1;
  for (let place = first; place < cuts.length; place++) {
    const { index, step } = cuts[place];
    pieces *= Math.ceil((hi[index] - lo[index]) / step);
  }
  return pieces;
}

/** Sets `piece` to the item of `box` with the given number. */
export function selectPiece(box: Box, cuts: readonly Cut[], item: number, piece: Box): void {
  copyBox(box, piece);
  for (let place = cuts.length - 1, rest = item; place >= 0; place--) {
    const { index, step } = cuts[place];
    const pieces = Math.ceil((box.hi[index] - box.lo[index]) / step);
    piece.lo[index] += (rest % pieces) * step;
    piece.hi[index] = Math.min(box.hi[index], piece.lo[index] + step);
    rest = Math.floor(rest / pieces);
  }
}

/** Numbers for caches. They are exact, as the whole index space has at most 2^53 points. */
export class BoxKeys {
  private readonly strides: number[] = [];

  constructor(sizes: readonly number[]) {
    let stride = 1;
    for (const size of sizes) {
      this.strides.push(stride);
      stride *= size;
    }
  }

  /** Where the given indices start. */
  position(lo: readonly number[], indices: readonly number[]): number {
    let key = 0;
    for (const index of indices) key += lo[index] * this.strides[index];
    return key;
  }

  /** The lengths of all ranges, or for the indices marked `placed` where they start. */
  shape({ lo, hi }: Box, placed?: readonly boolean[]): number {
    let key = 0;
    for (let index = 0; index < lo.length; index++) {
      key += (placed?.[index] ? lo[index] : hi[index] - lo[index] - 1) * this.strides[index];
    }
    return key;
  }
}
