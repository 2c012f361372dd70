import { formatCount } from '../../../language/format.js';
import type { Mapping } from '../../../language/model/design.js';
import { DesignError } from '../design-error.js';
import { cloneBox, type Box } from '../engine/box.js';
import { Context, type SimulationOptions } from '../engine/context.js';
import { allHoldIn } from '../engine/counting/condition.js';
import { Nest } from '../nest.js';
import { startDelay } from '../systolic.js';
import type { Tensor } from '../tensors/tensor.js';
import { Schedule } from './schedule.js';

const MOST_DISTINCT = 2 ** 21;

/** For each overhead, the rounds that have it. */
export type RoundOverheads = Map<number, number>;

/** Of every round of the outermost `parallel` that has work: its time over the PEs' mean work, minus 1. */
export function roundOverheads(
  mapping: Mapping,
  tensors: readonly Tensor[],
  options: SimulationOptions,
): RoundOverheads {
  const nest = Nest.of(mapping);
  const rounds: RoundOverheads = new Map();
  const level = nest.parallels(0, nest.runDepth).at(0);
  if (!level) return rounds;
  const context = new Context(nest, tensors, options);
  const schedule = new Schedule(context);
  const { dependence } = schedule.timingAt(level.depth);
  // Every PE loses the same to fill and drain, which is no imbalance.
  const delay = startDelay(nest, level, level.pes - 1);

  const addRound = (box: Box, weight: number): void => {
    const { time, work } = schedule.round(level, box).dealing;
    if (work === 0) return;
    const overhead = (level.pes * (time - delay) - work) / work;
    rounds.set(overhead, (rounds.get(overhead) ?? 0) + weight);
    if (rounds.size <= MOST_DISTINCT) return;
    const message = `Its rounds have more than ${formatCount(MOST_DISTINCT)} different overheads. Cost a part of it.`;
    throw new DesignError('limit', message, level.end.source);
  };

  const visit = (depth: number, box: Box, weight: number): void => {
    context.tick();
    const { skips, cuts } = schedule.levels[depth];
    if (!allHoldIn(skips, box)) return;
    if (depth === level.depth) return addRound(box, weight);
    const [{ index, step }] = cuts;
    const piece = cloneBox(box);
    for (let lo = box.lo[index], alike: number; lo < box.hi[index]; lo += alike * step) {
      piece.lo[index] = lo;
      piece.hi[index] = Math.min(box.hi[index], lo + step);
      alike = dependence[depth + 1].alike(piece, index, step, box.hi[index]);
      visit(depth + 1, piece, weight * alike);
    }
  };
  visit(0, context.whole(), 1);
  return rounds;
}
