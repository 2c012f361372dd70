import type { FormatLevel } from '../../../../language/model/design.js';
import { storesAll } from '../../../../language/model/keep-format.js';
import type { LevelCounts } from '../../formats/format.js';
import { cellsOf, paddedEntries, periodsOf } from '../../formats/levels.js';
import { BlockMask } from '../../tensors/block-mask.js';
import type { Mask } from '../../tensors/mask.js';
import { product } from '../../tensors/tensor.js';
import { PaddedRank, type Hull } from './hull.js';
import { occupiedCells, type Elements } from './occupied-cells.js';
import { sizeOfRuns } from './runs.js';
import { stretchesByNonZeros } from './stretches.js';

/**
 * All cells of a level have one shape, so its counts follow from those of the level above and from how many of its
 * cells hold a non-zero. The non-zeros are only looked at if neither their number nor the tensor's structure tells.
 */
export function countLevels(
  set: Elements & { readonly size: number },
  hull: Hull,
  tensor: { shape: readonly number[]; mask: Mask },
  levels: readonly FormatLevel[],
): LevelCounts {
  const periods = periodsOf(levels, hull.length);
  const ranks = hull.map((coordinates, rank) => new PaddedRank(coordinates, periods[rank]));
  const lengths = ranks.map(({ length }) => length);
  const { shapes, fibres: fibreCells } = cellsOf(levels, lengths);
  const cellsBetween = (from: number, to: number): number => product(fibreCells.slice(from, to));

  const shortcuts = levels.map((level, place): Filled | undefined => {
    if (storesAll(level) || level.isFixed || set.nonZeros === 0) return { fibres: 0, entries: 0 };
    const fibres = cellsBetween(0, place);
    if (fillsEveryCell(set, hull, tensor.mask, shapes[place], lengths, periods)) {
      return { fibres, entries: fibres * paddedEntries(level, fibreCells[place]) };
    }
    if (level.kind === 'runs' || shapes[place].some((size) => size > 1)) return undefined;
    if (!level.slots) return { fibres: 0, entries: set.nonZeros };
    const isEven = set.size === product(lengths) && holdsWholeBlocks(hull, tensor.mask, shapes[place - 1] ?? lengths);
    return isEven ? { fibres, entries: fibres * paddedEntries(level, set.nonZeros / fibres) } : undefined;
  });
  const depth = shortcuts.lastIndexOf(undefined) + 1;
  const occupied = depth > 0 ? occupiedCells(set, tensor, ranks, levels.slice(0, depth)) : undefined;

  const counts: LevelCounts = { cells: [], entries: [], words: 0 };
  let fibres = 1;
  levels.forEach((level, place) => {
    const cells = fibres * fibreCells[place];
    const filled = shortcuts[place] ?? scan(occupied as Mask, level, cellsBetween(place + 1, depth), fibreCells[place]);
    fibres = storesAll(level) ? cells : filled.entries + (fibres - filled.fibres) * paddedEntries(level, 0);
    counts.cells.push(cells);
    counts.entries.push(fibres);
  });
  counts.words = fibres * product(shapes[shapes.length - 1]);
  return counts;
}

/** The entries of some of a level's fibres. Each of the others has those of an empty one, on top of these. */
interface Filled {
  fibres: number;
  entries: number;
}

/** Whether it is plain, without a look at the non-zeros, that each cell of this shape holds one. */
function fillsEveryCell(
  { size, nonZeros }: { size: number; nonZeros: number },
  hull: Hull,
  mask: Mask,
  cell: readonly number[],
  lengths: readonly number[],
  periods: readonly number[],
): boolean {
  const counts = hull.map(sizeOfRuns);
  const touchesAll = counts.every((count, rank) => count === lengths[rank] || cell[rank] >= periods[rank]);
  if (!touchesAll || product(counts) !== size) return false;
  return nonZeros === size || holdsWholeBlocks(hull, mask, cell);
}

/** Whether cells of this shape cut the hull only between N:M blocks. */
function holdsWholeBlocks(hull: Hull, mask: Mask, cell: readonly number[]): boolean {
  if (!(mask instanceof BlockMask)) return false;
  const { rank, length } = mask.blocks;
  return cell[rank] % length === 0 && hull[rank].every((edge) => edge % length === 0);
}

/** Visits the fibres that hold a non-zero. A cell is `span` positions of `occupied`, and a fibre `cells` cells. */
function scan(occupied: Mask, level: FormatLevel, span: number, cells: number): Filled {
  const longest = level.kind === 'runs' ? 2 ** (level.bits ?? 0) : Infinity;
  const onlyCounts = span === 1 && longest >= cells;
  if (onlyCounts && !level.slots) return { fibres: 0, entries: occupied.nonZeros };
  const { size } = occupied;
  const filled = { fibres: 0, entries: 0 };
  if (onlyCounts) {
    for (const [needed, fibres] of stretchesByNonZeros(occupied, cells)) {
      filled.fibres += fibres;
      filled.entries += fibres * paddedEntries(level, needed);
    }
    return filled;
  }
  for (let position = occupied.next(0); position < size; filled.fibres++) {
    let cell = Math.floor(position / (span * cells)) * cells;
    const end = (cell + cells) * span;
    let needed = 0;
    for (; position < end; position = occupied.next(cell * span)) {
      const next = span === 1 ? position : Math.floor(position / span);
      needed += next - cell < longest ? 1 : 1 + Math.floor((next - cell) / longest);
      cell = next + 1;
    }
    filled.entries += paddedEntries(level, needed);
  }
  return filled;
}
