/** The outcome of one visit of a `parallel`. It is reused from visit to visit. */
export class Dealing {
  /** Cycles of work, and items, of each PE. */
  readonly loads: Float64Array;
  readonly lengths: Int32Array;
  /** Until the last PE is done. */
  time = 0;
  /** PE-cycles spent on items, on getting them, and without any. */
  work = 0;
  latency = 0;
  unfilled = 0;
  /** By item, and only if `records`: its PE (-1 if dropped), its place in that PE's list, and its latency. */
  peOf = new Int32Array(0);
  placeOf = new Int32Array(0);
  latencyOf = new Float64Array(0);

  constructor(
    readonly pes: number,
    readonly records: boolean,
  ) {
    this.loads = new Float64Array(pes);
    this.lengths = new Int32Array(pes);
  }

  /** PE-cycles spent waiting for other PEs. */
  get imbalance(): number {
    return this.pes * this.time - this.work - this.latency - this.unfilled;
  }

  clear(items: number): void {
    for (let pe = 0; pe < this.pes; pe++) this.loads[pe] = this.lengths[pe] = 0;
    this.latency = 0;
    if (!this.records) return;
    if (this.peOf.length < items) {
      this.peOf = new Int32Array(items);
      this.placeOf = new Int32Array(items);
      this.latencyOf = new Float64Array(items);
    }
    this.peOf.fill(-1, 0, items);
    this.latencyOf.fill(0, 0, items);
  }

  give(pe: number, item: number, time: number): void {
    if (this.records) {
      this.peOf[item] = pe;
      this.placeOf[item] = this.lengths[pe];
    }
    this.lengths[pe]++;
    this.loads[pe] += time;
  }

  /** Gives a PE that has nothing yet the items `first`, `first + stride` and so on, up to `end`. */
  giveRun(pe: number, times: Float64Array, first: number, end: number, stride: number): void {
    if (this.records) {
      for (let item = first; item < end; item += stride) this.give(pe, item, times[item]);
      return;
    }
    // Two sums, because one addition would wait for the last.
    let even = 0;
    let odd = 0;
    let item = first;
    for (; item + stride < end; item += 2 * stride) {
      even += times[item];
      odd += times[item + stride];
    }
    this.loads[pe] = even + odd + (item < end ? times[item] : 0);
    this.lengths[pe] = Math.max(0, Math.ceil((end - first) / stride));
  }

  /** Adds the fill and drain of a systolic loop, in which every PE loses the same. A visit without work has none. */
  delay(cycles: number): void {
    if (this.time === 0) return;
    this.time += cycles;
    this.latency += cycles * this.pes;
  }

  /** Ends a visit in which each PE went at its own pace. */
  join(): void {
    let time = 0;
    let total = 0;
    let idle = 0;
    for (let pe = 0; pe < this.pes; pe++) {
      const load = this.loads[pe];
      if (load > time) time = load;
      total += load;
      if (this.lengths[pe] === 0) idle++;
    }
    this.time = time;
    this.work = total - this.latency;
    this.unfilled = idle * time;
  }
}
