import type { ParallelLevel } from '../../nest.js';
import { selects } from '../../sharing.js';
import type { Store } from '../../store.js';
import type { Box } from '../box.js';
import type { Census } from '../counting/counter.js';
import { indicesIn, intersects } from '../index-groups.js';
import { CohortWalk, shareKey, type Member } from './cohort-walk.js';
import { Grouping } from './grouping.js';
import type { Links } from './links.js';
import { planRequests, unsharedRequests, type Demand, type Requests } from './run-requests.js';
import { readingTests } from './run-visits.js';
import { mayDrop } from './work-lists.js';

/** Counts the traffic of `run` for one tensor without visiting products, or returns false if it cannot. */
export function countRunTraffic(links: Links, census: Census, stores: readonly Store[]): boolean {
  const { context, timing } = links;
  const { nest } = context;
  const parent = stores[stores.length - 1];
  const { tensor, statement } = parent.keep;
  const [firstTest] = readingTests(links, tensor);
  if (nest.accessesOf(tensor).length > 1 || parent.encoding.bitsAt) return false;
  // A test is served by another memory than `run` if it comes before the keep, or if `pack` drops the keep.
  const { statements } = nest.levels[nest.runDepth];
  if (firstTest && statements.indexOf(statement) > statements.indexOf(firstTest)) return false;
  if (firstTest && nest.parallels(0, parent.depth).some((level) => mayDrop(timing, level))) {
    if (stores.some((store) => store.encoding.bitsAt || links.sharing(store, nest.runDepth).length > 0)) return false;
    countByVisits(links, stores, parent.depth, unsharedRequests(links, census, parent.depth), []);
    return true;
  }

  const from = parent.byInstance ? parent.depth : 0;
  const requests = planRequests(links, census, parent, from, firstTest !== undefined);
  if (requests && from === 0) planBooking(links, parent, requests)(context.whole(), 0, 1);
  else if (requests) countByVisits(links, stores, from, requests, []);
  else {
    const sharing = links.sharing(parent, nest.runDepth);
    const depth = sharing[sharing.length - 1].depth + 1;
    if (!actAlikeBelow(links, tensor, sharing, depth)) return false;
    countByVisits(links, stores, depth, unsharedRequests(links, census, depth), sharing);
  }
  return true;
}

/** Whether PEs that share across the parallels, and have the same tile at `depth`, make the same requests in it. */
function actAlikeBelow(links: Links, tensor: number, sharing: readonly ParallelLevel[], depth: number): boolean {
  const { context } = links;
  const { nest } = context;
  const dealt = sharing.flatMap(({ cuts }) => indicesIn(cuts));
  const isPadded = context.footprints(tensor)[0].ranks.some(({ padded }) => padded);
  return (
    depth < nest.runDepth &&
    sharing.every((level) => nest.isEven(level.depth) && !(isPadded && selects(nest, level, tensor))) &&
    !links.tests
      .slice(depth + 1)
      .flat()
      .some(({ indices }) => intersects(indices, dealt))
  );
}

/** Books, to an instance of the store, the traffic of so many visits of a box. */
function planBooking(
  links: Links,
  store: Store,
  requests: Requests,
): (box: Box, instance: number, visits: number) => void {
  const { context } = links;
  const { nest } = context;
  const { tensor } = store.keep;
  const [access] = nest.accessesOf(tensor);
  const [firstTest] = readingTests(links, tensor);
  const executed = links.tests.flat();
  const asking = firstTest ? links.guardsOf(nest.runDepth, firstTest) : executed;
  const [present, nonZero] = [false, true].map((withData) => context.touches(access, nest.runDepth, withData));
  const { compressed, elementBits, nonZeroBits } = store.encoding;
  const demands: Demand[] = [
    { tests: asking, element: present, words: compressed ? 0 : 1, metadataBits: elementBits },
    { tests: asking, element: nonZero, words: 0, metadataBits: nonZeroBits },
    { tests: executed, element: nonZero, words: compressed ? 1 : 0, metadataBits: 0 },
  ].filter(({ words, metadataBits }) => words + metadataBits > 0);
  const counts = demands.map(requests);
  return (box, instance, visits) => {
    for (let place = 0; place < demands.length; place++) {
      const { words, metadataBits } = demands[place];
      const times = counts[place](box) * visits;
      store.add('reads', instance, times * words, times * metadataBits);
      if (nest.isOutput(tensor)) store.add('updates', instance, times * words, times * metadataBits);
    }
  };
}

/** Visits the blocks at `depth`, and counts inside them: once for all PEs that share across the given parallels. */
function countByVisits(
  links: Links,
  stores: readonly Store[],
  depth: number,
  requests: Requests,
  sharing: readonly ParallelLevel[],
): void {
  const { context } = links;
  const { nest } = context;
  const { tensor } = stores[0].keep;
  const [footprint] = context.footprints(tensor);
  const strides = nest.sizes.map((_, index) => footprint.strideOf(index));
  const bookings: ReturnType<typeof planBooking>[] = [];
  const grouping = new Grouping();
  const [firstTest] = readingTests(links, tensor);

  const run = (members: readonly Member[], { weight, droppedAt }: CohortWalk): void => {
    // The keeps inside a dropped item do not happen. The first keep is outside all loops.
    let place = stores.length - 1;
    while (stores[place].depth > droppedAt) place--;
    const book = (bookings[place] ??= planBooking(links, stores[place], requests));
    if (members.length > 1) grouping.clear(members.length);
    for (const member of members) {
      const { unit, box } = member;
      const corner = (): number => strides.reduce((total, stride, index) => total + stride * box.lo[index], 0);
      if (members.length > 1 && !grouping.add(shareKey(unit, sharing), corner())) continue;
      book(box, links.instanceOf(stores[place], member), weight);
    }
  };

  const levels = links.walkLevels(depth, sharing);
  const withData = stores.some(({ encoding }) => encoding.needs !== 'shape');
  const read = [...links.tests.flat(), ...context.touches(nest.accessesOf(tensor)[0], nest.runDepth, withData)];
  const after = firstTest && depth === nest.runDepth ? links.testsBefore(depth, firstTest) : links.tests[depth].length;
  new CohortWalk(context, {
    levels,
    dependence: links.dependence(levels, read, []),
    warmUps: 0,
    visitsDropped: firstTest !== undefined,
    actions: [{ depth, after, run }],
  }).run(0, context.whole());
}
