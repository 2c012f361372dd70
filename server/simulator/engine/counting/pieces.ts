import type { Nest } from '../../nest.js';
import type { Box } from '../box.js';

/** The steps by which the loops from depth `from` up to `to` divide an index, outermost first. */
export function stepsBetween(nest: Nest, index: number, from: number, to: number): number[] {
  return nest.levels
    .slice(from, to)
    .filter(({ depth }) => nest.divides(index, depth, depth + 1))
    .map(({ depth }) => nest.longest(depth + 1, index));
}

export function countPieces(steps: readonly number[], extent: number, first = 0): number {
  if (first === steps.length) return 1;
  const step = steps[first];
  if (steps[steps.length - 1] === 1) return extent;
  const whole = Math.floor(extent / step);
  const rest = extent - whole * step;
  return whole * countPieces(steps, step, first + 1) + (rest > 0 ? countPieces(steps, rest, first + 1) : 0);
}

/** Sets the index's range in `piece` to the piece that holds `value`, when `lo` to `hi` is divided by `steps`. */
export function locate(
  steps: readonly number[],
  lo: number,
  hi: number,
  value: number,
  piece: Box,
  index: number,
): void {
  let start = lo;
  let end = hi;
  for (const step of steps) {
    start = value - ((value - start) % step);
    end = Math.min(end, start + step);
  }
  piece.lo[index] = start;
  piece.hi[index] = end;
}
