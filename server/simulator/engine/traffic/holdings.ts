import type { ParallelLevel } from '../../nest.js';
import { sizeOfRuns, type Runs } from '../tiles/runs.js';
import { shareKey } from './cohort-walk.js';

/** Elements that enter the instances of a keep, and the requests that this makes of their parents. */
export interface Movement {
  entries: number;
  requests: number;
}

/** What one instance holds: its runs, moved by `shift`. */
export interface Holding {
  unit: number;
  runs: Runs;
  shift: number;
}

export function shifted(holdings: readonly Holding[], by: number): readonly Holding[] {
  return by === 0 ? holdings : holdings.map(({ unit, runs, shift }) => ({ unit, runs, shift: shift + by }));
}

/** Pairs each of `holdings` with the same instance's in `others`; both rise by unit. */
export function matching(holdings: readonly Holding[], others: readonly Holding[]): (Holding | undefined)[] {
  let at = 0;
  return holdings.map(({ unit }) => {
    while (at < others.length && others[at].unit < unit) at++;
    return others.at(at)?.unit === unit ? others[at] : undefined;
  });
}

/** The movement that brings the holdings into empty instances. */
export function measure(holdings: readonly Holding[], sharing: readonly ParallelLevel[]): Movement {
  let entries = 0;
  for (const { runs } of holdings) entries += sizeOfRuns(runs);
  if (holdings.length === 1 || sharing.length === 0 || entries === 0) return { entries, requests: entries };
  const groups = new Map<number, Holding[]>();
  for (const holding of holdings) {
    const key = shareKey(holding.unit, sharing);
    if (!groups.get(key)?.push(holding)) groups.set(key, [holding]);
  }
  let requests = 0;
  for (const group of groups.values()) requests += sizeOfUnion(group);
  return { entries, requests };
}

/** Whether the bounds of two holdings rule out that they meet, once the first is moved on by `shift`. */
export function areApart(a: Holding, shift: number, b: Holding | undefined): boolean {
  if (!b || a.runs.length === 0 || b.runs.length === 0) return true;
  const offset = a.shift + shift - b.shift;
  return a.runs[a.runs.length - 1] + offset <= b.runs[0] || b.runs[b.runs.length - 1] <= a.runs[0] + offset;
}

let starts = new Float64Array(0);
let ends = new Float64Array(0);

/** The starts and the ends of all runs can be sorted apart: the nth start lies in a gap only if it is past end n-1. */
function sizeOfUnion(group: readonly Holding[]): number {
  if (group.length === 1) return sizeOfRuns(group[0].runs);
  const count = group.reduce((total, { runs }) => total + runs.length / 2, 0);
  if (starts.length < count) [starts, ends] = [new Float64Array(2 * count), new Float64Array(2 * count)];
  let filled = 0;
  for (const { runs, shift } of group) {
    for (let at = 0; at < runs.length; at += 2, filled++) {
      starts[filled] = runs[at] + shift;
      ends[filled] = runs[at + 1] + shift;
    }
  }
  starts.subarray(0, count).sort();
  ends.subarray(0, count).sort();
  let size = 0;
  for (let at = 0; at < count; at++) size += ends[at] - (at > 0 ? Math.max(starts[at], ends[at - 1]) : starts[at]);
  return size;
}
