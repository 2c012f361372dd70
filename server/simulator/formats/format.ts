import type { Call, FormatLevel } from '../../../language/model/design.js';

/** By level, the cells of all its fibres and how many of them it stores; and the words in those of the last. */
export interface LevelCounts {
  cells: number[];
  entries: number[];
  words: number;
}

/** Elements of one tensor that are stored or moved together. */
export interface ElementSet {
  readonly size: number;
  readonly nonZeros: number;
  /** How many values of the first rank occur; 1 for a vector. */
  rows(): number;
  /** In row-major order, how often `length` fits into the zeros before each non-zero, summed. */
  longGaps(length: number): number;
  /** Of the smallest sub-tensor of whole blocks that holds the set, in which all other elements count as zeros. */
  levelCounts(levels: readonly FormatLevel[]): LevelCounts;
  /** Over the positions of the set. */
  sumOf(amountAt: (position: number) => number): number;
}

/** What the bits of a set can follow from besides its shape. Each takes in those before it. */
export type Need = 'shape' | 'count' | 'pattern' | 'place';

/** A format with its widths settled for one `keep`. */
export interface Encoding {
  /** Zeros have no word. */
  compressed: boolean;
  /** Metadata for each element, and for each non-zero. */
  elementBits: number;
  nonZeroBits: number;
  /** Nothing more, the number of non-zeros, where they are, or where the set lies in the tensor. */
  needs: Need;
  /** By rank, the length of its aligned blocks: sets of one shape may differ unless a multiple of that apart. */
  periods?: number[];
  /** All metadata of a set that is encoded as one, where that is not just the sum over its elements. */
  streamBits?: (set: ElementSet) => number;
  /** Where elements differ by place: the metadata of one, and the bits that come with its value, besides a word. */
  bitsAt?: (position: number, isNonZero: boolean) => { metadata: number; data: number };
}

export function wordsOf({ compressed }: Encoding, set: ElementSet): number {
  return compressed ? set.nonZeros : set.size;
}

export function metadataOf({ elementBits, nonZeroBits, streamBits }: Encoding, set: ElementSet): number {
  if (set.size === 0) return 0;
  return streamBits ? streamBits(set) : set.size * elementBits + (nonZeroBits > 0 ? set.nonZeros * nonZeroBits : 0);
}

/** What `run` reads of one element besides a word: `metadata` to test it, and `data` as well to use it. */
export function bitsOfElement(
  { elementBits, nonZeroBits, bitsAt }: Encoding,
  position: number,
  isNonZero: boolean,
): { metadata: number; data: number } {
  return bitsAt?.(position, isNonZero) ?? { metadata: elementBits + (isNonZero ? nonZeroBits : 0), data: 0 };
}

/** What a format may know of the tiles that it will hold. */
export interface TileBounds {
  /** The longest stretch of each rank that a tile covers. */
  spans: number[];
  /** No tile has more. */
  nonZeros: number;
  /** It may have a fraction, as may all that a format gives: `encodingOf` rounds. */
  wordBits: number;
}

export type Format = (args: Call['args'], bounds: TileBounds) => Encoding;

/** The fewest bits that tell so many values apart. */
export function bitsFor(values: number): number {
  let bits = 0;
  while (2 ** bits < values) bits++;
  return bits;
}
