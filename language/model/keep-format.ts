import type { Call } from './call.js';

/**
 * How one memory stores one tensor. Its name is that of a built-in, also if a declared format stands for it. Amounts of
 * bits may have fractions, except for `tableBits` and `alignBits`.
 */
export interface KeepFormat extends Call {
  /** As in the text, for all but a plain `dense`, `bitmask`, `rle`, `csr` or `coo`. */
  written?: string;
  /** Bits per word in this memory, if not those of the tensor's type. */
  wordBits?: number;
  /** For each tile, and each part of one that moves. */
  headerBits?: number;
  /** Each tile or part takes a multiple of this. */
  alignBits?: number;
  /** Held once by each instance, whatever the tile. */
  tableBits?: number;
  /** Outermost first. Presets such as `bcsr` are nothing else. */
  levels?: FormatLevel[];
  /** Tensors of the kept one's shape that give the bits of each element. */
  tensors?: { data?: number; meta?: number };
}

export type LevelKind = 'dense' | 'offsets' | 'bitmask' | 'coordinates' | 'runs';

/** Cuts each cell that the level above stores into a fibre of smaller cells. The first level cuts the tile. */
export interface FormatLevel {
  kind: LevelKind;
  /** The slowest first. A size divides those of earlier levels for that rank. */
  cuts: { rank: number; size: number }[];
  /** Per cell, pointer or entry; the fewest that serve if absent. */
  bits?: number;
  /** Empty entries added to each fibre. */
  extra?: number;
  /** A fibre's entries come in groups of so many, and it has at least one group. */
  slots?: number;
  /** A fibre that needs a second group is an error. Only for a last level of single elements. */
  isFixed?: boolean;
}

/** Whether the level stores empty cells too. */
export function storesAll({ kind }: FormatLevel): boolean {
  return kind === 'dense' || kind === 'offsets';
}

/** The tensors that sizing reads, other than the kept one. */
export function tensorsOfFormat({ tensors }: KeepFormat): number[] {
  return [...new Set([tensors?.data, tensors?.meta])].filter((tensor) => tensor !== undefined);
}
