import type { Meter } from './meter.js';

const INSERTION_SORT_UP_TO = 16;

/** The values of a `rank` or an `nth`, which are added in rising order, each after its keys. */
export class Ordering {
  /** A row for each value: its keys, and then itself. */
  private rows = new Float64Array(64);
  private filled = 0;
  private order = new Int32Array(0);
  /** By row, its place in `order`. */
  private places = new Int32Array(0);
  private isSorted = false;
  private isAsked = false;
  private readonly width: number;

  constructor(
    keys: number,
    private readonly meter: Meter,
  ) {
    this.width = keys + 1;
  }

  clear(): void {
    this.filled = 0;
    this.isSorted = this.isAsked = false;
  }

  add(entry: number): void {
    if (this.filled === this.rows.length) {
      const grown = new Float64Array(2 * this.filled);
      grown.set(this.rows);
      this.rows = grown;
    }
    this.rows[this.filled++] = entry;
  }

  rank(value: number): number {
    const row = this.rowOf(value);
    if (row < 0) return -1;
    if (this.isAsked) {
      if (!this.isSorted) this.sort();
      return this.places[row];
    }
    // One question is answered sooner without a sort.
    this.isAsked = true;
    let before = 0;
    for (let other = this.count - 1; other >= 0; other--) before += Number(this.compare(other, row) < 0);
    return before;
  }

  nth(place: number): number {
    if (!(place >= 0 && place < this.count)) return -1;
    if (!this.isSorted) this.sort();
    return this.valueOfRow(this.order[place]);
  }

  private get count(): number {
    return this.filled / this.width;
  }

  private valueOfRow(row: number): number {
    return this.rows[(row + 1) * this.width - 1];
  }

  private rowOf(value: number): number {
    const { count } = this;
    const guess = value - this.valueOfRow(0);
    if (guess >= 0 && guess < count && this.valueOfRow(guess) === value) return guess;
    let low = 0;
    for (let high = count; low < high;) {
      const middle = (low + high) >>> 1;
      if (this.valueOfRow(middle) < value) low = middle + 1;
      else high = middle;
    }
    return low < count && this.valueOfRow(low) === value ? low : -1;
  }

  private compare(a: number, b: number): number {
    const { rows, width } = this;
    for (let key = 0; key < width - 1; key++) {
      if (rows[a * width + key] < rows[b * width + key]) return -1;
      if (rows[a * width + key] > rows[b * width + key]) return 1;
    }
    return a - b;
  }

  private sort(): void {
    const { count } = this;
    if (this.order.length < count) [this.order, this.places] = [new Int32Array(count), new Int32Array(count)];
    const { order, places } = this;
    const isShort = count <= INSERTION_SORT_UP_TO;
    for (let row = 0; row < count; row++) {
      let place = row;
      for (; isShort && place > 0 && this.compare(order[place - 1], row) > 0; place--) order[place] = order[place - 1];
      order[place] = row;
    }
    if (!isShort) order.subarray(0, count).sort((a, b) => this.compare(a, b));
    for (let place = 0; place < count; place++) places[order[place]] = place;
    this.isSorted = true;
    // A comparison takes about as long as 8 terms of a sum.
    this.meter.left -= 8 * count * (32 - Math.clz32(count));
  }
}
