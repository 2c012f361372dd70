import { lastUpTo } from './pieces.js';

/** A round up to this many bins long is not worth looking into. */
const UNSEEN_ROUND_BINS = 4;

/** The bins of a timeline. They start out even; edges that would cut a short round move to its end. */
export class Bins {
  readonly edges: number[];
  readonly count: number;
  private readonly width: number;
  private last = 0;

  constructor(from: number, to: number, most: number) {
    this.width = Math.max(1, Math.ceil((to - from) / most));
    this.count = Math.ceil((to - from) / this.width);
    this.edges = Array.from({ length: this.count + 1 }, (_, bin) => Math.min(to, from + bin * this.width));
  }

  /** For a cycle of the window. */
  of(cycle: number): number {
    const { edges, last } = this;
    return cycle >= edges[last] && cycle < edges[last + 1] ? last : (this.last = lastUpTo(edges, cycle));
  }

  /** The bin that holds all of a stretch, or -1. */
  holding(start: number, end: number): number {
    if (start < this.edges[0]) return -1;
    const bin = this.of(start);
    return end <= this.edges[bin + 1] ? bin : -1;
  }

  /** Nothing may have been put in a bin from `start` on. Bins may become empty. */
  keepWhole(start: number, end: number): void {
    const { edges, width, count } = this;
    if (width === 1 || end - start > UNSEEN_ROUND_BINS * width || start < edges[0] || end >= edges[count]) return;
    for (let edge = this.of(start) + 1; edges[edge] < end; edge++) edges[edge] = end;
  }

  /** The bins that hold cycles before `to`. */
  filled(to: number): number[] {
    return [...Array(this.count).keys()].filter((bin) => this.edges[bin] < Math.min(to, this.edges[bin + 1]));
  }
}
