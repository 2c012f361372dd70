import type { AnyMapping } from '../../language/model/design.js';
import type { Result } from '../../language/model/result.js';
import type { Diagnostic } from '../../language/model/source.js';
import { isStaged } from '../../language/model/stages.js';
import type { Counts as PlainCounts } from './counts.js';
import type { SimulationOptions } from './engine/context.js';
import * as engine from './engine/engine.js';
import * as estimates from './engine/estimate.js';
import * as shares from './engine/shares.js';
import * as keys from './simulation-key.js';
import type { StagedCounts, StagedShare } from './stages/counts.js';
import * as stages from './stages/engine.js';
import { stageCapacityErrors, summarizeStages } from './stages/summary.js';
import * as summary from './summary.js';
import type { Tensor } from './tensors/tensor.js';

export type { Counts as PlainCounts } from './counts.js';
export { DesignError } from './design-error.js';
export type { Progress, SimulationOptions } from './engine/context.js';
export type { Estimate } from './engine/estimate.js';
export { outlineOf } from './inspect/outline.js';
export { Inspector } from './stages/inspector.js';
export { wholeOutlineOf } from './stages/outline.js';
export { makeTensor } from './tensors/make-tensor.js';

/** Counts and shares go with the kind of mapping that they were made for. */
export type Counts = PlainCounts | StagedCounts;
export type Share = shares.Share | StagedShare;

/** Counts what a mapping does with the given tensors, one for each of its workload's. */
export function simulate(mapping: AnyMapping, tensors: readonly Tensor[], options: SimulationOptions = {}): Counts {
  if (isStaged(mapping)) return stages.simulateStages(mapping, tensors, options);
  return engine.simulate(mapping, tensors, options);
}

export function countTasks(mapping: AnyMapping): number {
  return isStaged(mapping) ? stages.countStageTasks(mapping) : engine.countTasks(mapping);
}

export function simulateShare(
  mapping: AnyMapping,
  tensors: readonly Tensor[],
  claim: () => number,
  options: SimulationOptions = {},
): Share {
  if (isStaged(mapping)) return stages.simulateStagesShare(mapping, tensors, claim, options);
  return engine.simulateShare(mapping, tensors, claim, options);
}

export function combineShares(mapping: AnyMapping, parts: readonly Share[]): Counts {
  if (isStaged(mapping)) return stages.combineStageShares(mapping, parts as StagedShare[]);
  return shares.combineShares(mapping, parts as shares.Share[]);
}

/** Stages are not sampled. */
export function estimateCycles(
  mapping: AnyMapping,
  tensors: readonly Tensor[],
  options: Parameters<typeof estimates.estimateCycles>[2],
): estimates.Estimate | undefined {
  return isStaged(mapping) ? undefined : estimates.estimateCycles(mapping, tensors, options);
}

export function simulationKey(mapping: AnyMapping): string {
  return isStaged(mapping) ? stages.stagesKey(mapping) : keys.simulationKey(mapping);
}

export function summarize(mapping: AnyMapping, counts: Counts): Result {
  if (isStaged(mapping)) return summarizeStages(mapping, counts as StagedCounts);
  return summary.summarize(mapping, counts as PlainCounts);
}

export function capacityErrors(mapping: AnyMapping, counts: Counts): Diagnostic[] {
  if (isStaged(mapping)) return stageCapacityErrors(mapping, counts as StagedCounts);
  return summary.capacityErrors(mapping, counts as PlainCounts);
}

/** The counts of each of `plainMappingsOf` the mapping. */
export function plainCountsOf(counts: Counts): PlainCounts[] {
  return 'stages' in counts ? counts.stages : [counts];
}
