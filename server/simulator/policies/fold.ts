import { byFallingTime, defineOrder, fallingTimes } from './by-falling-time.js';
import { listsBy, type Policy } from './policy.js';

/** The items, sorted by falling time, go up the PEs and back down, which pairs long ones with short ones. */
export const fold: Policy = {
  define: (times, pes) =>
    listsBy(defineOrder(times), pes, (place) => (Math.floor(place / pes) % 2 ? pes - 1 - (place % pes) : place % pes)),
  deal(times, items, dealing) {
    const order = dealing.records ? byFallingTime(times, items) : undefined;
    const sorted = order ? times : fallingTimes(times, items);
    for (let place = 0, pe = 0, direction = 1; place < items; place++) {
      const item = order ? order[place] : place;
      dealing.give(pe, item, sorted[item]);
      if (pe + direction < 0 || pe + direction === dealing.pes) direction = -direction;
      else pe += direction;
    }
    dealing.join();
  },
  evensOut: () => true,
  countSuffices: () => true,
};
