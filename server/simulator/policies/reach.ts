import { formatCount } from '../../../language/format.js';
import { functions } from '../../../language/model/formula.js';
import { DesignError } from '../design-error.js';
import type { ParallelLevel } from '../nest.js';
import type { Tensor } from '../tensors/tensor.js';
import type { Dealing } from './dealing.js';
import type { Reach } from './policy.js';

/** The loop's `reach`, whose shape lowering has checked. */
export function reachOf({ end, pes }: ParallelLevel, tensors: readonly Tensor[]): Reach | undefined {
  if (end.reach === undefined) return undefined;
  const tensor = tensors[end.reach];
  const reach = Float64Array.from({ length: pes * pes }, (_, position) => tensor.valueAt(position));
  const wrong = reach.findIndex((share) => !(share >= 0 && share <= 1));
  if (wrong < 0) return reach;
  const place = `${formatCount(Math.floor(wrong / pes))}, ${formatCount(wrong % pes)}`;
  throw new DesignError(
    'value',
    `A reach is a share from 0 to 1, but at [${place}] it is ${reach[wrong]}.`,
    end.source,
  );
}

/** The first place in a list of `length` items that a thief with this share may take. */
export function firstInReach(share: number, length: number): number {
  return length - functions.ceil(share * length);
}

/** Stealing where each thief has its own victims. It jumps from one cycle in which a thief is free to the next. */
export function stealWithinReach(
  times: Float64Array,
  items: number,
  dealing: Dealing,
  { group, latency, reach }: { group: number; latency: number; reach: Reach },
): void {
  const { pes, loads } = dealing;
  const share = Math.ceil(items / pes);
  // Each PE's own items run from `first` to `end`; those from `next` on are unstarted, and `next` starts at `nextAt`.
  const first = Int32Array.from(loads, (_, pe) => Math.min(items, pe * share));
  const end = first.map((start) => Math.min(items, start + share));
  const owned = end.map((last, pe) => last - first[pe]);
  const next = first.slice();
  const nextAt = new Float64Array(pes);
  for (let pe = 0; pe < pes; pe++) dealing.giveRun(pe, times, first[pe], end[pe], 1);

  // Waiting items only get fewer, so a thief that finds none never will.
  const thieves = [...loads.keys()];
  while (thieves.length > 0) {
    const thief = thieves.reduce((earliest, pe) => (loads[pe] < loads[earliest] ? pe : earliest));
    const low = thief - (thief % group);
    let victim = -1;
    for (let pe = low, most = 0; pe < Math.min(pes, low + group); pe++) {
      if (reach[thief * pes + pe] === 0) continue;
      while (next[pe] < end[pe] && nextAt[pe] <= loads[thief]) nextAt[pe] += times[next[pe]++];
      if (end[pe] - next[pe] <= most) continue;
      if (end[pe] - 1 - first[pe] < firstInReach(reach[thief * pes + pe], owned[pe])) continue;
      most = end[pe] - next[pe];
      victim = pe;
    }
    if (victim < 0) {
      thieves.splice(thieves.indexOf(thief), 1);
      continue;
    }
    const item = --end[victim];
    loads[victim] -= times[item];
    dealing.lengths[victim]--;
    dealing.give(thief, item, times[item] + latency);
    dealing.latency += latency;
    if (dealing.records) dealing.latencyOf[item] = latency;
  }
  dealing.join();
}
