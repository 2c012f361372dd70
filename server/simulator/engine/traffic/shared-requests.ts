import { isParallel, type ParallelLevel } from '../../nest.js';
import { mayOverlap } from '../../sharing.js';
import { popcount } from '../../tensors/mask.js';
import { product } from '../../tensors/tensor.js';
import { extentsOf, type Box } from '../box.js';
import type { Context } from '../context.js';
import { essential, footprintsOf, type Condition } from '../counting/condition.js';
import { planCounter } from '../counting/counter.js';
import { gridLayout, gridPoints, rowWords32, rowWriter } from '../counting/rows.js';
import { indicesIn, intersects, linkedGroups } from '../index-groups.js';
import { CohortWalk, shareKey, type Member } from './cohort-walk.js';
import { dealerByCount } from './work-lists.js';

/** The parallels that decide who shares a request of `run`, all of which deal by the count of items alone. */
export interface Multicast {
  tensor: number;
  dealt: ParallelLevel[];
  sharing: ParallelLevel[];
}

/**
 * Counts, in a box at depth `from`, the requests for which all conditions hold at some PE of those that share it.
 * Indices that neither a subscript, a loop nor a condition ties together are counted apart and multiplied.
 */
export function planSharedRequests(
  context: Context,
  multicast: Multicast,
  given: readonly Condition[],
  from: number,
): (box: Box) => number {
  const { nest } = context;
  const { tensor, dealt, sharing } = multicast;
  const conditions = essential(given);
  const all = [...nest.sizes.keys()];
  const ties = [...context.footprints(tensor)[0].ranks.map(({ terms }) => terms), ...dealt.map(({ cuts }) => cuts)];
  const overlapping = sharing.filter((level) => mayOverlap(nest, level, tensor)).flatMap(({ cuts }) => indicesIn(cuts));
  const walked = linkedGroups(all, ties.map(indicesIn)).filter((group) => intersects(group, overlapping));
  const clusters = linkedGroups(all, [...walked, ...conditions.map(({ indices }) => indices)]);
  const constant = conditions.filter(({ indices }) => indices.length === 0);
  const factors = clusters.map((cluster) => {
    const own = conditions.filter(({ indices }) => intersects(indices, cluster));
    const shared = walked.flat().filter((index) => cluster.includes(index));
    if (shared.length === 0) return planCounter(context, own, from, nest.runDepth, cluster).count;
    const free = cluster.filter((index) => !shared.includes(index));
    return planGroups(context, multicast, own, from, shared, free);
  });
  return (box) =>
    constant.every((condition) => condition.holdsAt(box)) ? product(factors.map((count) => count(box))) : 0;
}

/** Walks the `shared` indices to find who shares with whom; each such group is counted for all `free` ones at once. */
function planGroups(
  context: Context,
  { tensor, dealt, sharing }: Multicast,
  conditions: readonly Condition[],
  from: number,
  shared: readonly number[],
  free: readonly number[],
): (box: Box) => number {
  const { nest } = context;
  const [footprint] = context.footprints(tensor);
  const strides = shared.map((index) => footprint.strideOf(index));
  const unions = new Map<number, UnionCounter>();
  const groups = new Map<number, Map<number, Member[]>>();
  let countUnion: UnionCounter;
  let total = 0;

  const countGroups = (members: readonly Member[], { weight }: CohortWalk): void => {
    groups.clear();
    for (const member of members) {
      const key = shareKey(member.unit, sharing);
      const element = strides.reduce((sum, stride, place) => sum + stride * member.box.lo[shared[place]], 0);
      let byElement = groups.get(key);
      if (!byElement) groups.set(key, (byElement = new Map()));
      if (!byElement.get(element)?.push(member)) byElement.set(element, [member]);
    }
    for (const byElement of groups.values())
      for (const group of byElement.values()) total += weight * countUnion(group);
  };

  const walk = new CohortWalk(context, {
    levels: nest.levels.map((level) => {
      const cuts = level.cuts.filter(({ index }) => shared.includes(index));
      const deals = isParallel(level) && dealt.includes(level) && cuts.length > 0;
      const parallel = deals ? { level, deal: dealerByCount(context, level), together: true } : undefined;
      return { cuts, tests: [], parallel };
    }),
    actions: [{ depth: nest.runDepth, after: 0, run: countGroups }],
    dependence: context
      .dependence(footprintsOf(conditions))
      .including(conditions.flatMap(({ element, indices }) => (element ? [] : indices))),
    warmUps: 0,
  });

  return (box) => {
    const key = context.keys.shape(box);
    countUnion = unions.get(key) ?? planUnion(context, conditions, free, extentsOf(box));
    unions.set(key, countUnion);
    total = 0;
    walk.run(from, box);
    return total;
  };
}

