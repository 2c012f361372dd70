import { addRun, runsOfPositions, type Runs } from './runs.js';
import { stridesOf } from './slabs.js';

/** By rank, the coordinates that occur in a set. All their combinations are the smallest sub-tensor that holds it. */
export type Hull = Runs[];

export function hullOfRuns(runs: Runs, shape: readonly number[]): Hull {
  return stridesOf(shape).map((stride, rank) => {
    const length = shape[rank];
    const ends = new Map<number, number>();
    const note = (from: number, to: number): unknown => ends.set(from, Math.max(to, ends.get(from) ?? 0));
    for (let at = 0; at < runs.length; at += 2) {
      const first = Math.floor(runs[at] / stride);
      const count = Math.floor((runs[at + 1] - 1) / stride) + 1 - first;
      if (count >= length) return [0, length];
      const from = first % length;
      note(from, Math.min(length, from + count));
      if (from + count > length) note(0, from + count - length);
    }
    const coordinates: number[] = [];
    for (const [from, to] of [...ends].sort(([a], [b]) => a - b)) addRun(coordinates, from, to);
    return coordinates;
  });
}

export function evenlySpaced(first: number, count: number, step: number): Runs {
  if (step === 1) return [first, first + count];
  return runsOfPositions(Array.from({ length: count }, (_, place) => first + place * step));
}

/** One rank of a hull, padded to whole blocks, with the gaps between those closed. */
export class PaddedRank {
  readonly length: number;
  /** Coordinates as runs, and the place at which each run starts. */
  readonly runs: number[] = [];
  private readonly places: number[] = [];

  constructor(coordinates: Runs, period: number) {
    for (let at = 0; at < coordinates.length; at += 2) {
      addRun(this.runs, coordinates[at] - (coordinates[at] % period), Math.ceil(coordinates[at + 1] / period) * period);
    }
    let length = 0;
    for (let at = 0; at < this.runs.length; at += 2) {
      this.places.push(length);
      length += this.runs[at + 1] - this.runs[at];
    }
    this.length = length;
  }

  placeOf(coordinate: number): number {
    let low = 0;
    for (let high = this.places.length - 1; low < high;) {
      const middle = (low + high + 1) >>> 1;
      if (this.runs[2 * middle] <= coordinate) low = middle;
      else high = middle - 1;
    }
    return this.places[low] + coordinate - this.runs[2 * low];
  }
}
