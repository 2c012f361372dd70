import type { Mapping } from '../../../language/model/design.js';
import { emptyCounts, levelLosses, type Counts } from '../counts.js';
import { kernel } from '../kernel/kernel.js';
import { checkLimits } from '../limits.js';
import { Nest } from '../nest.js';
import { openStores, recordBusiest } from '../store.js';
import { checkExact } from '../summary.js';
import type { Tensor } from '../tensors/tensor.js';
import { Context, type SimulationOptions } from './context.js';
import { Census } from './counting/counter.js';
import { timedLevels } from './timing/timed-level.js';
import { Timing } from './timing/timing.js';
import { Links } from './traffic/links.js';
import { measureOccupancy } from './traffic/occupancy.js';
import { countTraffic } from './traffic/traffic.js';

/** Counts what a mapping does with the given tensors, one for each of its workload's. */
export function simulate(mapping: Mapping, tensors: readonly Tensor[], options: SimulationOptions = {}): Counts {
  const nest = new Nest(mapping);
  checkLimits(nest);
  const context = new Context(nest, tensors, options);
  kernel().trim(0);
  const counts = emptyCounts(nest);
  const census = new Census(context);

  const timing = new Timing(context, timedLevels(context));
  counts.scheduleCycles = timing.time(0, context.whole(), 1);
  counts.levels.forEach((level, depth) =>
    levelLosses.forEach((kind) => (level[kind] = timing.losses.get(depth, kind))),
  );
  countProducts(context, census, counts);

  const links = new Links(context, timing);
  const stores = openStores(nest, tensors, counts);
  for (const tensor of new Set(nest.keeps.map((keep) => keep.tensor))) {
    const own = stores.filter(({ keep }) => keep.tensor === tensor);
    countTraffic(links, census, own);
  }
  for (const memory of new Set(nest.keeps.map((keep) => keep.memory))) {
    const own = stores.filter(({ keep }) => keep.memory === memory);
    counts.memories[memory].peakBits = measureOccupancy(links, own);
  }
  recordBusiest(stores, counts);
  checkExact(mapping, counts);
  return counts;
}

/** None of these depends on how items are dealt, or in which order. */
function countProducts(context: Context, census: Census, counts: Counts): void {
  const { levels, runDepth, mapping } = context.nest;
  const { output, factors } = mapping.workload;
  const operands = factors.flatMap((factor) => context.touches(factor, runDepth, true));
  counts.effectual = census.count([...operands, ...context.touches(output, runDepth, false)]);

  const passing = context.passingAbove(runDepth + 1, ['skip']);
  counts.executed = census.count(passing);
  let gate = 0;
  for (const { depth, statements } of levels) {
    for (const statement of statements.filter(({ kind }) => kind === 'gate')) {
      passing.push(...context.passing(depth, [statement]));
      const left = census.count(passing);
      counts.gated[gate++] = counts.executed - left;
      counts.executed = left;
    }
    const reaching = context.passingAbove(depth + 1, ['skip']);
    counts.levels[depth].visits = census.count(reaching, depth);
    counts.levels[depth].pieces = census.count(reaching, Math.min(depth + 1, runDepth));
  }
}