/** Counts the values of the free indices at which the conditions hold for any member. */
type UnionCounter = (group: readonly Member[]) => number;

interface Row {
  words: Int32Array;
  count: number;
}

function planUnion(
  context: Context,
  conditions: readonly Condition[],
  free: readonly number[],
  extents: readonly number[],
): UnionCounter {
  const packed = largestRow(free, extents, context.tuning.rowLimit);
  const axesOf = (indices: readonly number[]): { index: number; count: number; step: number }[] =>
    indices.map((index) => ({ index, count: extents[index], step: 1 }));
  const layout = gridLayout(axesOf(packed), extents.length);
  const outer = free.filter((index) => !packed.includes(index));
  const shifts = gridPoints(axesOf(outer), extents.length);
  const length = rowWords32(layout);
  const scalars = conditions.filter(({ indices }) => !intersects(indices, packed));
  const readers = conditions
    .filter((condition) => !scalars.includes(condition))
    .map((condition) => {
      const write = rowWriter(condition, layout);
      const cache = new Map<number, Row>();
      return (corner: number[]): Row => {
        const key = context.keys.position(corner, condition.indices);
        let row = cache.get(key);
        if (!row) {
          if (cache.size * (length + 64) > context.tuning.cacheNumbers) cache.clear();
          const words = new Int32Array(length);
          write(corner, words, 0);
          cache.set(key, (row = { words, count: countBits(words) }));
        }
        return row;
      };
    });
  const point: Box = { lo: [...extents], hi: [] };
  const union = new Int32Array(length);

  /** The rows of each member that passes the other conditions, without immediate repeats. */
  const rowsOf = (group: readonly Member[], shift: readonly number[]): Row[][] => {
    const found: Row[][] = [];
    for (const { box } of group) {
      for (let index = 0; index < shift.length; index++) point.lo[index] = box.lo[index] + shift[index];
      if (!scalars.every((condition) => condition.holdsAt(point))) continue;
      if (readers.length === 0) return [[]];
      const rows = readers.map((read) => read(point.lo));
      if (!found.at(-1)?.every((row, place) => row === rows[place])) found.push(rows);
    }
    return found;
  };

  return (group) => {
    let total = 0;
    for (const shift of shifts) {
      const found = rowsOf(group, shift);
      context.tick(group.length);
      if (found.length === 0) continue;
      if (found.length === 1 && readers.length <= 1) total += found[0].at(0)?.count ?? 1;
      else {
        union.fill(0);
        for (const rows of found) orCommon(union, rows);
        total += countBits(union);
        context.tick((found.length * length) >>> 6);
      }
    }
    return total;
  };
}

function orCommon(union: Int32Array, rows: readonly Row[]): void {
  const first = rows[0].words;
  const last = rows[rows.length - 1].words;
  if (rows.length <= 2) for (let at = 0; at < union.length; at++) union[at] |= first[at] & last[at];
  else for (let at = 0; at < union.length; at++) union[at] |= rows.reduce((word, row) => word & row.words[at], -1);
}

function countBits(words: Int32Array): number {
  let count = 0;
  for (let at = 0; at < words.length; at++) count += popcount(words[at]);
  return count;
}

/** The indices whose ranges together make the longest row that is not too long; at least one, if there is any. */
function largestRow(indices: readonly number[], extents: readonly number[], most: number): number[] {
  const size = (chosen: number[]): number => product(chosen.map((index) => extents[index]));
  let choices: number[][] = [[]];
  for (const index of indices.toSorted((a, b) => extents[b] - extents[a]).slice(0, 8)) {
    const longer = choices.map((chosen) => [...chosen, index]);
    choices = [...choices, ...longer.filter((chosen) => chosen.length === 1 || size(chosen) <= most)];
  }
  return choices.reduce((best, chosen) => (size(chosen) > size(best) ? chosen : best));
}
