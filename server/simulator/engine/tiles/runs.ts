import type { Mask } from '../../tensors/mask.js';

/** A set of positions, as rising pairs `from, to` that do not overlap. */
export type Runs = readonly number[];

export function addRun(runs: number[], from: number, to: number): void {
  if (runs.length > 0 && from <= runs[runs.length - 1]) runs[runs.length - 1] = Math.max(to, runs[runs.length - 1]);
  else runs.push(from, to);
}

export function sizeOfRuns(runs: Runs): number {
  let size = 0;
  for (let at = 0; at < runs.length; at += 2) size += runs[at + 1] - runs[at];
  return size;
}

export function nonZerosInRuns(runs: Runs, mask: Mask): number {
  let nonZeros = 0;
  for (let at = 0; at < runs.length; at += 2) nonZeros += mask.count(runs[at], runs[at + 1]);
  return nonZeros;
}

export function uniteRuns(sets: readonly Runs[], first = 0, end = sets.length): Runs {
  if (end - first <= 1) return sets[first] ?? [];
  const middle = (first + end) >>> 1;
  const [a, b] = [uniteRuns(sets, first, middle), uniteRuns(sets, middle, end)];
  const union: number[] = [];
  for (let inA = 0, inB = 0; inA < a.length || inB < b.length;) {
    if (inB >= b.length || (inA < a.length && a[inA] <= b[inB])) addRun(union, a[inA++], a[inA++]);
    else addRun(union, b[inB++], b[inB++]);
  }
  return union;
}

/** What is left of `a` without `b`, once that is moved by `shift`. */
export function subtractRuns(a: Runs, b: Runs, shift = 0): Runs {
  const rest: number[] = [];
  for (let inA = 0, inB = 0; inA < a.length; inA += 2) {
    let from = a[inA];
    const to = a[inA + 1];
    while (inB < b.length && b[inB + 1] + shift <= from) inB += 2;
    for (let next = inB; next < b.length && b[next] + shift < to; next += 2) {
      if (b[next] + shift > from) rest.push(from, b[next] + shift);
      from = b[next + 1] + shift;
    }
    if (from < to) rest.push(from, to);
  }
  return rest;
}

export function positionsInRuns(runs: Runs): number[] {
  const positions: number[] = [];
  for (let at = 0; at < runs.length; at += 2) {
    for (let position = runs[at]; position < runs[at + 1]; position++) positions.push(position);
  }
  return positions;
}

export function runsOfPositions(positions: readonly number[]): Runs {
  const runs: number[] = [];
  for (const position of positions) addRun(runs, position, position + 1);
  return runs;
}
