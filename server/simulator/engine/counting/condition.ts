import type { Nest } from '../../nest.js';
import { SparseMask } from '../../tensors/mask.js';
import { boxOfExtents, type Box } from '../box.js';
import type { Footprint } from '../tiles/footprint.js';
import { locate, stepsBetween } from './pieces.js';

/** "The tile at this depth holds a non-zero", seen as a fact about each point of the index space. */
export class Condition {
  readonly indices: number[];
  /** The footprint, if there is just one and the tile is a single element of it. */
  readonly element?: Footprint;
  /** Too large and empty to be packed to bits. */
  readonly isSparse: boolean;
  private readonly steps: number[][];
  /** The tile last asked about, and the answer: points mostly come in runs that share a tile. */
  private readonly tile: Box;
  private tileHolds?: boolean;

  /** `covers` names the footprints of which this one says at least as much, at the same depth. */
  constructor(
    private readonly nest: Nest,
    readonly id: number,
    readonly footprints: readonly Footprint[],
    readonly depth: number,
    private readonly covers: readonly Footprint[],
  ) {
    this.indices = [...new Set(footprints.flatMap(({ indices }) => indices))];
    const isElement = footprints.length === 1 && this.indices.every((index) => nest.longest(depth, index) === 1);
    this.element = isElement ? footprints[0] : undefined;
    this.isSparse = footprints[0].mask instanceof SparseMask;
    this.steps = nest.sizes.map((_, index) => stepsBetween(nest, index, 0, depth));
    this.tile = boxOfExtents(nest.sizes);
  }

  implies(other: Condition): boolean {
    if (this.depth < other.depth) return false;
    const same = (footprint: Footprint): boolean => other.footprints.includes(footprint);
    return this.footprints.every(same) || this.covers.some(same);
  }

  /** For a box at the depth of the test. */
  holdsIn(box: Box): boolean {
    const { element } = this;
    if (element) {
      const position = element.position(box.lo);
      return position >= 0 && element.mask.has(position);
    }
    for (const footprint of this.footprints) if (footprint.any(box)) return true;
    return false;
  }

  /** For the tile that a point lies in. */
  holdsAt(box: Box): boolean {
    if (this.element) return this.holdsIn(box);
    if (this.tileHolds !== undefined && this.isInTile(box)) return this.tileHolds;
    for (const index of this.indices)
      locate(this.steps[index], 0, this.nest.sizes[index], box.lo[index], this.tile, index);
    return (this.tileHolds = this.holdsIn(this.tile));
  }

  private isInTile({ lo }: Box): boolean {
    const { tile } = this;
    for (const index of this.indices) if (lo[index] < tile.lo[index] || lo[index] >= tile.hi[index]) return false;
    return true;
  }
}

/** Leaves out the conditions that follow from others. */
export function essential(conditions: readonly Condition[]): Condition[] {
  const distinct = [...new Set(conditions)];
  return distinct.filter((condition) => !distinct.some((other) => other !== condition && other.implies(condition)));
}

export function allHoldIn(conditions: readonly Condition[], box: Box): boolean {
  for (const condition of conditions) if (!condition.holdsIn(box)) return false;
  return true;
}

export function allHoldAt(conditions: readonly Condition[], point: Box): boolean {
  for (const condition of conditions) if (!condition.holdsAt(point)) return false;
  return true;
}

export function footprintsOf(conditions: readonly Condition[]): Footprint[] {
  return conditions.flatMap(({ footprints }) => footprints);
}

/** Of the conditions, those that can say where their non-zeros lie along an index. */
export function guidesAmong(conditions: readonly Condition[]): Footprint[] {
  return conditions.flatMap(({ footprints }) => (footprints.length === 1 && footprints[0].isThin ? footprints : []));
}

/**
 * The values of an index, rising, outside which some guide has no non-zero in the box; or nothing, if trying each of
 * the `pieces` is quicker.
 */
export function occupiedValues(
  guides: readonly Footprint[],
  box: Box,
  index: number,
  pieces: number,
): number[] | undefined {
  let best: Footprint | undefined;
  let lowest = pieces > 1 ? 2 * pieces : 0;
  for (const guide of guides) {
    const cost = guide.costOfOccupied(box, index);
    if (cost >= lowest) continue;
    best = guide;
    lowest = cost;
  }
  return best?.occupied(box, index);
}
