import { spaceOf } from '../../nest.js';
import type { Store } from '../../store.js';
import { CohortWalk, type Action } from './cohort-walk.js';
import type { Links } from './links.js';
import { dependsOnPlace } from './uniformity.js';
import { mayDrop } from './work-lists.js';

/** In bits: the largest tile of each store of a memory, and last the most that they hold together. */
type Peaks = number[];

/** Finds the largest tiles of one memory's stores, and returns the most that an instance holds at a time. */
export function measureOccupancy(links: Links, stores: readonly Store[]): number {
  const last = stores[stores.length - 1];
  const isTested =
    links.guardsOf(last.depth, last.keep.statement).length > 0 ||
    links.context.nest.parallels(0, last.depth).some((level) => mayDrop(links.timing, level));
  // Tests only take visits away, so the walk with them can stop as soon as it has met what the other found.
  const bounds = findPeaks(links, stores, false);
  const peaks = isTested ? findPeaks(links, stores, true, bounds) : bounds;
  stores.forEach(({ counts }, place) => (counts.largestTileBits = peaks[place]));
  return peaks[stores.length];
}

function findPeaks(links: Links, stores: readonly Store[], withTests: boolean, bounds?: Peaks): Peaks {
  const { context, timing } = links;
  const last = stores[stores.length - 1];
  const peaks = [0, ...stores.map(() => 0)];
  const held = [0];
  const actions = stores.map((store, place): Action => {
    const tiles = context.tiles(store.keep.tensor);
    return {
      depth: store.depth,
      after: withTests ? links.testsBefore(store.depth, store.keep.statement) : 0,
      run(members, walk) {
        if (members.length === 0) return;
        const bits = store.bitsOf(tiles.at(members[0].box));
        const total = (held[place + 1] = held[place] + spaceOf(store.keep, bits));
        if (bits <= peaks[place] && total <= peaks[stores.length]) return;
        peaks[place] = Math.max(peaks[place], bits);
        peaks[stores.length] = Math.max(peaks[stores.length], total);
        walk.stopped = peaks.every((peak, at) => peak === bounds?.[at]);
      },
    };
  });
  const levels = links
    .walkLevels(last.depth, [], (level) => withTests && mayDrop(timing, level))
    .map((level) => (withTests ? level : { ...level, tests: [] }));
  const guards = withTests ? links.guardsOf(last.depth, last.keep.statement) : [];
  const tiles = stores.map(({ keep: { tensor, depth }, encoding: { needs } }) =>
    needs === 'count' ? context.countedFootprints(tensor, depth) : context.footprints(tensor, needs !== 'shape'),
  );
  const placed = stores.filter((store) => dependsOnPlace(context, store, store.depth));
  const dependence = links
    .dependence(levels, guards, tiles)
    .including(placed.flatMap(({ keep }) => context.nest.indicesOf(keep.tensor)));
  new CohortWalk(context, { levels, actions, dependence, warmUps: 0 }).run(0, context.whole());
  return peaks;
}
