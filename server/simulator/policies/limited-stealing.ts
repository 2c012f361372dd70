import type { Dealing } from './dealing.js';
import type { Reach } from './policy.js';
import { firstInReach } from './reach.js';

interface Limits {
  group: number;
  latency: number;
  moves: number;
  reach?: Reach;
}

/** Stealing with a reach, or with few moves in a cycle. It jumps from one thief's turn to the next. */
export function stealWithLimits(times: Float64Array, items: number, dealing: Dealing, limits: Limits): void {
  const { pes, loads } = dealing;
  const { group, latency, moves, reach } = limits;
  const share = Math.ceil(items / pes);
  // Each PE's own items run from `first` to `end`; those from `next` on are unstarted, and `next` starts at `nextAt`.
  const first = new Int32Array(pes);
  const end = new Int32Array(pes);
  for (let pe = 0; pe < pes; pe++) {
    first[pe] = Math.min(items, pe * share);
    end[pe] = Math.min(items, first[pe] + share);
    dealing.giveRun(pe, times, first[pe], end[pe], 1);
  }
  const next = first.slice();
  const nextAt = new Float64Array(pes);

  const victimOf = (thief: number, now: number, low: number, high: number): number => {
    let victim = -1;
    for (let pe = low, most = 0; pe < high; pe++) {
      const allowed = reach ? reach[thief * pes + pe] : 1;
      if (allowed === 0) continue;
      while (next[pe] < end[pe] && nextAt[pe] <= now) nextAt[pe] += times[next[pe]++];
      if (end[pe] - next[pe] <= most) continue;
      if (allowed < 1 && end[pe] - 1 - first[pe] < firstInReach(allowed, Math.min(share, items - first[pe]))) continue;
      most = end[pe] - next[pe];
      victim = pe;
    }
    return victim;
  };

  // Waiting items only get fewer, so a thief that finds none never will.
  const hasGivenUp = new Uint8Array(pes);
  for (let low = 0; low < pes; low += group) {
    const high = Math.min(pes, low + group);
    for (let now = 0, moved = 0; ;) {
      if (moved === moves) [now, moved] = [now + 1, 0];
      let thief = -1;
      for (let pe = low; pe < high; pe++) {
        if (!hasGivenUp[pe] && (thief < 0 || Math.max(now, loads[pe]) < Math.max(now, loads[thief]))) thief = pe;
      }
      if (thief < 0) break;
      if (loads[thief] > now) [now, moved] = [loads[thief], 0];
      const victim = victimOf(thief, now, low, high);
      if (victim < 0) {
        hasGivenUp[thief] = 1;
        continue;
      }
      const item = --end[victim];
      const delay = now - loads[thief] + latency;
      loads[victim] -= times[item];
      dealing.lengths[victim]--;
      dealing.give(thief, item, times[item] + delay);
      dealing.latency += delay;
      if (dealing.records) dealing.latencyOf[item] = delay;
      moved++;
    }
  }
  dealing.join();
}
