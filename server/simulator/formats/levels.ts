import type { FormatLevel } from '../../../language/model/design.js';
import { storesAll } from '../../../language/model/keep-format.js';
import { bitsFor, type Encoding, type TileBounds } from './format.js';

/** By rank, the blocks that a set is padded to: those of the first level that cuts the rank. */
export function periodsOf(levels: readonly FormatLevel[], ranks: number): number[] {
  const cuts = levels.flatMap((level) => level.cuts);
  return Array.from({ length: ranks }, (_, rank) => cuts.find((cut) => cut.rank === rank)?.size ?? 1);
}

/** For a sub-tensor of whole blocks: by level, the shape of a cell, and how many cells a fibre has. */
export function cellsOf(levels: readonly FormatLevel[], lengths: number[]): { shapes: number[][]; fibres: number[] } {
  const shapes: number[][] = [];
  const fibres = levels.map(({ cuts }) => {
    const shape = [...(shapes.at(-1) ?? lengths)];
    let cells = 1;
    for (const { rank, size } of cuts) {
      cells *= shape[rank] / size;
      shape[rank] = size;
    }
    shapes.push(shape);
    return cells;
  });
  return { shapes, fibres };
}

/** The entries of a fibre that needs so many for its own cells. */
export function paddedEntries({ extra = 0, slots }: FormatLevel, needed: number): number {
  return slots ? slots * Math.max(1, Math.ceil((needed + extra) / slots)) : needed + extra;
}

/** The `spans` of the bounds are whole blocks. */
export function levelsEncoding(levels: FormatLevel[], { spans, nonZeros, wordBits }: TileBounds): Encoding {
  const { shapes, fibres } = cellsOf(levels, spans);
  const mostEntries: number[] = [];
  levels.forEach((level, place) => {
    const most = (mostEntries.at(-1) ?? 1) * paddedEntries(level, fibres[place]);
    const isBare = !storesAll(level) && level.kind !== 'runs' && !level.slots && !level.extra;
    mostEntries.push(isBare ? Math.min(most, nonZeros) : most);
  });
  const widths = levels.map(({ kind, bits }, place) => {
    if (kind === 'offsets') return bits ?? bitsFor(mostEntries[place + 1] + 1);
    return bits ?? (kind === 'coordinates' ? bitsFor(fibres[place]) : Number(kind === 'bitmask'));
  });
  const compressed = !levels.every(storesAll);
  const isPerEntry = levels.map(({ kind }) => kind === 'coordinates' || kind === 'runs');
  const innermost = levels.findLastIndex(({ kind }, place) => kind !== 'offsets' && widths[place] > 0);
  const innermostBits = widths[innermost] ?? 0;
  const followsFromCount = (level: FormatLevel, place: number): boolean =>
    storesAll(level) ||
    level.isFixed === true ||
    (level.kind !== 'runs' && !level.slots && shapes[place].every((size) => size === 1));
  return {
    compressed,
    elementBits: isPerEntry[innermost] ? 0 : innermostBits,
    nonZeroBits: isPerEntry[innermost] ? innermostBits : 0,
    needs: !compressed ? 'shape' : levels.every(followsFromCount) ? 'count' : 'pattern',
    periods: periodsOf(levels, spans.length),
    streamBits(set) {
      const { cells, entries, words } = set.levelCounts(levels);
      let bits = (words - (compressed ? set.nonZeros : set.size)) * wordBits;
      levels.forEach(({ kind }, place) => {
        const ends = kind === 'offsets' ? (entries[place - 1] ?? 1) : 0;
        bits += widths[place] * (isPerEntry[place] ? entries[place] : cells[place] + ends);
      });
      return bits;
    },
  };
}
