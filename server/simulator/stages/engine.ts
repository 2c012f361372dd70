import type { Phase, StagedMapping } from '../../../language/model/design.js';
import { phasesIn } from '../../../language/model/stages.js';
import type { Counts } from '../counts.js';
import type { SimulationOptions } from '../engine/context.js';
import { countTasks, simulate, simulateShare } from '../engine/engine.js';
import { combineShares } from '../engine/shares.js';
import { checkExact } from '../exactness.js';
import { simulationKey } from '../simulation-key.js';
import { timeOfShape } from '../visit-formulas.js';
import type { Tensor } from '../tensors/tensor.js';
import { sum } from '../totals.js';
import type { StagedCounts, StagedShare } from './counts.js';
import { OverlapRun } from './overlap.js';
import { needsWalk, SharedWalk, walkedLoops } from './shared-walk.js';
import { summarizeStages } from './summary.js';

export function simulateStages(
  mapping: StagedMapping,
  tensors: readonly Tensor[],
  options: SimulationOptions,
): StagedCounts {
  let next = 0;
  const { walked } = walkLoops(mapping, tensors, () => next++, options);
  const stages = mapping.stages.map((stage) => simulate(stage.mapping, tensors, options));
  return countsOf(mapping, stages, walked);
}

/** The walks come first, as they cannot be split. Then come the tasks of each stage in turn. */
export function countStageTasks(mapping: StagedMapping): number {
  return walkedLoops(mapping).length + sum(mapping.stages.map((stage) => countTasks(stage.mapping)));
}

/** The numbers that `claim` gives must rise. */
export function simulateStagesShare(
  mapping: StagedMapping,
  tensors: readonly Tensor[],
  claim: () => number,
  options: SimulationOptions,
): StagedShare {
  const { walked, nextTask } = walkLoops(mapping, tensors, claim, options);
  let task = nextTask;
  let end = walkedLoops(mapping).length;
  const stages = mapping.stages.map((stage) => {
    const first = end;
    end += countTasks(stage.mapping);
    if (task >= end) return undefined;
    // A task past this stage's ends its share, and is then the first of a later stage's.
    let claims = 0;
    const claimOwn = (): number => (claims++ === 0 ? task : (task = claim())) - first;
    return simulateShare(stage.mapping, tensors, claimOwn, options);
  });
  return { phaseCycles: walked, stages };
}

export function combineStageShares(mapping: StagedMapping, shares: readonly StagedShare[]): StagedCounts {
  const stages = mapping.stages.map((stage, place) =>
    combineShares(
      stage.mapping,
      shares.flatMap((share) => share.stages[place] ?? []),
    ),
  );
  const walked = phasesIn(mapping.body).map((_, place) => sum(shares.map(({ phaseCycles }) => phaseCycles[place])));
  return countsOf(mapping, stages, walked);
}

export function stagesKey({ workload, stages, body }: StagedMapping): string {
  const own = stages.map(({ mapping, after }) => [simulationKey(mapping), after]);
  return JSON.stringify([workload.indices, own, body], (key, value: unknown) => (key === 'source' ? undefined : value));
}

function walkLoops(
  mapping: StagedMapping,
  tensors: readonly Tensor[],
  claim: () => number,
  options: SimulationOptions,
): { walked: number[]; nextTask: number } {
  const phases = phasesIn(mapping.body);
  const loops = walkedLoops(mapping);
  const walked = phases.map(() => 0);
  let task = claim();
  for (; task < loops.length; task = claim()) {
    const { cycles } = new SharedWalk(mapping, loops[task], tensors, options);
    for (const [phase, time] of cycles) walked[phases.indexOf(phase)] = time;
  }
  return { walked, nextTask: task };
}

/** What needs no walk follows from the stages' own times. */
function countsOf(mapping: StagedMapping, stages: Counts[], walked: number[]): StagedCounts {
  const { body, workload } = mapping;
  const phases = phasesIn(body);
  const times = stages.map(({ scheduleCycles }) => scheduleCycles);
  const cyclesOf = (phase: Phase): number => {
    if (phase.kind === 'stage') return times[phase.stage];
    if (phase.kind === 'for' && !needsWalk(phase)) return sum(phase.body.phases.map(cyclesOf));
    const isOnce = phase.kind === 'overlap' && body.phases.includes(phase);
    return isOnce ? new OverlapRun(phase, mapping.stages).add(times) : walked[phases.indexOf(phase)];
  };
  const sizes = workload.indices.map(({ size }) => size);
  const scheduleCycles = timeOfShape(body.takes, sum(body.phases.map(cyclesOf)), sizes);
  const counts = { scheduleCycles, phaseCycles: phases.map(cyclesOf), stages };
  checkExact(summarizeStages(mapping, counts), mapping.source);
  return counts;
}
