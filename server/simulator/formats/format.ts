import type { Call } from '../../../language/model/design.js';

/** Elements of one tensor that are stored or moved together. */
export interface ElementSet {
  readonly size: number;
  readonly nonZeros: number;
  /** How many values of the first rank occur; 1 for a vector. */
  rows(): number;
  /** In row-major order, how often `length` fits into the zeros before each non-zero, summed. */
  longGaps(length: number): number;
}

/** A format with its widths settled for one `keep`. */
export interface Encoding {
  /** Zeros have no word. */
  compressed: boolean;
  /** Metadata for each element, and for each non-zero. */
  elementBits: number;
  nonZeroBits: number;
  /** Metadata that belongs to no one element. */
  streamBits?: (set: ElementSet) => number;
}

export function metadataOf({ compressed, elementBits, nonZeroBits, streamBits }: Encoding, set: ElementSet): number {
  if (!compressed || set.size === 0) return 0;
  return set.size * elementBits + set.nonZeros * nonZeroBits + (streamBits?.(set) ?? 0);
}

/** What a format may know of the tiles that it will hold. */
export interface TileBounds {
  /** The longest stretch of each rank that a tile covers. */
  spans: number[];
  /** No tile has more. */
  nonZeros: number;
  wordBits: number;
}

export type Format = (args: Call['args'], bounds: TileBounds) => Encoding;

/** The fewest bits that tell so many values apart. */
export function bitsFor(values: number): number {
  let bits = 0;
  while (2 ** bits < values) bits++;
  return bits;
}
