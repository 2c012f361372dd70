import { isParallel, type ParallelLevel } from '../../nest.js';
import { mayOverlap } from '../../sharing.js';
import { product } from '../../tensors/tensor.js';
import { cloneBox, copyBox, extentsOf, type Box } from '../box.js';
import { allHoldAt, essential, footprintsOf, type Condition } from '../counting/condition.js';
import { planCounter } from '../counting/counter.js';
import { indicesIn, intersects, linkedGroups } from '../index-groups.js';
import { CohortWalk, shareKey, type Member } from './cohort-walk.js';
import { Grouping } from './grouping.js';
import type { Links } from './links.js';
import { UnionCounter } from './union-counter.js';
import { dealerByCount, dealerOf, type Dealer } from './work-lists.js';

/** Who shares the requests of `run` for a tensor. */
export interface Multicast {
  tensor: number;
  /** The parallels whose lists decide it, those of them whose lists depend on the data, and those that share. */
  dealt: ParallelLevel[];
  dynamic: ParallelLevel[];
  sharing: ParallelLevel[];
  /** Items that `pack` drops make requests too. */
  droppedAsk: boolean;
}

/** The indices that must be walked to find the groups, split into those that nothing ties together. */
export function walkedIndices(links: Links, { tensor, dealt, dynamic, sharing }: Multicast): number[][] {
  const { nest } = links.context;
  const all = [...nest.sizes.keys()];
  const ties = [
    ...links.context.footprints(tensor)[0].ranks.map(({ terms }) => indicesIn(terms)),
    ...dealt.map(({ cuts }) => indicesIn(cuts)),
    ...dynamic.map(({ depth, cuts }) => [
      ...indicesIn(cuts),
      ...all.filter((index) => links.timing.dependence[depth + 1].placed[index] || nest.longest(depth, index) > 1),
    ]),
  ];
  const overlapping = sharing.filter((level) => mayOverlap(nest, level, tensor)).flatMap(({ cuts }) => indicesIn(cuts));
  return linkedGroups(all, ties).filter((group) => intersects(group, overlapping));
}

/**
 * Counts, in a box at depth `from`, the requests for which all conditions hold at some PE of those that share it.
 * Indices that neither a subscript, a loop nor a condition ties together are counted apart and multiplied.
 */
export function planSharedRequests(
  links: Links,
  multicast: Multicast,
  given: readonly Condition[],
  from: number,
): (box: Box) => number {
  const { context } = links;
  const { nest } = context;
  const conditions = essential(given);
  const walked = walkedIndices(links, multicast);
  const clusters = linkedGroups([...nest.sizes.keys()], [...walked, ...conditions.map(({ indices }) => indices)]);
  const constant = conditions.filter(({ indices }) => indices.length === 0);
  const factors = clusters.map((cluster) => {
    const own = conditions.filter(({ indices }) => intersects(indices, cluster));
    const shared = walked.flat().filter((index) => cluster.includes(index));
    if (shared.length === 0) return planCounter(context, own, from, nest.runDepth, cluster).count;
    const free = cluster.filter((index) => !shared.includes(index));
    return planGroups(links, multicast, own, from, shared, free);
  });
  return (box) => (allHoldAt(constant, box) ? product(factors.map((count) => count(box))) : 0);
}

/** Walks the `shared` indices to find who shares with whom; each such group is counted for all `free` ones at once. */
function planGroups(
  links: Links,
  { tensor, dealt, dynamic, sharing, droppedAsk }: Multicast,
  conditions: readonly Condition[],
  from: number,
  shared: readonly number[],
  free: readonly number[],
): (box: Box) => number {
  const { context, timing } = links;
  const { nest } = context;
  const [footprint] = context.footprints(tensor);
  const strides = shared.map((index) => footprint.strideOf(index));
  const counters = new Map<number, UnionCounter>();
  const grouping = new Grouping();
  let counter: UnionCounter;
  let total = 0;

  const countGroups = (members: readonly Member[], { weight }: CohortWalk): void => {
    grouping.clear(members.length);
    for (const { unit, box } of members) {
      let element = 0;
      for (let place = 0; place < shared.length; place++) element += strides[place] * box.lo[shared[place]];
      grouping.add(shareKey(unit, sharing), element);
    }
    const { groups, heads, next } = grouping;
    for (let group = 0; group < groups; group++) total += weight * counter.count(members, heads[group], next);
  };

  const dealerFor = (level: ParallelLevel): Dealer => {
    if (!dynamic.includes(level)) return dealerByCount(context, level);
    const deal = dealerOf(context, timing, level);
    const others = [...nest.sizes.keys()].filter((index) => !shared.includes(index));
    const visit = cloneBox(context.whole());
    // The other indices are down to one value here, and it does not matter which.
    return (box) => {
      copyBox(box, visit);
      for (const index of others) visit.hi[index] = visit.lo[index] + 1;
      return deal(visit);
    };
  };

  const timed = dynamic.flatMap(({ depth }) => shared.filter((index) => timing.dependence[depth + 1].placed[index]));
  const coarse = conditions.flatMap(({ element, indices }) => (element ? [] : indices));
  const walk = new CohortWalk(context, {
    levels: nest.levels.map((level) => {
      const cuts = level.cuts.filter(({ index }) => shared.includes(index));
      const deals = isParallel(level) && dealt.includes(level) && cuts.length > 0;
      return { cuts, tests: [], parallel: deals ? { level, deal: dealerFor(level), together: true } : undefined };
    }),
    actions: [{ depth: nest.runDepth, after: 0, run: countGroups }],
    dependence: context.dependence(footprintsOf(conditions)).including([...timed, ...coarse]),
    warmUps: 0,
    visitsDropped: droppedAsk,
  });

  return (box) => {
    const key = context.keys.shape(box);
    counter = counters.get(key) ?? new UnionCounter(context, conditions, free, extentsOf(box));
    counters.set(key, counter);
    total = 0;
    walk.run(from, box);
    return total;
  };
}
