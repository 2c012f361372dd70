import { slotClasses, type Result } from '../../../language/model/result.js';
import type { Box } from '../engine/box.js';
import type { ParallelLevel } from '../nest.js';
import { policyOf } from '../policies/index.js';
import type { Schedule } from './schedule.js';
import { classPlace, type SlotCounts } from './slot-counts.js';

/** One round: its time, and its slots by PE and then by the classes that occur. */
export interface Digest {
  time: number;
  slots: Uint16Array | Float64Array;
}

/**
 * What each PE of the outermost `parallel` did in each round. A wide window over many short rounds is a sum of these,
 * so the rounds are dealt once, however often the view moves.
 */
export class Digests {
  /** Places in `slotClasses`. */
  readonly classes: number[];
  /** Absent if the rounds are too few to gain from it, too many to keep, or not plain. */
  readonly level?: ParallelLevel;
  private readonly known = new Map<number, Digest>();

  constructor(
    private readonly schedule: Schedule,
    private readonly slotCounts: SlotCounts,
    result: Result,
  ) {
    const { nest, tuning } = schedule.context;
    this.classes = slotClasses
      .filter((name) => name !== 'memory' && result.slots[name] > 0)
      .map((name) => classPlace[name]);
    const level = nest.parallels(0, nest.runDepth).at(0);
    if (!level || (level.end.slack ?? level.end.systolic) !== undefined || policyOf(level.end.policy).lockStep) return;
    if (schedule.gates.slice(0, level.depth + 1).flat().length > 0) return;
    const rounds = nest.mostPiecesBetween(0, level.depth);
    // Most digests take two bytes a number.
    const load = (rounds * (64 + level.pes * this.classes.length)) / 4;
    if (rounds >= tuning.manyRounds && load <= tuning.cacheNumbers) this.level = level;
  }

  of(level: ParallelLevel, box: Box): Digest {
    const key = this.schedule.placeOf(box);
    const digest = this.known.get(key) ?? this.digest(level, box);
    this.known.set(key, digest);
    return digest;
  }

  private digest(level: ParallelLevel, box: Box): Digest {
    const { classes } = this;
    const round = this.schedule.round(level, box);
    const { time, loads, lengths, peOf, latencyOf } = round.dealing;
    const units = level.units / level.pes;
    const slots = new (time * units < 2 ** 16 ? Uint16Array : Float64Array)(level.pes * classes.length);
    const [overhead, imbalance, unfilled] = (['overhead', 'imbalance', 'unfilled'] as const).map((name) =>
      classes.indexOf(classPlace[name]),
    );
    for (let item = 0; item < round.count; item++) {
      const amounts = this.slotCounts.ofItem(round, item, false);
      const at = peOf[item] * classes.length;
      for (let place = 0; place < classes.length; place++) slots[at + place] += amounts[classes[place]];
      if (latencyOf[item] > 0) slots[at + overhead] += latencyOf[item] * units;
    }
    for (let pe = 0; pe < level.pes; pe++) {
      if (loads[pe] < time)
        slots[pe * classes.length + (lengths[pe] > 0 ? imbalance : unfilled)] += (time - loads[pe]) * units;
    }
    return { time, slots };
  }
}
