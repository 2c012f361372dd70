import { listsBy, type Policy } from './policy.js';

/** Items go round the PEs in turn. */
export const cyclic: Policy = {
  fixed: true,
  define: (times, pes) => listsBy([...times.keys()], pes, (item) => item % pes),
  deal(times, items, dealing) {
    for (let pe = 0; pe < Math.min(items, dealing.pes); pe++) dealing.giveRun(pe, times, pe, items, dealing.pes);
    dealing.join();
  },
  countSuffices: (items, pes) => items <= pes,
};
