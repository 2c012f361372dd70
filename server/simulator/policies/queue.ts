import type { Dealing } from './dealing.js';
import { listsBy, type Policy, type Task } from './policy.js';

/** Each item goes to the PE that is free first. */
export const queue: Policy = {
  define: (times, pes) => defineQueue([...times.keys()], times, pes),
  deal: (times, items, dealing) => dealQueue(undefined, times, items, dealing),
  evensOut: () => true,
  countSuffices: () => true,
};

export function defineQueue(order: number[], times: readonly number[], pes: number): Task[][] {
  return listsBy(order, pes, (_, lists) => {
    const loads = lists.map((list) => list.reduce((load, { item }) => load + times[item], 0));
    return loads.indexOf(Math.min(...loads));
  });
}

/** Takes the items in the given order, or else as they come. */
export function dealQueue(order: Int32Array | undefined, times: Float64Array, items: number, dealing: Dealing): void {
  let longest = 0;
  for (let item = 0; item < items; item++) if (times[item] > longest) longest = times[item];
  if (longest <= Math.min(items, SHORT_ITEM)) dealByCalendar(order, times, items, dealing, longest);
  else dealByTournament(order, times, items, dealing);
  dealing.join();
}

/** Up to this time, stepping through the cycles is quicker than searching the PEs. */
const SHORT_ITEM = 255;

let calendar = new Int32Array(0);

/** Keeps, for each of the coming cycles, a bit for each PE that is free from then on. */
function dealByCalendar(
  order: Int32Array | undefined,
  times: Float64Array,
  items: number,
  dealing: Dealing,
  longest: number,
): void {
  const { pes } = dealing;
  const shift = 32 - Math.clz32((pes - 1) >>> 5);
  const mask = (1 << (shift + 32 - Math.clz32(longest))) - 1;
  if (calendar.length <= mask) calendar = new Int32Array(mask + 1);
  const free = calendar.fill(0, 0, mask + 1);
  for (let pe = 0; pe < pes; pe++) free[pe >>> 5] |= 1 << (pe & 31);
  for (let place = 0, word = 0; place < items; place++) {
    while (free[word] === 0) word = (word + 1) & mask;
    const bit = free[word] & -free[word];
    const item = order ? order[place] : place;
    const time = times[item];
    free[word] ^= bit;
    free[(word + (time << shift)) & mask] |= bit;
    dealing.give(((word & ((1 << shift) - 1)) << 5) + 31 - Math.clz32(bit), item, time);
  }
}

let tree = new Int32Array(0);

/** Keeps the PEs in a tournament tree: each node holds the lower of the PEs below it that are free first. */
function dealByTournament(order: Int32Array | undefined, times: Float64Array, items: number, dealing: Dealing): void {
  const { pes, loads } = dealing;
  const leaves = 2 ** Math.ceil(Math.log2(pes));
  if (tree.length < 2 * leaves) tree = new Int32Array(2 * leaves);
  const winners = tree;

  for (let leaf = 0; leaf < leaves; leaf++) winners[leaves + leaf] = leaf < pes ? leaf : -1;
  for (let node = leaves - 1; node > 0; node--) winners[node] = winners[2 * node];
  for (let place = 0; place < items; place++) {
    const item = order ? order[place] : place;
    let winner = winners[1];
    dealing.give(winner, item, times[item]);
    if (times[item] === 0) continue;
    let load = loads[winner];
    for (let node = leaves + winner; node > 1; node >>= 1) {
      const rival = winners[node ^ 1];
      if (rival >= 0 && (loads[rival] < load || (loads[rival] === load && rival < winner))) {
        winner = rival;
        load = loads[rival];
      }
      winners[node >> 1] = winner;
    }
  }
}
