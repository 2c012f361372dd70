import type { FormatLevel, Mapping } from '../../../../language/model/design.js';
import { product } from '../../../simulator/tensors/tensor.js';
import { inexpressible, type FlatKeep } from './flat-nest.js';

export interface ExportedRank {
  format: string;
  metadata_word_bits: number;
  payload_word_bits: number;
  flattened_rankIDs: string[][];
}

const formats = { dense: 'UOP', offsets: 'UOP', bitmask: 'B', coordinates: 'CP', runs: 'RLE' };

/** A keep's format as levels. None if it is dense. */
export function levelsOf({ workload }: Mapping, { format, tensor, source }: FlatKeep): FormatLevel[] {
  const { name, args, levels } = format;
  const { shape } = workload.tensors[tensor];
  const cuts = shape.map((_, rank) => ({ rank, size: 1 }));
  const last = levels?.at(-1);
  const isPlain =
    !format.headerBits && !format.tableBits && (format.alignBits ?? 1) <= 1 && Number.isInteger(format.wordBits ?? 0);
  const isByElement = last?.cuts.every(({ size }) => size === 1) && (last.kind !== 'dense' || last.bits === 1);
  if (isPlain && levels && isByElement) return levels;
  if (isPlain && name === 'dense') return [];
  if (isPlain && name === 'bitmask') return [{ kind: 'bitmask', cuts }];
  if (isPlain && name === 'rle') return [{ kind: 'runs', cuts, bits: args.bits }];
  if (isPlain && name === 'coo')
    return [{ kind: 'coordinates', cuts, bits: args.index_bits && args.index_bits * shape.length }];
  if (!isPlain || name !== 'csr') return inexpressible(`the format ${format.written ?? name}`, source);
  const columns: FormatLevel = {
    kind: 'coordinates',
    cuts: shape.length > 1 ? cuts.slice(1) : cuts,
    bits: args.index_bits,
  };
  return [{ kind: 'offsets', cuts: cuts.slice(0, 1), bits: args.pointer_bits }, columns];
}

/** `spare` ranks without bits come first. They take the loops that pre-tile the tensor, and cost nothing. */
export function ranksOf(levels: FormatLevel[], letters: string[][], tile: number[], spare: number): ExportedRank[] {
  const flattened = (ranks: number[]): string[][] => [[...new Set(ranks.flatMap((rank) => letters[rank]))]];
  const bitsFor = (values: number): number => Math.min(32, Math.max(1, Math.ceil(Math.log2(values))));
  const free = (): ExportedRank => ({
    format: 'UOP',
    metadata_word_bits: 0,
    payload_word_bits: 0,
    flattened_rankIDs: flattened([...letters.keys()]),
  });
  const own = levels.map(({ kind, cuts, bits }, place): ExportedRank => {
    const format = kind === 'dense' && place === levels.length - 1 ? 'UB' : formats[kind];
    const cells = product(cuts.map(({ rank, size }) => Math.ceil(tile[rank] / size)));
    const entry = format.endsWith('B') ? 1 : (bits ?? bitsFor(cells));
    const pointer = bits ?? (kind === 'offsets' ? bitsFor(product(tile) + 1) : 0);
    return {
      format,
      metadata_word_bits: format === 'UOP' ? 0 : entry,
      payload_word_bits: format === 'UOP' ? pointer : 0,
      flattened_rankIDs: flattened(cuts.map(({ rank }) => rank)),
    };
  });
  return [...Array.from({ length: spare }, free), ...own];
}

/** Whether an import stores the same bits. It writes a single bitmask or runs as the built-in format. */
export function isSameLayout(
  { format }: FlatKeep,
  levels: FormatLevel[],
  imported: FormatLevel[],
  tile: number[],
): boolean {
  const isPreset = format.name === 'bitmask' || format.name === 'rle';
  const describe = ({ kind, bits, cuts, slots, extra }: FormatLevel): string => {
    const varying = isPreset ? [] : cuts.filter(({ rank }) => tile[rank] > 1);
    return JSON.stringify([kind, bits, slots, extra, varying.map(({ rank, size }) => [rank, size])]);
  };
  return (isPreset || format.levels !== undefined) && levels.map(describe).join() === imported.map(describe).join();
}
