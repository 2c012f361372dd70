import { listsBy, type Policy } from './policy.js';

/** Items without work are dropped, and the rest fill the PEs a wave at a time. */
export const pack: Policy = {
  lockStep: true,
  define: (times, pes) =>
    listsBy(
      [...times.keys()].filter((item) => times[item] > 0),
      pes,
      (place) => place % pes,
    ),
  deal(times, items, dealing) {
    let pe = 0;
    let wave = 0;
    let total = 0;
    let work = 0;
    for (let item = 0; item < items; item++) {
      const time = times[item];
      if (time === 0) continue;
      if (dealing.records) dealing.give(pe, item, time);
      work += time;
      wave = Math.max(wave, time);
      if (++pe < dealing.pes) continue;
      total += wave;
      pe = wave = 0;
    }
    dealing.time = total + wave;
    dealing.work = work;
    dealing.unfilled = (dealing.pes - pe) * wave;
  },
  countSuffices: () => true,
};
