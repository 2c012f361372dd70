/** When each piece of one visit of a `for` starts, kept as runs of pieces that take the same time. */
export class Pieces {
  total = 0;
  private readonly firsts: number[] = [];
  private readonly counts: number[] = [];
  private readonly starts: number[] = [];
  private readonly times: number[] = [];

  constructor(readonly count: number) {}

  /** Numbers held, for caches. */
  get load(): number {
    return 16 + 4 * this.firsts.length;
  }

  /** Runs come in order, and those that take no time may be left out. */
  add(first: number, count: number, time: number): void {
    if (time === 0) return;
    this.firsts.push(first);
    this.counts.push(count);
    this.starts.push(this.total);
    this.times.push(time);
    this.total += count * time;
  }

  /** The piece that is under way at a time, counted from the loop's start; `count` after its end. */
  at(time: number): number {
    if (time >= this.total) return this.count;
    const run = lastUpTo(this.starts, time);
    return this.firsts[run] + Math.floor((time - this.starts[run]) / this.times[run]);
  }

  startOf(piece: number): number {
    const run = lastUpTo(this.firsts, piece);
    return run < 0 ? 0 : this.starts[run] + Math.min(this.counts[run], piece - this.firsts[run]) * this.times[run];
  }
}

/** The place of the last of the rising values that is at most `value`, or -1. */
export function lastUpTo(values: readonly number[], value: number): number {
  let low = 0;
  for (let high = values.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (values[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
