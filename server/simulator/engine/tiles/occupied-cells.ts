import type { FormatLevel } from '../../../../language/model/design.js';
import { BlockMask } from '../../tensors/block-mask.js';
import { BitMask, MAX_BIT_MASK_SIZE, SparseMask, type Mask } from '../../tensors/mask.js';
import type { PaddedRank } from './hull.js';
import { bitsAt } from './rotated.js';
import type { Runs } from './runs.js';

/** A set of elements of a tensor. */
export interface Elements {
  readonly runs: Runs;
  readonly nonZeros: number;
}

/** Only a tensor of ones, or one known by its structure, can have so many non-zeros. */
export class TooManyToVisit extends Error {}

/** What one level adds to the number of a cell for one rank: a digit of the place, times a weight. */
interface Digit {
  size: number;
  radix: number;
  weight: number;
}

/**
 * Which cells of the last of the levels hold a non-zero of the set. Cells are numbered in the order in which they are
 * stored, so every cell of an outer level is one stretch of them.
 */
export function occupiedCells(
  set: Elements,
  { shape, mask: data }: { shape: readonly number[]; mask: Mask },
  ranks: readonly PaddedRank[],
  levels: readonly FormatLevel[],
): Mask {
  const { digits, cells } = digitsOf(levels, ranks);
  const numberOf = (rank: number, coordinate: number): number => {
    const place = ranks[rank].placeOf(coordinate);
    let number = 0;
    for (const { size, radix, weight } of digits[rank]) number += (Math.floor(place / size) % radix) * weight;
    return number;
  };
  const last = shape.length - 1;
  const width = shape[last];
  const numberOfRow = (row: number): number => {
    let number = 0;
    for (let rank = last - 1, rest = row; rank >= 0; rest = Math.floor(rest / shape[rank--])) {
      number += numberOf(rank, rest % shape[rank]);
    }
    return number;
  };
  const { runs, nonZeros } = set;
  if (nonZeros > 2 ** 31) throw new TooManyToVisit();
  const mask = data instanceof BlockMask ? data.bits : data;
  const columns = ranks[last].runs;
  const [left, right] = [columns[0], Math.min(width, columns[columns.length - 1])];

  if (mask instanceof BitMask && cells <= Math.min(MAX_BIT_MASK_SIZE, 256 * nonZeros) && right - left <= 8 * nonZeros) {
    const byColumn = new Int32Array(right - left);
    for (let column = left; column < right; column++) byColumn[column - left] = numberOf(last, column);
    const words = BitMask.allocate(cells);
    for (let at = 0; at < runs.length; at += 2) {
      for (let from = runs[at]; from < runs[at + 1];) {
        const row = Math.floor(from / width);
        const to = Math.min(runs[at + 1], (row + 1) * width);
        scatter(mask.words, from, to, byColumn, row * width + left, numberOfRow(row), words);
        from = to;
      }
    }
    return new BitMask(cells, words);
  }

  const isCrowded = cells <= Math.min(MAX_BIT_MASK_SIZE, 64 * nonZeros);
  const words = BitMask.allocate(isCrowded ? cells : 0);
  const numbers = new Float64Array(isCrowded ? 0 : nonZeros);
  for (let at = 0, found = 0, row = -1, base = 0; at < runs.length; at += 2) {
    let position = runs[at] - 1;
    for (let count = mask.count(runs[at], runs[at + 1]); count > 0; count--) {
      position = mask.next(position + 1);
      if (position >= (row + 1) * width) base = numberOfRow((row = Math.floor(position / width)));
      const number = base + numberOf(last, position - row * width);
      if (isCrowded) words[number >>> 5] |= 1 << (number & 31);
      else numbers[found++] = number;
    }
  }
  if (isCrowded) return new BitMask(cells, words);
  const distinct = numbers.sort().filter((number, at) => at === 0 || number !== numbers[at - 1]);
  return new SparseMask(cells, distinct);
}

function digitsOf(levels: readonly FormatLevel[], ranks: readonly PaddedRank[]): { digits: Digit[][]; cells: number } {
  const digits = ranks.map((): Digit[] => []);
  const inOrder = levels
    .flatMap(({ cuts }) => cuts)
    .map(({ rank, size }) => {
      const digit = { size, radix: (digits[rank].at(-1)?.size ?? ranks[rank].length) / size, weight: 0 };
      digits[rank].push(digit);
      return digit;
    });
  let cells = 1;
  for (const digit of inOrder.reverse()) {
    digit.weight = cells;
    cells *= digit.radix;
  }
  return { digits, cells };
}

/** Sets a bit of `target` for each non-zero in a stretch of one row, whose first column of `byColumn` is at `start`. */
function scatter(
  source: Int32Array,
  from: number,
  to: number,
  byColumn: Int32Array,
  start: number,
  base: number,
  target: Int32Array,
): void {
  for (let position = from; position < to; position += 32) {
    const column = (position - start + 31) | 0;
    let bits = bitsAt(source, position) & (to - position < 32 ? ~(-1 << (to - position)) : -1);
    for (; bits !== 0; bits &= bits - 1) {
      const number = (base + byColumn[column - Math.clz32(bits & -bits)]) | 0;
      target[number >>> 5] |= 1 << (number & 31);
    }
  }
}
