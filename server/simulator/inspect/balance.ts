import { functions } from '../../../language/model/formula.js';
import type { Balance } from '../../../language/model/inspection.js';
import { Dealing } from '../policies/dealing.js';
import { deal } from '../policies/index.js';
import { startDelay } from '../systolic.js';
import { sum } from '../totals.js';
import type { Pieces } from './pieces.js';
import { ScheduleWalk, type Visit } from './schedule-walk.js';
import type { Round, Schedule } from './schedule.js';

const OVERHEAD_STEP = 0.05;
const OVERHEAD_STEPS = 41;
const BLOCKS = { name: 'blocks', args: {} };

/** Goes through the rounds of the `parallel` at `depth`, and no further in. */
export class BalanceWalk extends ScheduleWalk {
  private readonly balance: Balance;
  private readonly unbalanced: Dealing;
  private readonly times = { before: 0, after: 0 };
  private mostLost = 0;
  private weight = 1;
  private workLimit?: number;

  constructor(
    schedule: Schedule,
    private readonly depth: number,
  ) {
    super(schedule, { from: 0, to: Infinity, firstUnit: 0, endUnit: Infinity });
    const { pes } = schedule.levels[depth];
    this.unbalanced = new Dealing(pes, false);
    this.balance = {
      before: Array<number>(pes).fill(0),
      after: Array<number>(pes).fill(0),
      maxOverMean: { before: 1, after: 1 },
      rounds: 0,
      isComplete: true,
      overheads: Array<number>(OVERHEAD_STEPS).fill(0),
      overheadStep: OVERHEAD_STEP,
    };
  }

  take(scheduleCycles: number): Balance {
    this.walk(scheduleCycles);
    const { balance, times } = this;
    const mean = sum(balance.before) / balance.before.length;
    if (mean > 0) balance.maxOverMean = { before: times.before / mean, after: times.after / mean };
    return balance;
  }

  protected lose(): void {}

  protected override onRound({ level, times, count, dealing }: Round, start: number | undefined): boolean {
    if (level.depth < this.depth) return true;
    const { balance, weight } = this;
    const { context, parallelsAbove } = this.schedule;
    if (dealing.work === 0 || !balance.isComplete) return false;
    this.workLimit ??= context.spent + context.tuning.answerWork;
    if (context.spent > this.workLimit) {
      balance.isComplete = false;
      this.window.to = 0;
      return false;
    }
    const { loads, time } = deal(BLOCKS, times, count, this.unbalanced);
    for (let pe = 0; pe < level.pes; pe++) {
      balance.before[pe] += loads[pe] * weight;
      balance.after[pe] += dealing.loads[pe] * weight;
    }
    this.times.before += time * weight;
    // Fill and drain are no matter of balance.
    const dealt = dealing.time - startDelay(context.nest, level, level.pes - 1);
    this.times.after += dealt * weight;
    const lost = level.pes * dealt - dealing.work;
    balance.rounds += weight;
    balance.overheads[Math.min(OVERHEAD_STEPS - 1, functions.floor(lost / dealing.work / OVERHEAD_STEP))] += weight;
    if (start !== undefined && parallelsAbove[level.depth] === 0 && (lost > this.mostLost || !balance.worst)) {
      this.mostLost = lost;
      balance.worst = { start, end: start + dealing.time, overhead: lost / dealing.work };
    }
    return false;
  }

  protected override iterate(outer: Visit, pieces: Pieces, piece: number, isGated: boolean): number {
    const { depth, box } = outer;
    const [{ index, step }] = this.schedule.levels[depth].cuts;
    const first = this.span(outer, piece, piece + 1);
    const alike = this.schedule.timingAt(depth).dependence[depth + 1].alike(first, index, step, box.hi[index]);
    this.weight *= alike;
    super.iterate(outer, pieces, piece, isGated);
    this.weight /= alike;
    return piece + alike;
  }
}
