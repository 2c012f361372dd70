import { formatCount } from '../format.js';
import type { FormatLevel, KeepFormat, LevelKind } from '../model/design.js';
import { fail } from '../problem.js';
import type { FormatCall } from './format-call.js';

type Cuts = FormatLevel['cuts'];

/** The tensor that is kept. */
export interface Kept {
  name: string;
  shape: number[];
  wordBits: number;
}

/** `levels`, and the presets that are made of levels. */
export const layouts: Record<string, ((call: FormatCall, kept: Kept) => Partial<KeepFormat>) | undefined> = {
  levels: (call, kept) => ({ levels: lowerLevels(call, kept) }),

  bcsr(call, kept) {
    if (kept.shape.length < 2) fail('format', `bcsr needs rows and columns, but ${describe(kept)}.`, call.source);
    const [rows, ...columns] = blockOf(call, kept);
    const levels: FormatLevel[] = [
      { kind: 'offsets', cuts: [rows], bits: call.args.pointer_bits },
      { kind: 'coordinates', cuts: columns, bits: call.args.index_bits },
    ];
    return { levels };
  },

  nm(call, kept) {
    const { n, m = 1, index_bits: bits } = call.args;
    const cuts = blockOf({ ...call, lists: { ...call.lists, block: { values: [m], source: call.source } } }, kept);
    return { levels: [{ kind: 'dense', cuts }, slotsOf(cuts, n, bits)] };
  },

  codebook(call, kept) {
    const { entries = 1, n, m, code_bits: codeBits = bitsFor(BigInt(entries)) } = call.args;
    const cuts = blockOf(call, kept);
    const size = cuts.reduce((total, cut) => total * cut.size, 1);
    const words = { wordBits: 0, tableBits: call.args.table ?? Math.ceil(entries * size * kept.wordBits) };
    if (n === undefined || m === undefined) return { ...words, levels: [{ kind: 'dense', cuts, bits: codeBits }] };
    if (size % m !== 0 || cuts.filter((cut) => cut.size > 1).length > 1) {
      fail('format', `With a mask, a block must lie along one rank and be a multiple of m = ${m} long.`, call.source);
    }
    const masks = cuts.map((cut) => ({ ...cut, size: Math.min(cut.size, m) }));
    const bits = codeBits + (size / m) * bitsFor(choices(m, n));
    return { ...words, levels: [{ kind: 'dense', cuts, bits }, { kind: 'dense', cuts: masks }, slotsOf(cuts, n, 0)] };
  },
};

export function checkPaddedSize({ levels = [], tableBits = 0 }: KeepFormat, kept: Kept, call: FormatCall): void {
  const cuts = levels.flatMap((level) => level.cuts);
  const padded = kept.shape.reduce((total, length, rank) => {
    const { size = 1 } = cuts.find((cut) => cut.rank === rank) ?? {};
    return total * (size > 1 ? Math.ceil(length / size) * size : length);
  }, 1);
  if (levels.length === 0 || (Number.isSafeInteger(padded) && Number.isSafeInteger(tableBits))) return;
  fail('limit', `With these blocks ${kept.name} takes too much to count: sizes must stay below 2^53.`, call.source);
}

function lowerLevels({ levels: calls }: FormatCall, kept: Kept): FormatLevel[] {
  const cell = kept.shape.map(() => Infinity);
  return calls.map((call, position) => {
    const isLast = position === calls.length - 1;
    if (isLast && call.name === 'offsets') fail('format', 'offsets point into a level, but none follows.', call.source);
    const cuts = cutsOf(call, kept, cell, isLast);
    for (const { rank, size } of cuts) {
      if (cell[rank] !== Infinity && cell[rank] % size !== 0) {
        const above = `the level above leaves ${formatCount(cell[rank])} of rank ${rank}`;
        fail('format', `Blocks must nest, but ${above}, which ${formatCount(size)} does not divide.`, call.source);
      }
      cell[rank] = size;
    }
    return { kind: call.name as LevelKind, cuts, ...call.args };
  });
}

function cutsOf(call: FormatCall, kept: Kept, cell: number[], isLast: boolean): Cuts {
  if (call.lists.along) return cutsAlong(call, kept);
  if (call.lists.block) return blockOf(call, kept);
  const open = [...cell.keys()].filter((rank) => cell[rank] > 1);
  if (open.length === 0) {
    fail(
      'format',
      `${call.name} has no rank left to cut: ${describe(kept)}, and cells are single elements.`,
      call.source,
    );
  }
  return (isLast ? open : [open[0]]).map((rank) => ({ rank, size: 1 }));
}

/** A cut of every rank, in order: those that the call does not name are cut to 1. */
function blockOf(call: FormatCall, kept: Kept): Cuts {
  const named = cutsAlong(call, kept);
  return kept.shape.map((_, rank) => named.find((cut) => cut.rank === rank) ?? { rank, size: 1 });
}

function cutsAlong({ lists: { along, block }, source }: FormatCall, kept: Kept): Cuts {
  const { length } = kept.shape;
  const sizes = block?.values ?? along?.values.map(() => 1) ?? [];
  const ranks = along?.values ?? sizes.map((_, place) => length - sizes.length + place);
  const absent = ranks.find((rank) => rank >= length);
  if (absent !== undefined) fail('format', `There is no rank ${absent}: ${describe(kept)}.`, along?.source ?? source);
  if (ranks[0] < 0 || ranks.length !== sizes.length) {
    const cause = along ? `'along' names ${countRanks(ranks.length)}` : describe(kept);
    fail('format', `The block has ${countRanks(sizes.length)}, but ${cause}.`, block?.source ?? source);
  }
  return ranks.map((rank, place) => ({ rank, size: sizes[place] }));
}

function slotsOf(block: Cuts, slots: number | undefined, bits: number | undefined): FormatLevel {
  return { kind: 'coordinates', cuts: block.map(({ rank }) => ({ rank, size: 1 })), bits, slots, isFixed: true };
}

function describe({ name, shape }: Kept): string {
  return shape.length === 0 ? `${name} is a scalar` : `${name} has ${countRanks(shape.length)}`;
}

function countRanks(count: number): string {
  return `${count} ${count === 1 ? 'rank' : 'ranks'}`;
}

function choices(of: number, taken: number): bigint {
  let ways = 1n;
  for (let place = 1; place <= taken; place++) ways = (ways * BigInt(of - taken + place)) / BigInt(place);
  return ways;
}

function bitsFor(values: bigint): number {
  return values > 1n ? (values - 1n).toString(2).length : 0;
}
