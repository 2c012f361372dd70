import { listsBy, type Policy } from './policy.js';

/** Each PE takes one run of neighbouring items. */
export const blocks: Policy = {
  fixed: true,
  define: (times, pes) => listsBy([...times.keys()], pes, (item) => Math.floor(item / Math.ceil(times.length / pes))),
  deal(times, items, dealing) {
    const share = Math.ceil(items / dealing.pes);
    for (let pe = 0, first = 0; first < items; pe++, first += share) {
      dealing.giveRun(pe, times, first, Math.min(items, first + share), 1);
    }
    dealing.join();
  },
  countSuffices: (items, pes) => items <= pes,
};
