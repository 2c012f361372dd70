import type { Box } from './box.js';
import { highest, lowest, type Footprint, type Rank } from './tiles/footprint.js';

/** How a cost depends on where each index's range lies. Pieces that it cannot tell apart are costed once. */
export class Dependence {
  /** By index: whether the place can matter at all. */
  readonly placed: boolean[];
  private readonly everywhere: boolean[];
  /** By index: the ranks through which it matters only near their padding. */
  private readonly edges: { rank: Rank; coefficient: number }[][];

  constructor(indexCount: number, footprints: readonly Footprint[]) {
    this.everywhere = Array<boolean>(indexCount).fill(false);
    this.edges = this.everywhere.map(() => []);
    for (const { ranks, isFull } of footprints) {
      for (const rank of ranks) {
        for (const { index, coefficient } of rank.terms) {
          if (!isFull) this.everywhere[index] = true;
          else if (rank.padded) this.edges[index].push({ rank, coefficient });
        }
      }
    }
    this.placed = this.everywhere.map((always, index) => always || this.edges[index].length > 0);
  }

  /** Makes every place of these indices matter. */
  including(indices: readonly number[]): this {
    for (const index of indices) this.everywhere[index] = this.placed[index] = true;
    return this;
  }

  /** The box holds one piece of a range that ends at `end`: how many pieces, from that one on, cost the same. */
  alike(box: Box, index: number, step: number, end: number): number {
    if (this.everywhere[index]) return 1;
    let pieces = Math.floor((end - box.lo[index]) / step);
    for (const { rank, coefficient } of this.edges[index]) {
      const below = lowest(rank, box);
      const above = rank.size - 1 - highest(rank, box);
      if (below < 0 || above < 0) return 1;
      pieces = Math.min(pieces, 1 + Math.floor((coefficient > 0 ? above : below) / (Math.abs(coefficient) * step)));
    }
    return Math.max(1, pieces);
  }
}
