import type { ParallelLevel } from '../../nest.js';
import type { Dealing } from '../../policies/dealing.js';

/** The recurrence of `slack` over the pieces of one visit of a `for`. Waits are in PE-cycles. */
export class SlackRun {
  /** When each PE may start the next piece. */
  readonly free: Float64Array;
  /** The last join so far. */
  time = 0;
  stall = 0;
  unfilled = 0;
  imbalance = 0;
  private readonly joins: number[] = [];
  private readonly slack: number;
  private pieces = 0;

  constructor({ pes, end }: ParallelLevel) {
    this.free = new Float64Array(pes);
    this.slack = end.slack ?? 0;
  }

  add({ loads, lengths }: Dealing): void {
    const { free, joins, slack } = this;
    for (let pe = 0; pe < free.length; pe++) this.time = Math.max(this.time, (free[pe] += loads[pe]));
    joins[this.pieces % (slack + 1)] = this.time;
    const release = this.pieces >= slack ? joins[(this.pieces - slack) % (slack + 1)] : 0;
    this.pieces++;
    for (let pe = 0; pe < free.length; pe++) {
      if (free[pe] >= release) continue;
      if (lengths[pe] > 0) this.stall += release - free[pe];
      else this.unfilled += release - free[pe];
      free[pe] = release;
    }
  }

  /** Waits for the last join; `last` is the dealing of the last piece. */
  finish(last: Dealing): void {
    this.free.forEach((idleFrom, pe) => {
      if (last.lengths[pe] > 0) this.imbalance += this.time - idleFrom;
      else this.unfilled += this.time - idleFrom;
    });
  }
}
