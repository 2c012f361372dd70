import type { CycleRange } from '../view.js';

/** The cycles in view, from the whole run down to one. Plots that share a scale move together. */
export class TimeScale {
  private cycles = 0;
  /** Absent for the whole run, which then stays whole when an edit makes it longer. */
  private wanted?: CycleRange;
  private readonly listeners = new Set<() => void>();

  constructor(zoom?: CycleRange) {
    if (zoom && zoom.to > zoom.from) this.wanted = zoom;
  }

  get total(): number {
    return this.cycles;
  }

  set total(cycles: number) {
    if (cycles === this.cycles) return;
    this.cycles = cycles;
    this.notify();
  }

  /** What to save, and to give to the constructor later. */
  get zoom(): CycleRange | undefined {
    return this.wanted;
  }

  /** Its ends need not be whole. */
  get range(): CycleRange {
    if (!this.wanted) return { from: 0, to: this.cycles };
    const length = Math.min(this.cycles, Math.max(1, this.wanted.to - this.wanted.from));
    const from = Math.max(0, Math.min(this.cycles - length, this.wanted.from));
    return { from, to: from + length };
  }

  get length(): number {
    const { from, to } = this.range;
    return to - from;
  }

  /** Returns a function that ends the listening. */
  listen(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Without a range, the whole run. */
  show(range?: CycleRange): void {
    this.wanted = range;
    this.wanted = this.length < this.cycles ? this.range : undefined;
    this.notify();
  }

  /** Shows the range with a little of its surroundings. */
  fit({ from, to }: CycleRange): void {
    const margin = (to - from) / 10;
    this.show({ from: from - margin, to: to + margin });
  }

  panBy(cycles: number): void {
    const { from, to } = this.range;
    this.show({ from: from + cycles, to: to + cycles });
  }

  /** A factor below 1 zooms in. The cycle at `anchor`, from 0 at the left edge to 1 at the right, stays in place. */
  zoomBy(factor: number, anchor = 0.5): void {
    const length = Math.max(1, this.length * factor);
    const from = this.range.from + anchor * (this.length - length);
    this.show({ from, to: from + length });
  }

  bringIntoView(cycle: number): void {
    const { from, to } = this.range;
    if (cycle + 1 <= from || cycle >= to) this.panBy(cycle + 0.5 - (from + to) / 2);
  }

  private notify(): void {
    for (const listener of this.listeners) listener();
  }
}
