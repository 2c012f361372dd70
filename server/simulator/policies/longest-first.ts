import { byFallingTime, defineOrder, fallingTimes } from './by-falling-time.js';
import type { Policy } from './policy.js';
import { dealQueue, defineQueue } from './queue.js';

/** A queue of the items sorted by falling time. */
export const longestFirst: Policy = {
  define: (times, pes) => defineQueue(defineOrder(times), times, pes),
  deal(times, items, dealing) {
    if (dealing.records) dealQueue(byFallingTime(times, items), times, items, dealing);
    else dealQueue(undefined, fallingTimes(times, items), items, dealing);
  },
  evensOut: () => true,
  countSuffices: () => true,
};
