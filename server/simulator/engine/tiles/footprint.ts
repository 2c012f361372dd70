import type { Subscript } from '../../../../language/model/design.js';
import { BlockMask } from '../../tensors/block-mask.js';
import { FullMask, SparseMask, type Mask } from '../../tensors/mask.js';
import { product } from '../../tensors/tensor.js';
import type { Box } from '../box.js';
import { indicesIn } from '../index-groups.js';
import { evenlySpaced, type Hull } from './hull.js';
import { addRun, nonZerosInRuns, sizeOfRuns, uniteRuns, type Runs } from './runs.js';
import { Slabs, stridesOf, type Grid } from './slabs.js';

export interface Rank extends Subscript {
  size: number;
  stride: number;
  /** Some point of the workload falls outside it. */
  padded: boolean;
}

/** Outcomes of `toGrid`, besides the index whose values must be taken one by one. */
const GRID = -1;
const EMPTY = -2;

export function lowest({ terms, offset }: Subscript, { lo, hi }: Box): number {
  let value = offset;
  for (const { index, coefficient } of terms) value += coefficient * (coefficient > 0 ? lo[index] : hi[index] - 1);
  return value;
}

export function highest({ terms, offset }: Subscript, { lo, hi }: Box): number {
  let value = offset;
  for (const { index, coefficient } of terms) value += coefficient * (coefficient > 0 ? hi[index] - 1 : lo[index]);
  return value;
}

/** The elements that one use of a tensor touches in a box, counted without listing them wherever they form a grid. */
export class Footprint {
  readonly ranks: Rank[];
  readonly indices: number[];
  readonly isFull: boolean;
  /** Indices that stand in several ranks, as on a diagonal. */
  readonly repeated: number[];
  private readonly slabs?: Slabs;
  private readonly grid: Grid;
  /** The grid as runs of `runLength` positions, repeated along `depth` dimensions, innermost first. */
  private readonly repeats: number[] = [];
  private readonly jumps: number[] = [];
  private depth = 0;
  private runLength = 0;

  constructor(
    subscripts: readonly Subscript[],
    shape: readonly number[],
    readonly mask: Mask,
    private readonly whole: Box,
  ) {
    const strides = stridesOf(shape);
    this.ranks = subscripts.map((subscript, rank) => ({
      terms: subscript.terms.toSorted((a, b) => Math.abs(a.coefficient) - Math.abs(b.coefficient)),
      offset: subscript.offset,
      size: shape[rank],
      stride: strides[rank],
      padded: lowest(subscript, whole) < 0 || highest(subscript, whole) >= shape[rank],
    }));
    const used = subscripts.flatMap(({ terms }) => indicesIn(terms));
    this.indices = [...new Set(used)];
    this.repeated = this.indices.filter((index) => used.indexOf(index) !== used.lastIndexOf(index));
    this.isFull = mask instanceof FullMask;
    const isThin = mask instanceof SparseMask || mask.nonZeros < mask.size / 64;
    if (isThin && shape.length > 0) this.slabs = Slabs.of(mask, shape);
    this.grid = { first: shape.map(() => 0), count: shape.map(() => 0), step: shape.map(() => 0) };
  }

  get isThin(): boolean {
    return this.slabs !== undefined;
  }

  /** The given ranks alone, with every element non-zero. */
  outline(ranks: readonly Rank[] = this.ranks): Footprint {
    const shape = ranks.map(({ size }) => size);
    return new Footprint(ranks, shape, new FullMask(product(shape)), this.whole);
  }

  /** How far the position moves when the index grows by one. */
  strideOf(index: number): number {
    let total = 0;
    for (const { terms, stride } of this.ranks) {
      for (const term of terms) if (term.index === index) total += term.coefficient * stride;
    }
    return total;
  }

  /** The position touched at a point, or -1 in padding. */
  position(point: readonly number[]): number {
    let position = 0;
    for (const { terms, offset, size, stride } of this.ranks) {
      let coordinate = offset;
      for (const { index, coefficient } of terms) coordinate += coefficient * point[index];
      if (coordinate < 0 || coordinate >= size) return -1;
      position += coordinate * stride;
    }
    return position;
  }

  size(box: Box): number {
    const outcome = this.toGrid(box, false);
    return outcome === EMPTY ? 0 : outcome === GRID ? product(this.grid.count) : sizeOfRuns(this.runs(box));
  }

  /** How many values of the first rank occur, if that is quick to tell. */
  rows(box: Box): number | undefined {
    return this.toGrid(box, false) === GRID ? this.grid.count[0] : undefined;
  }

  /** The coordinates that occur in each rank, if that is quick to tell. */
  hull(box: Box): Hull | undefined {
    const { first, count, step } = this.grid;
    if (this.toGrid(box, false) !== GRID) return undefined;
    return first.map((start, rank) => evenlySpaced(start, count[rank], step[rank]));
  }

  nonZeros(box: Box): number {
    const outcome = this.toGrid(box, false);
    if (outcome === EMPTY) return 0;
    return outcome === GRID ? this.countGrid(Infinity) : nonZerosInRuns(this.runs(box), this.mask);
  }

  any(box: Box): boolean {
    const outcome = this.toGrid(box, false);
    if (outcome === EMPTY) return false;
    if (outcome === GRID) return this.countGrid(1) > 0;
    let found = false;
    forEachValue(box, outcome, () => (found ||= this.any(box)));
    return found;
  }

