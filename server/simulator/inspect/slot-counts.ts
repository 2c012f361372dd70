import { slotClasses, type SlotClass } from '../../../language/model/result.js';
import { levelLosses, type Counts, type LevelLoss } from '../counts.js';
import { cloneBox, selectPiece, type Box } from '../engine/box.js';
import { essential, type Condition } from '../engine/counting/condition.js';
import { productCounter } from '../engine/timing/summed.js';
import { Losses } from '../engine/timing/timed-level.js';
import type { Timing } from '../engine/timing/timing.js';
import type { Round, Schedule } from './schedule.js';

export const classPlace = Object.fromEntries(slotClasses.map((name, place) => [name, place])) as Record<
  SlotClass,
  number
>;
const classOfLoss = (loss: LevelLoss): number =>
  classPlace[loss === 'latency' ? 'overhead' : loss === 'transfer' ? 'stall' : loss];

/** For each item of a round: its products that are not skipped, those also not gated, and the effectual ones. */
export interface ItemSlots {
  unskipped: Float64Array;
  executed: Float64Array;
  effectual: Float64Array;
}

/** Counts the slots of whole items and iterations by class, so that a wide window need not look inside them. */
export class SlotCounts {
  /** By class: what the last call found. */
  readonly slots = new Float64Array(slotClasses.length);
  private readonly counters: { unskipped: Timing; executed: Timing; effectual: Timing }[] = [];
  /** By depth: the one class of all losses further in, if there is only one. */
  private readonly soleLoss: (number | undefined)[];

  constructor(
    private readonly schedule: Schedule,
    counts: Counts,
  ) {
    this.soleLoss = schedule.levels.map(({ depth }) => {
      const inner = counts.levels.slice(depth + 1);
      const classes = new Set(levelLosses.filter((loss) => inner.some((level) => level[loss] > 0)).map(classOfLoss));
      return classes.size > 1 ? undefined : ([...classes].at(0) ?? classPlace.unfilled);
    });
  }

  ofItem(round: Round, item: number, isGated: boolean): Float64Array {
    const { depth, cuts } = round.level;
    const { unskipped, executed, effectual } = (round.slots ??= this.countItems(round));
    this.setProducts(
      depth,
      round.times[item],
      unskipped[item],
      isGated ? 0 : executed[item],
      isGated ? 0 : effectual[item],
    );
    if (this.soleLoss[depth] !== undefined) return this.slots;
    const piece = cloneBox(round.box);
    selectPiece(round.box, cuts, item, piece);
    return this.addLosses(depth, (timing) => timing.time(depth + 1, piece, 1));
  }

  /** Of the pieces of a `for` that the box spans, which take `time` together. */
  ofPieces(depth: number, box: Box, time: number, isGated: boolean): Float64Array {
    const [unskipped, executed, effectual] = this.withEach(depth, (counter) => counter.walk(depth, box, 0));
    this.setProducts(depth, time, unskipped, isGated ? 0 : executed, isGated ? 0 : effectual);
    return this.soleLoss[depth] === undefined
      ? this.addLosses(depth, (timing) => timing.walk(depth, box, 1))
      : this.slots;
  }

  private setProducts(depth: number, time: number, unskipped: number, executed: number, effectual: number): void {
    const { slots } = this;
    for (let place = 3; place < slots.length; place++) slots[place] = 0;
    slots[classPlace.effectual] = effectual;
    slots[classPlace.zero] = executed - effectual;
    slots[classPlace.gated] = unskipped - executed;
    const loss = this.soleLoss[depth];
    if (loss !== undefined) slots[loss] = time * this.schedule.levels[depth + 1].units - unskipped;
  }

  private addLosses(depth: number, time: (timing: Timing) => void): Float64Array {
    const { levels } = this.schedule;
    const timing = this.schedule.timingAt(depth);
    const losses = (timing.losses = new Losses(levels.length));
    time(timing);
    for (let inner = depth + 1; inner < levels.length; inner++) {
      for (const loss of levelLosses) this.slots[classOfLoss(loss)] += losses.get(inner, loss);
    }
    return this.slots;
  }

  private countItems({ level: { depth }, box, count }: Round): ItemSlots {
    const [unskipped, executed, effectual] = this.withEach(depth, (one) =>
      one.itemTimes(depth, box, 0).slice(0, count),
    );
    return { unskipped, executed, effectual };
  }

  /** Often the three counts are one. */
  private withEach<Count>(depth: number, count: (counter: Timing) => Count): Count[] {
    const { unskipped, executed, effectual } = (this.counters[depth] ??= this.planCounters(depth));
    const first = count(unskipped);
    const second = executed === unskipped ? first : count(executed);
    return [first, second, effectual === executed ? second : count(effectual)];
  }

  private planCounters(depth: number): { unskipped: Timing; executed: Timing; effectual: Timing } {
    const { context, levels, gates } = this.schedule;
    const known = new Map<string, Timing>();
    const counterOf = (given: Condition[]): Timing => {
      const conditions = essential(given);
      const key = conditions
        .map(({ id }) => id)
        .sort()
        .join();
      const counter = known.get(key) ?? productCounter(context, levels, conditions, depth + 1);
      known.set(key, counter);
      return counter;
    };
    const skips = levels.slice(depth + 1).flatMap((level) => level.skips);
    return {
      unskipped: counterOf(skips),
      executed: counterOf([...skips, ...gates.slice(depth + 1).flat()]),
      effectual: counterOf(context.effectual()),
    };
  }
}
