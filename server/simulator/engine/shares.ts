import type { Mapping } from '../../../language/model/design.js';
import { emptyCounts, levelLosses, type Counts } from '../counts.js';
import { checkExact } from '../exactness.js';
import { isParallel, Nest } from '../nest.js';
import { Dealing } from '../policies/dealing.js';
import { deal } from '../policies/index.js';
import { busiestOf, type InstanceBits } from '../store.js';
import { summarize } from '../summary.js';
import { timeOfShape } from '../visit-formulas.js';
import type { TimeSlice } from './timing/slices.js';
import { Losses } from './timing/timed-level.js';

/** Traffic of `run` that happens once per wave of the innermost `pack`, whose number only the schedule knows. */
export interface WaveTraffic {
  /** A place in `Nest.keeps`. */
  keep: number;
  words: number;
  metadataBits: number;
}

/** What one thread found. It is plain data, and adds to the other threads'. */
export interface Share {
  counts: Counts;
  losses: Float64Array;
  slices: TimeSlice[];
  perWave: WaveTraffic[];
  /** By memory. */
  instances: (InstanceBits | undefined)[];
}

export function combineShares(mapping: Mapping, shares: readonly Share[]): Counts {
  const nest = Nest.of(mapping);
  const counts = emptyCounts(nest);
  const losses = new Losses(nest.levels.length);
  for (const share of shares) {
    addInto(counts, share.counts);
    losses.addAll({ slots: share.losses }, 1);
  }
  const slices = shares.flatMap((share) => share.slices);
  if (slices.length > 0) counts.scheduleCycles = joinSlices(nest, slices, losses);
  counts.levels.forEach((level, depth) => levelLosses.forEach((kind) => (level[kind] = losses.get(depth, kind))));
  for (const traffic of shares.flatMap(({ perWave }) => perWave)) addWaves(nest, counts, traffic);
  counts.memories.forEach((memory, place) => {
    const parts = shares.flatMap(({ instances }) => instances[place] ?? []);
    if (parts.length > 0) memory.busiest = busiestOf(parts);
  });
  checkExact(summarize(mapping, counts), mapping.source);
  return counts;
}

/** Adds each number of `part` to the one in the same place of `total`. */
function addInto<Tree extends object>(total: Tree, part: Tree): void {
  for (const key of Object.keys(part) as (keyof Tree)[]) {
    const value = part[key];
    if (typeof value === 'number') (total[key] as number) += value;
    else addInto(total[key] as object, value as object);
  }
}

function joinSlices(nest: Nest, slices: readonly TimeSlice[], losses: Losses): number {
  const [level] = nest.levels;
  let body = 0;
  if (isParallel(level)) {
    const times = new Float64Array(nest.mostPieces(0));
    for (const slice of slices) if ('times' in slice) times.set(slice.times, slice.firstItem);
    const dealing = deal(level.end.policy, times, times.length, new Dealing(level.pes, false));
    losses.addDealing(level, dealing, 1);
    body = dealing.time;
  } else for (const slice of slices) if ('time' in slice) body += slice.time;
  const time = timeOfShape(level.takes, body, nest.sizes);
  losses.addOverhead(level, time - body);
  return time;
}

function addWaves(nest: Nest, counts: Counts, { keep, words, metadataBits }: WaveTraffic): void {
  const pack = nest.runDepth - 1;
  const waves = (counts.executed + counts.levels[pack].unfilled) / nest.levels[pack].pes;
  const traffic = counts.keeps[keep];
  traffic.reads += waves * words;
  traffic.metadataBits.reads += waves * metadataBits;
  if (!nest.isOutput(nest.keeps[keep].tensor)) return;
  traffic.updates += waves * words;
  traffic.metadataBits.updates += waves * metadataBits;
}
