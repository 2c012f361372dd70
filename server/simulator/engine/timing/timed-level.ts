import type { LevelLoss } from '../../counts.js';
import type { Level } from '../../nest.js';
import { timingIndices } from '../../sharing.js';
import { countedIn, followsFromShape, indicesRead } from '../../visit-formulas.js';
import type { Context } from '../context.js';
import type { Condition } from '../counting/condition.js';
import type { Dealing } from '../../policies/dealing.js';

/** A level as far as time goes. */
export interface TimedLevel extends Level {
  /** What must hold for the block to go on to its loop. */
  skips: Condition[];
  /** The tensors whose non-zeros its `takes` counts. */
  counted: number[];
  /** Indices whose place matters, other than through those tensors: to the block, or to the estimate of its time. */
  placedBy: number[];
  /** Its visits must be timed one by one, as more than its body and its shape goes into that. */
  isOpaque: boolean;
}

export function timedLevels(context: Context): TimedLevel[] {
  const { nest } = context;
  return nest.levels.map((level) => {
    const { depth, statements, takes, buffered } = level;
    const estimate = nest.parallels(Math.max(0, depth - 1), depth).at(0)?.end.estimate;
    return {
      ...level,
      skips: context.passing(depth, statements, ['skip']),
      counted: takes ? countedIn(takes.time) : [],
      placedBy: [...timingIndices(nest, level), ...indicesRead(estimate, nest.sizes.length)],
      isOpaque: (buffered ?? estimate) !== undefined || (takes !== undefined && !followsFromShape(takes.time)),
    };
  });
}

const place: Record<LevelLoss, number> = { overhead: 0, latency: 1, unfilled: 2, imbalance: 3, stall: 4, transfer: 5 };
const KINDS = 6;

/** Lost slots, by level and kind. */
export class Losses {
  readonly slots: Float64Array;

  constructor(levels: number) {
    this.slots = new Float64Array(levels * KINDS);
  }

  get(depth: number, kind: LevelLoss): number {
    return this.slots[depth * KINDS + place[kind]];
  }

  addOverhead({ depth, units }: Level, cycles: number): void {
    this.slots[depth * KINDS + place.overhead] += cycles * units;
  }

  addTransfer({ depth, units }: Level, cycles: number): void {
    this.slots[depth * KINDS + place.transfer] += cycles * units;
  }

  /** Amounts are in PE-cycles of the level's `parallel`. */
  addWaits({ depth, units, pes }: Level, unfilled: number, imbalance: number, stall = 0, latency = 0): void {
    const each = units / pes;
    this.slots[depth * KINDS + place.unfilled] += unfilled * each;
    this.slots[depth * KINDS + place.imbalance] += imbalance * each;
    this.slots[depth * KINDS + place.stall] += stall * each;
    this.slots[depth * KINDS + place.latency] += latency * each;
  }

  addDealing(level: Level, { unfilled, imbalance, latency }: Dealing, weight: number): void {
    this.addWaits(level, unfilled * weight, imbalance * weight, 0, latency * weight);
  }

  addAll({ slots }: Pick<Losses, 'slots'>, weight: number): void {
    for (let at = 0; at < slots.length; at++) this.slots[at] += slots[at] * weight;
  }
}
