import type { ParallelLevel } from '../../nest.js';
import { sizeOfRuns, type Runs } from '../tiles/runs.js';
import { shareKey } from './cohort-walk.js';
import { addAll, addTo, difference, type Tally } from './tally.js';

/** Elements that enter the instances of a keep, and the requests that this makes of their parents. */
export interface Movement {
  entries: Tally;
  requests: Tally;
  /** The requests again, by the lowest of the instances that share each. Empty unless the `Route` names askers. */
  askers: Tally;
}

/** From the instances of a keep to their parents. */
export interface Route {
  sharing: readonly ParallelLevel[];
  /** The units under an instance of each end; infinite where instances are not told apart. */
  parentUnits: number;
  childUnits: number;
  /** Only for tiles that are the same or apart. */
  namesAskers: boolean;
}

export function noMovement(): Movement {
  return { entries: new Map(), requests: new Map(), askers: new Map() };
}

export function addMovement(total: Movement, { entries, requests, askers }: Movement, weight: number): void {
  addAll(total.entries, entries, weight);
  addAll(total.requests, requests, weight);
  addAll(total.askers, askers, weight);
}

export function movementWithout(whole: Movement, part: Movement): Movement {
  return {
    entries: difference(whole.entries, part.entries),
    requests: difference(whole.requests, part.requests),
    askers: difference(whole.askers, part.askers),
  };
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
export function measure(holdings: readonly Holding[], route: Route): Movement {
  const { sharing, parentUnits, childUnits } = route;
  const movement = noMovement();
  const isShared = holdings.length > 1 && sharing.length > 0;
  const groups = new Map<number, Holding[]>();
  for (const holding of holdings) {
    const { unit, runs } = holding;
    if (runs.length === 0) continue;
    const size = sizeOfRuns(runs);
    addTo(movement.entries, unit - (unit % childUnits), size);
    if (isShared) {
      const key = shareKey(unit, sharing);
      if (!groups.get(key)?.push(holding)) groups.set(key, [holding]);
    } else {
      addTo(movement.requests, unit - (unit % parentUnits), size);
      if (route.namesAskers) addTo(movement.askers, unit, size);
    }
  }
  for (const [key, group] of groups) {
    addTo(movement.requests, key - (key % parentUnits), sizeOfUnion(group));
    if (!route.namesAskers) continue;
    const asked = new Set<number>();
    for (const { unit, runs, shift } of group) {
      if (!asked.has(runs[0] + shift)) addTo(movement.askers, unit, sizeOfRuns(runs));
      asked.add(runs[0] + shift);
    }
  }
  return movement;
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
