import { positionsOf, SparseMask, type Mask } from '../../tensors/mask.js';

/** Evenly spaced coordinates in every rank. */
export interface Grid {
  first: number[];
  count: number[];
  step: number[];
}

/** The non-zeros sorted with one rank leading. */
interface Ordering {
  mask: SparseMask;
  strides: number[];
}

export function stridesOf(shape: readonly number[]): number[] {
  const strides = shape.map(() => 1);
  for (let rank = shape.length - 2; rank >= 0; rank--) strides[rank] = strides[rank + 1] * shape[rank + 1];
  return strides;
}

const known = new WeakMap<Mask, Map<string, Slabs>>();

/** Finds the non-zeros of a grid in a nearly empty tensor, by scanning the thinnest slab that contains it. */
export class Slabs {
  private readonly orderings: Ordering[] = [];
  private ordering!: Ordering;
  private from = 0;
  private to = 0;
  private fillsSlab = false;

  private constructor(
    private readonly mask: Mask,
    private readonly shape: readonly number[],
  ) {}

  static of(mask: Mask, shape: readonly number[]): Slabs {
    const byShape = known.get(mask) ?? new Map<string, Slabs>();
    const slabs = byShape.get(shape.join()) ?? new Slabs(mask, shape);
    known.set(mask, byShape.set(shape.join(), slabs));
    return slabs;
  }

  /** Chooses the slab for the calls below, and says how many non-zeros they will look at. */
  select({ first, count, step }: Grid): number {
    const { shape } = this;
    let lead = 0;
    for (let rank = 1; rank < shape.length; rank++) {
      if (count[rank] * step[rank] * shape[lead] < count[lead] * step[lead] * shape[rank]) lead = rank;
    }
    const { mask, strides } = (this.ordering = this.orderings[lead] ??= this.order(lead));
    let low = 0;
    let high = 1;
    let size = 1;
    for (let rank = 0; rank < shape.length; rank++) {
      low += first[rank] * strides[rank];
      high += (first[rank] + (count[rank] - 1) * step[rank]) * strides[rank];
      size *= count[rank];
    }
    this.fillsSlab = size === high - low;
    this.from = mask.countBefore(low);
    this.to = mask.countBefore(high);
    return this.to - this.from;
  }

  /** May stop early once it has `enough`. */
  count(grid: Grid, enough: number): number {
    if (this.fillsSlab) return this.to - this.from;
    let found = 0;
    for (let entry = this.from; entry < this.to && found < enough; entry++) found += Number(this.isIn(grid, entry));
    return found;
  }

  /** The coordinate in one rank of each non-zero of the grid, rising. */
  coordinates(grid: Grid, rank: number): number[] {
    const found: number[] = [];
    let rises = true;
    for (let entry = this.from; entry < this.to; entry++) {
      if (!this.fillsSlab && !this.isIn(grid, entry)) continue;
      const coordinate = this.coordinate(entry, rank);
      rises &&= found.length === 0 || coordinate >= found[found.length - 1];
      found.push(coordinate);
    }
    return rises ? found : found.sort((a, b) => a - b);
  }

  private coordinate(entry: number, rank: number): number {
    const leading = Math.floor(this.ordering.mask.positions[entry] / this.ordering.strides[rank]);
    return leading - Math.floor(leading / this.shape[rank]) * this.shape[rank];
  }

  private isIn({ first, count, step }: Grid, entry: number): boolean {
    for (let rank = 0; rank < first.length; rank++) {
      const place = (this.coordinate(entry, rank) - first[rank]) / step[rank];
      if (place < 0 || place >= count[rank] || !Number.isInteger(place)) return false;
    }
    return true;
  }

  private order(lead: number): Ordering {
    const { mask, shape } = this;
    const plain = stridesOf(shape);
    if (lead === 0 && mask instanceof SparseMask) return { mask, strides: plain };
    const [inner, size] = [plain[lead], shape[lead]];
    const slab = mask.size / size;
    const positions = positionsOf(mask).map((position) => {
      const upper = Math.floor(position / inner);
      const outer = Math.floor(upper / size);
      return (upper - outer * size) * slab + outer * inner + position - upper * inner;
    });
    const strides = plain.map((stride, rank) => (rank === lead ? slab : rank < lead ? stride / size : stride));
    return { mask: new SparseMask(mask.size, positions.sort()), strides };
  }
}
