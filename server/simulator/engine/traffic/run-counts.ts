import type { ParallelLevel } from '../../nest.js';
import { policyOf } from '../../policies/index.js';
import { sharesAcross } from '../../sharing.js';
import type { Store } from '../../store.js';
import type { Box } from '../box.js';
import { essential, type Condition } from '../counting/condition.js';
import { planCounter, type Census } from '../counting/counter.js';
import { summedLevels } from '../timing/timed-level.js';
import { Timing } from '../timing/timing.js';
import { CohortWalk } from './cohort-walk.js';
import type { Links } from './links.js';
import { readingTests } from './run-visits.js';
import { planSharedRequests, walkedIndices, type Multicast } from './shared-requests.js';
import { dealsByCount, mayDrop } from './work-lists.js';

type Count = (box: Box) => number;

/** Requests by the products that pass `tests`, for elements of which `element` holds, and what each one moves. */
interface Demand {
  tests: readonly Condition[];
  element: readonly Condition[];
  words: number;
  metadataBits: number;
}

type Requests = (demand: Demand) => Count;

/** Counts the traffic of `run` for one tensor without visiting products, or returns false if it cannot. */
export function countRunTraffic(links: Links, census: Census, stores: readonly Store[]): boolean {
  const { context, timing } = links;
  const { nest } = context;
  const parent = stores[stores.length - 1];
  const { tensor } = parent.keep;
  const [access, ...others] = nest.accessesOf(tensor);
  const [firstTest] = readingTests(links, tensor);
  if (others.length > 0) return false;
  if (firstTest) {
    // A test is served by another memory than `run` if it comes before the keep, or if `pack` drops the keep.
    const { statements } = nest.levels[nest.runDepth];
    if (statements.indexOf(parent.keep.statement) > statements.indexOf(firstTest)) return false;
    if (nest.parallels(0, parent.depth).some((level) => mayDrop(timing, level))) return false;
  }
  const from = parent.byInstance ? parent.depth : 0;
  const requests = planRequests(links, census, parent, from, firstTest !== undefined);
  if (!requests) return false;

  const executed = links.tests.flat();
  const asking = firstTest ? links.guardsOf(nest.runDepth, firstTest) : executed;
  const present = context.touches(access, nest.runDepth, false);
  const nonZero = context.touches(access, nest.runDepth, true);
  const { compressed, elementBits, nonZeroBits } = parent.encoding;
  const demands: Demand[] = [
    { tests: asking, element: present, words: compressed ? 0 : 1, metadataBits: elementBits },
    { tests: asking, element: nonZero, words: 0, metadataBits: nonZeroBits },
    { tests: executed, element: nonZero, words: compressed ? 1 : 0, metadataBits: 0 },
  ].filter(({ words, metadataBits }) => words + metadataBits > 0);
  const counts = demands.map(requests);
  const book = (box: Box, instance: number, weight: number): void => {
    let moved = 0;
    let metadata = 0;
    demands.forEach(({ words, metadataBits }, place) => {
      const times = counts[place](box) * weight;
      moved += times * words;
      metadata += times * metadataBits;
    });
    parent.add('reads', instance, moved, metadata);
    if (nest.isOutput(tensor)) parent.add('updates', instance, moved, metadata);
  };
  if (from === 0) {
    book(context.whole(), 0, 1);
    return true;
  }
  const levels = links.walkLevels(from, []);
  new CohortWalk(context, {
    levels,
    dependence: links.dependence(levels, [...executed, ...(compressed ? nonZero : present)], []),
    warmUps: 0,
    actions: [
      {
        depth: from,
        after: links.testsBefore(from, parent.keep.statement),
        run: (members, { weight }) => members.forEach((one) => book(one.box, links.instanceOf(parent, one), weight)),
      },
    ],
  }).run(0, context.whole());
  return true;
}

function planRequests(
  links: Links,
  census: Census,
  parent: Store,
  from: number,
  isTested: boolean,
): Requests | undefined {
  const { context, timing } = links;
  const { nest } = context;
  const { runDepth } = nest;
  const { tensor } = parent.keep;
  const unshared: Requests = ({ tests, element }) =>
    from === 0
      ? () => census.count([...tests, ...element])
      : planCounter(context, [...tests, ...element], from, runDepth).count;
  const sharing = links.sharing(parent, runDepth);
  if (sharing.length === 0) return unshared;

  // PEs in step whose items have one shape do the same below, however the loops there deal.
  const areCongruent = sharing.every(({ depth }) => nest.isEven(depth));
  const dealt = nest
    .parallels(sharing[0].depth, runDepth)
    .filter((level) => !areCongruent || sharesAcross(nest, level, runDepth, tensor));
  const dynamic = dealt.filter((level) => !dealsByCount(context, timing, level, !isTested));
  const [pack] = sharing;
  const { skips, takes } = timing.levels[runDepth];
  const isLast = pack.depth === runDepth - 1 && policyOf(pack.end.policy).lockStep;
  if (dynamic.length === 0 || !isLast || takes || links.tests[runDepth].length > skips.length) {
    const multicast = { tensor, dealt, dynamic, sharing, droppedAsk: isTested };
    if (!suitsGroups(links, multicast)) return undefined;
    return ({ tests, element }) => planSharedRequests(links, multicast, [...tests, ...element], from);
  }
  // The products of a wave share one request, and each dropped item that asks makes its own.
  return (demand) => {
    const waves = planWaves(links, parent, pack, demand, from);
    const asking = unshared(demand);
    const executed = unshared({ ...demand, tests: links.tests.flat() });
    return (box) => waves(box) + asking(box) - executed(box);
  };
}

function suitsGroups(links: Links, multicast: Multicast): boolean {
  const { context, timing } = links;
  const { nest } = context;
  const [access] = nest.accessesOf(multicast.tensor);
  const read = [...links.tests.flat(), ...context.touches(access, nest.runDepth, true)];
  if (read.some(({ isSparse }) => isSparse)) return false;
  if (multicast.dynamic.length === 0) return true;
  // The groups' walk also deals visits that are skipped, in which a `takes` might fail. And it must save something.
  const walked = walkedIndices(links, multicast).flat();
  const isTaken = timing.levels.slice(multicast.dynamic[0].depth + 1).some(({ takes }) => takes);
  return !isTaken && nest.sizes.some((size, index) => size > 2 && !walked.includes(index));
}

/** The waves of a `pack` around `run`: the time of the same nest with no other `parallel` and no `takes`. */
function planWaves(links: Links, parent: Store, pack: ParallelLevel, demand: Demand, from: number): Count {
  const { context, timing } = links;
  const { element, words, metadataBits } = demand;
  const skips = timing.levels.flatMap((level) => level.skips);
  if (from === 0 && essential([...links.tests.flat(), ...element]).every((condition) => skips.includes(condition))) {
    // These are the schedule's own waves.
    links.perWave.push({ keep: context.nest.keeps.indexOf(parent.keep), words, metadataBits });
    return () => 0;
  }
  const levels = summedLevels(timing.levels, (depth) => links.tests[depth]);
  levels[pack.depth] = {
    ...levels[pack.depth],
    pes: pack.pes,
    end: pack.end,
    skips: [...links.tests[pack.depth], ...element],
  };
  const waves = new Timing(context, levels);
  return (box) => context.track(waves.trail, () => waves.time(from, box, 0));
}
