import type { ParallelLevel } from '../../nest.js';
import { policyOf } from '../../policies/index.js';
import { sharesAcross } from '../../sharing.js';
import type { Store } from '../../store.js';
import type { Box } from '../box.js';
import { essential, type Condition } from '../counting/condition.js';
import type { Census } from '../counting/counter.js';
import { productCounter, summedLevels } from '../timing/summed.js';
import { Timing } from '../timing/timing.js';
import type { Links } from './links.js';
import { planSharedRequests, walkedIndices, type Multicast } from './shared-requests.js';
import { dealsByCount } from './work-lists.js';

type Count = (box: Box) => number;

/** Requests by the products that pass `tests`, for elements of which `element` holds, and what each one moves. */
export interface Demand {
  tests: readonly Condition[];
  element: readonly Condition[];
  words: number;
  metadataBits: number;
}

export type Requests = (demand: Demand) => Count;

/** One request for each product, in boxes at depth `from` that have passed the tests above it. */
export function unsharedRequests({ context, timing, tests: byDepth }: Links, census: Census, from: number): Requests {
  const passed = byDepth.slice(0, from).flat();
  return ({ tests, element }) => {
    if (from === 0) return () => census.count([...tests, ...element]);
    const open = [...tests, ...element].filter((condition) => !passed.includes(condition));
    const counter = productCounter(context, timing.levels, open, from);
    return (box) => counter.time(from, box, 0);
  };
}

/** A way to count the requests to `parent` in boxes at depth `from`, sharing included, if there is a quick one. */
export function planRequests(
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
  const unshared = unsharedRequests(links, census, from);
  const sharing = links.sharing(parent, runDepth);
  if (sharing.length === 0) return unshared;

  // PEs in step whose items have one shape do the same below, however the loops there deal.
  const areCongruent = sharing.every(({ depth }) => nest.isEven(depth));
  const dealt = nest
    .parallels(sharing[0].depth, runDepth)
    .filter((level) => !areCongruent || sharesAcross(nest, level, runDepth, tensor));
  const dynamic = dealt.filter((level) => !dealsByCount(context, timing, level, !isTested));
  const [pack] = sharing;
  const { skips, addsTime } = timing.levels[runDepth];
  const isLast = pack.depth === runDepth - 1 && policyOf(pack.end.policy).lockStep;
  if (dynamic.length === 0 || !isLast || addsTime || links.tests[runDepth].length > skips.length) {
    const multicast = { tensor, dealt, dynamic, sharing, droppedAsk: isTested };
    if (!suitsGroups(links, multicast)) return undefined;
    // A box that is counted has passed the tests down to its own block.
    const passed = from > 0 && from < runDepth ? links.tests.slice(0, from + 1).flat() : [];
    return ({ tests, element }) => {
      const open = [...tests, ...element].filter((condition) => !passed.includes(condition));
      const count = planSharedRequests(links, multicast, open, from);
      return open.length === 0 && dynamic.length === 0 ? onceForEachShape(links, count) : count;
    };
  }
  // The products of a wave share one request, and each dropped item that asks makes its own.
  return (demand) => {
    const waves = planWaves(links, parent, pack, demand, from);
    const asking = unshared(demand);
    const executed = unshared({ ...demand, tests: links.tests.flat() });
    return (box) => waves(box) + asking(box) - executed(box);
  };
}

function onceForEachShape({ context }: Links, count: Count): Count {
  const known = new Map<number, number>();
  return (box) => {
    const key = context.keys.shape(box);
    let requests = known.get(key);
    if (requests === undefined) known.set(key, (requests = count(box)));
    return requests;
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
  const isTaken = timing.levels.slice(multicast.dynamic[0].depth + 1).some(({ isOpaque, takes }) => isOpaque || takes);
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
    end: { ...pack.end, systolic: undefined },
    skips: [...links.tests[pack.depth], ...element],
  };
  const waves = new Timing(context, levels);
  return (box) => context.track(waves.trail, () => waves.time(from, box, 0));
}