  /** Points of the box, over this footprint's indices, that touch a non-zero. */
  hits(box: Box): number {
    const outcome = this.toGrid(box, true);
    if (outcome === EMPTY) return 0;
    if (outcome === GRID) return this.countGrid(Infinity);
    let total = 0;
    forEachValue(box, outcome, () => (total += this.hits(box)));
    return total;
  }

  runs(box: Box): Runs {
    const outcome = this.toGrid(box, false);
    if (outcome === EMPTY) return [];
    if (outcome === GRID) {
      const runs: number[] = [];
      const base = this.toRuns();
      this.listRuns(this.depth - 1, base, runs);
      return runs;
    }
    const parts: Runs[] = [];
    forEachValue(box, outcome, () => parts.push(this.runs(box)));
    return uniteRuns(parts);
  }

  /** What `occupied` would have to look at; infinite if it cannot be used. */
  costOfOccupied(box: Box, index: number): number {
    if (!this.slabs || this.rankOf(index) < 0) return Infinity;
    const outcome = this.toGrid(box, false);
    return outcome === EMPTY ? 0 : outcome === GRID ? this.slabs.select(this.grid) : Infinity;
  }

  /** The values of the index at which the box touches a non-zero, rising, and perhaps repeated. */
  occupied(box: Box, index: number): number[] {
    if (!this.slabs || this.costOfOccupied(box, index) === 0) return [];
    const rank = this.rankOf(index);
    const { offset } = this.ranks[rank];
    const coordinates = this.slabs.coordinates(this.grid, rank);
    return offset === 0 ? coordinates : coordinates.map((coordinate) => coordinate - offset);
  }

  private rankOf(index: number): number {
    return this.ranks.findIndex(
      ({ terms }) => terms.length === 1 && terms[0].index === index && terms[0].coefficient === 1,
    );
  }

  /** With `oneToOne`, a grid only counts if no two points of the box touch the same element of it. */
  private toGrid(box: Box, oneToOne: boolean): number {
    const { lo, hi } = box;
    for (const index of this.repeated) if (hi[index] - lo[index] > 1) return index;
    for (let rank = 0; rank < this.ranks.length; rank++) {
      const { terms, offset, size, padded } = this.ranks[rank];
      let first = offset;
      let count = 1;
      let step = 1;
      let finer = 0;
      for (const { index, coefficient } of terms) {
        const extent = hi[index] - lo[index];
        first += coefficient * (coefficient > 0 ? lo[index] : hi[index] - 1);
        if (extent === 1) continue;
        const jump = Math.abs(coefficient);
        if (count === 1) {
          count = extent;
          step = jump;
        } else if (jump % step === 0 && (oneToOne ? jump === step * count : jump <= step * count)) {
          count += (jump / step) * (extent - 1);
        } else return extent < hi[finer] - lo[finer] ? index : finer;
        finer = index;
      }
      if (padded) {
        const before = first < 0 ? Math.ceil(-first / step) : 0;
        first += before * step;
        count = Math.min(count - before, Math.ceil((size - first) / step));
        if (count <= 0) return EMPTY;
      }
      this.grid.first[rank] = first;
      this.grid.count[rank] = count;
      this.grid.step[rank] = step;
    }
    return GRID;
  }

  /** Returns where the first run starts. */
  private toRuns(): number {
    const { first, count, step } = this.grid;
    let base = 0;
    this.depth = 0;
    this.runLength = 1;
    for (let rank = this.ranks.length - 1; rank >= 0; rank--) {
      const { stride } = this.ranks[rank];
      base += first[rank] * stride;
      if (count[rank] === 1) continue;
      if (this.depth === 0 && step[rank] * stride === this.runLength) this.runLength *= count[rank];
      else {
        this.repeats[this.depth] = count[rank];
        this.jumps[this.depth++] = step[rank] * stride;
      }
    }
    return base;
  }

  private countGrid(enough: number): number {
    if (this.isFull) return product(this.grid.count);
    if (this.mask instanceof BlockMask) {
      const { rank, length, nonZeros } = this.mask.blocks;
      const { first, count, step } = this.grid;
      const isWhole = step[rank] === 1 && first[rank] % length === 0 && count[rank] % length === 0;
      if (isWhole) return (product(count) / length) * nonZeros;
    }
    const base = this.toRuns();
    if (this.depth === 0) return this.mask.count(base, base + this.runLength);
    if (this.slabs && this.slabs.select(this.grid) < (4 * product(this.grid.count)) / this.runLength) {
      return this.slabs.count(this.grid, enough);
    }
    return this.countRuns(this.depth - 1, base, enough);
  }

  private countRuns(dimension: number, base: number, enough: number): number {
    const { mask, runLength } = this;
    const jump = this.jumps[dimension];
    let total = 0;
    for (let left = this.repeats[dimension], at = base; left > 0 && total < enough; left--, at += jump) {
      if (dimension > 0) total += this.countRuns(dimension - 1, at, enough);
      else total += runLength === 1 ? Number(mask.has(at)) : mask.count(at, at + runLength);
    }
    return total;
  }

  private listRuns(dimension: number, base: number, runs: number[]): void {
    if (dimension < 0) return addRun(runs, base, base + this.runLength);
    for (let place = 0; place < this.repeats[dimension]; place++) {
      this.listRuns(dimension - 1, base + place * this.jumps[dimension], runs);
    }
  }
}

export function forEachValue(box: Box, index: number, visit: () => void): void {
  const lo = box.lo[index];
  const hi = box.hi[index];
  for (let value = lo; value < hi; value++) {
    box.lo[index] = value;
    box.hi[index] = value + 1;
    visit();
  }
  box.lo[index] = lo;
  box.hi[index] = hi;
}
