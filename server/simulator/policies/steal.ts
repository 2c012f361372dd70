import { blocks } from './blocks.js';
import type { Dealing } from './dealing.js';
import { stealWithLimits } from './limited-stealing.js';
import type { Policy, Task } from './policy.js';
import { firstInReach } from './reach.js';

/** Starts as `blocks`; a PE that runs dry takes the last unstarted item of the fullest PE of its group. */
export const steal: Policy = {
  steals: true,

  define(times, pes, { group = pes, latency = 0, moves = Infinity }, reach) {
    const owned = blocks.define(times, pes, {});
    const waiting = owned.map((tasks) => [...tasks]);
    const mayTake = (thief: number, victim: number): boolean =>
      Math.floor(thief / group) === Math.floor(victim / group) &&
      waiting[victim].length > 0 &&
      owned[victim].indexOf(waiting[victim][waiting[victim].length - 1]) >=
        firstInReach(reach?.[thief * pes + victim] ?? 1, owned[victim].length);
    const lists = waiting.map((): Task[] => []);
    const busyUntil = waiting.map(() => 0);
    for (let cycle = 0; waiting.some((tasks) => tasks.length > 0); cycle++) {
      const start = (pe: number, [{ item }]: Task[], delay: number): void => {
        // A thief may also have waited for its turn to move an item.
        lists[pe].push({ item, latency: cycle - busyUntil[pe] + delay });
        busyUntil[pe] = cycle + delay + times[item];
      };
      for (const [pe, own] of waiting.entries()) {
        while (busyUntil[pe] <= cycle && own.length > 0) start(pe, own.splice(0, 1), 0);
      }
      for (let pe = 0, moved = 0; pe < pes; pe++) {
        if (pe % group === 0) moved = 0;
        for (; busyUntil[pe] <= cycle && moved < moves; moved++) {
          const peers = waiting.filter((_, victim) => mayTake(pe, victim));
          if (peers.length === 0) break;
          const fullest = peers.reduce((best, tasks) => (tasks.length > best.length ? tasks : best));
          start(pe, fullest.splice(-1), latency);
        }
      }
    }
    return lists;
  },

  deal(times, items, dealing, { group = dealing.pes, latency = 0, moves = Infinity }, reach) {
    if (reach || moves < Infinity) return stealWithLimits(times, items, dealing, { group, latency, moves, reach });
    const { pes } = dealing;
    if (lanes.first.length < pes) lanes = newLanes(pes);
    const share = Math.ceil(items / pes);
    for (let pe = 0; pe < pes; pe++) {
      lanes.first[pe] = Math.min(items, pe * share);
      lanes.next[pe] = lanes.end[pe] = Math.min(items, (pe + 1) * share);
      dealing.giveRun(pe, times, lanes.first[pe], lanes.end[pe], 1);
    }
    for (let low = 0; low < pes; low += group) stealWithin(low, Math.min(pes, low + group), times, dealing, latency);
    dealing.join();
  },

  evensOut: (pes, { group = pes, latency = 0, moves }) => group >= pes && latency === 0 && !moves,

  countSuffices: (items, pes, { group = pes, latency = 0, moves }) =>
    items <= pes || (group >= pes && latency === 0 && !moves && Math.ceil(items / pes) * (pes - 1) < items),
};

/** Each PE's own items run from `first` to `end`; those from `next` on are unstarted, and `next` starts at `nextAt`. */
interface Lanes {
  first: Int32Array;
  next: Int32Array;
  end: Int32Array;
  nextAt: Float64Array;
}

const newLanes = (pes: number): Lanes => ({
  first: new Int32Array(pes),
  next: new Int32Array(pes),
  end: new Int32Array(pes),
  nextAt: new Float64Array(pes),
});

let lanes = newLanes(0);

/** Jumps from one cycle with steals to the next. None comes before a PE runs dry, so it works back from the ends. */
function stealWithin(low: number, high: number, times: Float64Array, dealing: Dealing, latency: number): void {
  const { first, next, end, nextAt } = lanes;
  const { loads } = dealing;
  let now = Infinity;
  for (let pe = low; pe < high; pe++) if (loads[pe] < now) now = loads[pe];
  for (let pe = low; pe < high; pe++) {
    let start = loads[pe];
    let item = end[pe];
    while (item > first[pe] && start - times[item - 1] > now) start -= times[--item];
    next[pe] = item;
    nextAt[pe] = start;
  }
  for (;;) {
    let most = 0;
    for (let pe = low; pe < high; pe++) {
      let item = next[pe];
      while (item < end[pe] && nextAt[pe] <= now) nextAt[pe] += times[item++];
      next[pe] = item;
      if (end[pe] - item > most) most = end[pe] - item;
    }
    // Victims come in sweeps: first all that have the most items waiting, then all that have one less, and so on.
    for (let thief = low, victim = low; thief < high && most > 0;) {
      if (loads[thief] > now) thief++;
      else if (victim === high) {
        victim = low;
        most--;
      } else if (end[victim] - next[victim] < most) victim++;
      else {
        const item = --end[victim];
        loads[victim] -= times[item];
        dealing.lengths[victim]--;
        dealing.give(thief, item, times[item] + latency);
        dealing.latency += latency;
        if (dealing.records) dealing.latencyOf[item] = latency;
      }
    }
    if (most === 0) return;
    now = Infinity;
    for (let pe = low; pe < high; pe++) if (loads[pe] < now) now = loads[pe];
  }
}
