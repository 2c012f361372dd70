import type { Overlap, Phase, SharedBlock, StagedMapping } from '../../../language/model/design.js';
import { phasesIn } from '../../../language/model/stages.js';
import { emptyCounts } from '../counts.js';
import { Nest } from '../nest.js';
import { interpret } from '../reference/index.js';
import { ReferenceSchedule } from '../reference/schedule.js';
import { piecesOf, type Ranges } from '../reference/tiles.js';
import { timeOfShape } from '../visit-formulas.js';
import type { Tensor } from '../tensors/tensor.js';
import { sum } from '../totals.js';
import type { StagedCounts } from './counts.js';

/** The definition of the time of stages: visits every shared iteration. For small cases only. */
export function interpretStages(mapping: StagedMapping, tensors: readonly Tensor[]): StagedCounts {
  const { stages, body, workload } = mapping;
  const phases = phasesIn(body);
  const phaseCycles = phases.map(() => 0);
  const book = (phase: Phase, time: number): number => {
    phaseCycles[phases.indexOf(phase)] += time;
    return time;
  };

  const stageTime = (stage: number, depth: number, ranges: Ranges): number => {
    const nest = Nest.of(stages[stage].mapping);
    const own = ranges.map((range, index) => (nest.sizes[index] === 1 ? [0] : range));
    return new ReferenceSchedule(nest, tensors, emptyCounts(nest)).block(depth, own).time;
  };

  const overlapTime = (overlap: Overlap, depth: number, pieces: Ranges[]): number => {
    const turns: { stage: number; piece: number; done: number }[] = [];
    pieces.forEach((ranges, piece) => {
      for (const stage of overlap.stages) {
        const awaited = turns.filter(
          (turn) =>
            turn.piece < piece - overlap.slack ||
            stages[turn.stage].unit === stages[stage].unit ||
            (turn.piece === piece && stages[stage].after.includes(turn.stage)),
        );
        const start = Math.max(0, ...awaited.map(({ done }) => done));
        turns.push({ stage, piece, done: start + stageTime(stage, depth, ranges) });
      }
    });
    return Math.max(...turns.map(({ done }) => done));
  };

  const phaseTime = (phase: Phase, depth: number, ranges: Ranges): number => {
    if (phase.kind === 'stage') return stageTime(phase.stage, depth, ranges);
    if (phase.kind === 'overlap') return overlapTime(phase, depth, [ranges]);
    const [first] = phase.body.phases;
    const pieces = piecesOf(ranges, phase.cuts);
    const inner = depth + phase.cuts.length;
    if (first.kind === 'overlap' && first.slack > 0) return book(first, overlapTime(first, inner, pieces));
    return sum(pieces.map((piece) => blockTime(phase.body, inner, piece)));
  };

  const blockTime = (block: SharedBlock, depth: number, ranges: Ranges): number => {
    const time = sum(block.phases.map((phase) => book(phase, phaseTime(phase, depth, ranges))));
    const extents = ranges.map(({ length }) => length);
    return timeOfShape(block.takes, time, extents);
  };

  const whole = workload.indices.map(({ size }) => [...Array(size).keys()]);
  const scheduleCycles = blockTime(body, 0, whole);
  return { scheduleCycles, phaseCycles, stages: stages.map((stage) => interpret(stage.mapping, tensors)) };
}
