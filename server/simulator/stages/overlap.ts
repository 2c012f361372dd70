import type { Overlap, SharedFor, Stage } from '../../../language/model/design.js';

/** The `overlap` that lets stages run ahead into later pieces of this loop, if it has one. */
export function looseOverlapOf({ body: { phases } }: SharedFor): Overlap | undefined {
  return phases[0].kind === 'overlap' && phases[0].slack > 0 ? phases[0] : undefined;
}

/** The recurrence of an `overlap` over the pieces of one visit of its `for`. */
export class OverlapRun {
  /** The last join so far. */
  time = 0;
  /** By stage: when it ended the latest piece. */
  readonly done: Float64Array;
  /** By unit: when its latest turn ended. */
  private readonly free: Float64Array;
  /** A ring of the last `slack` + 1 joins. The next piece waits for the oldest, at `next`. */
  private readonly joins: number[] = [];
  private next = 0;

  constructor(
    private readonly overlap: Overlap,
    private readonly stages: readonly Stage[],
  ) {
    this.done = new Float64Array(stages.length);
    this.free = new Float64Array(1 + Math.max(...stages.map(({ unit }) => unit)));
  }

  /** Runs one piece, given each stage's time in it, and returns by how much that moves the join. */
  add(times: ArrayLike<number>): number {
    const { done, free, joins, overlap, time } = this;
    const release = joins[this.next] ?? 0;
    for (const stage of overlap.stages) {
      const { unit, after } = this.stages[stage];
      let start = Math.max(release, free[unit]);
      for (const earlier of after) start = Math.max(start, done[earlier]);
      free[unit] = done[stage] = start + times[stage];
      this.time = Math.max(this.time, done[stage]);
    }
    joins[this.next] = this.time;
    this.next = this.next === overlap.slack ? 0 : this.next + 1;
    return this.time - time;
  }

  /** Does `step`, which adds the same pieces every time, so often. Once the waits repeat, whole periods are skipped. */
  repeat(count: number, step: () => void): void {
    // Looking this seldom costs no more than the steps do, and finds the ring full.
    const stride = this.overlap.slack + 1;
    let seen: { lags: number[]; steps: number; time: number } | undefined;
    for (let steps = 0; steps < count;) {
      step();
      if (++steps % stride !== 0 || count - steps < stride) continue;
      const lags = this.lags();
      if (seen?.lags.every((lag, place) => lag === lags[place])) {
        const period = steps - seen.steps;
        const periods = Math.floor((count - steps) / period);
        this.shift(periods * (this.time - seen.time));
        steps += periods * period;
        seen = undefined;
      } else if (!seen || steps >= 2 * seen.steps) seen = { lags, steps, time: this.time };
    }
  }

  /** All that later pieces depend on, as times before the last join. */
  private lags(): number[] {
    const { joins, next, free, overlap, stages } = this;
    const turns = overlap.stages.map((stage) => free[stages[stage].unit]);
    return [...joins.slice(next), ...joins.slice(0, next), ...turns].map((time) => this.time - time);
  }

  private shift(cycles: number): void {
    this.time += cycles;
    for (const times of [this.joins, this.free]) times.forEach((time, place) => (times[place] = time + cycles));
  }
}
