import type { Mapping } from '../../../language/model/design.js';
import { emptyCounts, type Counts } from '../counts.js';
import { kernel } from '../kernel/kernel.js';
import { checkLimits } from '../limits.js';
import { Nest } from '../nest.js';
import { openStores } from '../store.js';
import type { Tensor } from '../tensors/tensor.js';
import { Context, type SimulationOptions } from './context.js';
import { Census } from './counting/counter.js';
import { countProducts } from './products.js';
import { combineShares, type Share } from './shares.js';
import { canSlice, countAtoms, timeSlice } from './timing/slices.js';
import { timedLevels } from './timing/timed-level.js';
import { Timing } from './timing/timing.js';
import { Links } from './traffic/links.js';
import { measureOccupancy } from './traffic/occupancy.js';
import { countTraffic } from './traffic/traffic.js';
import { countUses } from './uses.js';

/** A part of a simulation that needs no other. */
type Task =
  | { kind: 'products' }
  | { kind: 'traffic'; tensor: number }
  | { kind: 'occupancy'; memory: number }
  | { kind: 'time'; slice: number };

const SLICES = 64;

/** One slice of time comes first, to show at once how long all will take. The others even out what is left. */
function tasksOf({ keeps }: Nest, slices: number): Task[] {
  const [first, ...others] = Array.from({ length: slices }, (_, slice): Task => ({ kind: 'time', slice }));
  return [
    first,
    ...[...new Set(keeps.map(({ tensor }) => tensor))].reverse().map((tensor): Task => ({ kind: 'traffic', tensor })),
    ...[...new Set(keeps.map(({ memory }) => memory))].map((memory): Task => ({ kind: 'occupancy', memory })),
    { kind: 'products' },
    ...others,
  ];
}

/** Counts what a mapping does with the given tensors, one for each of its workload's. */
export function simulate(mapping: Mapping, tensors: readonly Tensor[], options: SimulationOptions = {}): Counts {
  let next = 0;
  return combineShares(mapping, [runTasks(Nest.of(mapping), tensors, 1, () => next++, options)]);
}

export function countTasks(mapping: Mapping): number {
  return tasksOf(Nest.of(mapping), SLICES).length;
}

/**
 * Does tasks until `claim` gives a number that is not below `countTasks`. Any number of threads may do so at once;
 * if each task is claimed once, `combineShares` makes of their shares just what `simulate` gives.
 */
export function simulateShare(
  mapping: Mapping,
  tensors: readonly Tensor[],
  claim: () => number,
  options: SimulationOptions = {},
): Share {
  return runTasks(Nest.of(mapping), tensors, SLICES, claim, options);
}

function runTasks(
  nest: Nest,
  tensors: readonly Tensor[],
  slices: number,
  claim: () => number,
  options: SimulationOptions,
): Share {
  checkLimits(nest);
  kernel().trim(0);
  const context = new Context(nest, tensors, options);
  const counts = emptyCounts(nest);
  const census = new Census(context);
  const timing = new Timing(context, timedLevels(context));
  const links = new Links(context, timing);
  const stores = openStores(nest, tensors, counts);
  const isSliced = slices > 1 && canSlice(context, timing);
  const busySlices = isSliced ? Math.min(slices, countAtoms(context, timing)) : 1;
  const share: Share = { counts, losses: timing.losses.slots, slices: [], perWave: links.perWave, instances: [] };
  const tasks = tasksOf(nest, slices);
  for (let task = tasks.at(claim()); task; task = tasks.at(claim())) {
    if (task.kind === 'products') {
      countProducts(context, census, counts);
      counts.uses = countUses(links, census);
    } else if (task.kind === 'traffic') {
      const { tensor } = task;
      const own = stores.filter(({ keep }) => keep.tensor === tensor);
      countTraffic(links, census, own);
    } else if (task.kind === 'occupancy') {
      const { memory } = task;
      const own = stores.filter(({ keep }) => keep.memory === memory);
      counts.memories[memory].peakBits = measureOccupancy(links, own);
    } else if (isSliced) {
      const { slice } = task;
      const copies = Math.ceil(busySlices * (1 - slice / slices));
      share.slices.push(context.track(timing.trail, () => timeSlice(context, timing, slice, slices), copies));
    } else if (task.slice === 0) {
      counts.scheduleCycles = context.track(timing.trail, () => timing.time(0, context.whole(), 1));
    }
  }
  share.instances = counts.memories.map((_, memory) => stores.find(({ keep }) => keep.memory === memory)?.byInstance);
  return share;
}
