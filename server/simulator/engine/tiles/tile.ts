import type { FormatLevel } from '../../../../language/model/design.js';
import type { ElementSet, LevelCounts } from '../../formats/format.js';
import type { Mask } from '../../tensors/mask.js';
import { cloneBox, type Box, type BoxKeys } from '../box.js';
import { highest, lowest, type Footprint } from './footprint.js';
import { hullOfRuns } from './hull.js';
import { countLevels } from './level-counts.js';
import { nonZerosInRuns, sizeOfRuns, subtractRuns, uniteRuns, type Runs } from './runs.js';

/** What a tile weighs in its cache, in numbers, without its runs. */
const TILE_LOAD = 64;
const FIRST_LOAD_LIMIT = 2 ** 10 * TILE_LOAD;

/** A set of elements of one tensor. What it holds is worked out on first use. */
export class Tile implements ElementSet {
  readonly size: number;
  /** What is left of it after taking away another tile, by that tile's key. */
  remainders?: Map<number, Tile>;
  private knownNonZeros = -1;
  private knownBounds?: number[];
  private knownGaps?: Map<number, number>;
  private knownLevels?: Map<readonly FormatLevel[], LevelCounts>;
  private knownSums?: Map<(position: number) => number, number>;
  /** Its runs are all that the tile of `box` has. */
  private readonly isWhole: boolean;

  /** Either the tile of `box`, or any set of `runs` within the tile of `box`. */
  constructor(
    private readonly source: Tiles,
    readonly key: number,
    readonly box: Box,
    private knownRuns?: Runs,
  ) {
    this.isWhole = !knownRuns;
    const footprint = this.footprint();
    this.size = footprint ? footprint.size(box) : sizeOfRuns(this.runs);
  }

  get nonZeros(): number {
    if (this.knownNonZeros < 0) {
      this.knownNonZeros = this.footprint()?.nonZeros(this.box) ?? nonZerosInRuns(this.runs, this.source.mask);
    }
    return this.knownNonZeros;
  }

  get runs(): Runs {
    return (this.knownRuns ??= this.source.runsOf(this.box));
  }

  /** For each rank in turn, the lowest and the highest subscript in its box. */
  get bounds(): number[] {
    if (this.knownBounds) return this.knownBounds;
    const bounds: number[] = [];
    for (const rank of this.source.footprints[0].ranks) bounds.push(lowest(rank, this.box), highest(rank, this.box));
    return (this.knownBounds = bounds);
  }

  rows(): number {
    const { ranks } = this.source.footprints[0];
    if (ranks.length < 2) return 1;
    const quick = this.footprint()?.rows(this.box);
    if (quick !== undefined) return quick;
    const { runs } = this;
    let rows = 0;
    for (let at = 0, next = 0; at < runs.length; at += 2) {
      const end = Math.floor((runs[at + 1] - 1) / ranks[0].stride) + 1;
      rows += end - Math.max(next, Math.floor(runs[at] / ranks[0].stride));
      next = end;
    }
    return rows;
  }

  longGaps(length: number): number {
    if (this.size - this.nonZeros < length) return 0;
    this.knownGaps ??= new Map();
    let gaps = this.knownGaps.get(length);
    if (gaps === undefined) this.knownGaps.set(length, (gaps = countLongGaps(this.runs, this.source.mask, length)));
    return gaps;
  }

  levelCounts(levels: readonly FormatLevel[]): LevelCounts {
    let counts = this.knownLevels?.get(levels);
    if (counts) return counts;
    const { footprints, shape } = this.source;
    const quick = this.isWhole && footprints.length === 1 ? footprints[0].hull(this.box) : undefined;
    counts = countLevels(this, quick ?? hullOfRuns(this.runs, shape), this.source, levels);
    (this.knownLevels ??= new Map()).set(levels, counts);
    return counts;
  }

  sumOf(amountAt: (position: number) => number): number {
    let sum = this.knownSums?.get(amountAt);
    if (sum === undefined) (this.knownSums ??= new Map()).set(amountAt, (sum = sumOverRuns(this.runs, amountAt)));
    return sum;
  }

  /** The quick way to the answers, while there is no list of runs. */
  private footprint(): Footprint | undefined {
    return this.knownRuns || this.source.footprints.length > 1 ? undefined : this.source.footprints[0];
  }
}

/** Carries the error of each addition along, so that millions of fractions still come to the right whole number. */
function sumOverRuns(runs: Runs, amountAt: (position: number) => number): number {
  let sum = 0;
  let error = 0;
  for (let at = 0; at < runs.length; at += 2) {
    for (let position = runs[at], end = runs[at + 1]; position < end; position += 16) {
      let part = -error;
      for (let next = position, last = Math.min(end, position + 16); next < last; next++) part += amountAt(next);
      const total = sum + part;
      error = total - sum - part;
      sum = total;
    }
  }
  return sum;
}

function countLongGaps(runs: Runs, mask: Mask, length: number): number {
  let gaps = 0;
  for (let at = 0, zeros = 0; at < runs.length; at += 2) {
    let position = runs[at];
    for (let left = mask.count(position, runs[at + 1]); left > 0; left--) {
      const next = mask.next(position);
      zeros += next - position;
      if (zeros >= length) gaps += Math.floor(zeros / length);
      zeros = 0;
      position = next + 1;
    }
    zeros += runs[at + 1] - position;
  }
  return gaps;
}

/** The tiles of one tensor at one depth of the nest, remembered by where they start. */
export class Tiles {
  readonly mask: Mask;
  readonly shape: number[];
  private readonly indices: number[];
  private readonly cache = new Map<number, Tile>();
  private load = 0;
  /** Tiles that never come back only burden the collector, so the cache grows once a dropped one is wanted again. */
  private loadLimit = FIRST_LOAD_LIMIT;
  private droppedKey = -1;

  constructor(
    readonly footprints: readonly Footprint[],
    private readonly keys: BoxKeys,
    private readonly mostLoad: number,
  ) {
    this.mask = footprints[0].mask;
    this.shape = footprints[0].ranks.map(({ size }) => size);
    this.indices = [...new Set(footprints.flatMap(({ indices }) => indices))];
  }

  at(box: Box): Tile {
    const key = this.keys.position(box.lo, this.indices);
    let tile = this.cache.get(key);
    if (!tile) {
      if (key === this.droppedKey) this.loadLimit = this.mostLoad;
      this.grow(TILE_LOAD);
      this.cache.set(key, (tile = new Tile(this, key, cloneBox(box))));
    }
    return tile;
  }

  /** The elements of `tile` that are not in `held`; both come from `at`. */
  entering(tile: Tile, held: Tile | undefined): Tile {
    if (!held || this.areApart(tile, held)) return tile;
    let rest = tile.remainders?.get(held.key);
    if (!rest) {
      rest = this.without(tile, held);
      this.grow(TILE_LOAD + rest.runs.length);
      (tile.remainders ??= new Map()).set(held.key, rest);
    }
    return rest;
  }

  without(tile: Tile, other: Tile): Tile {
    return this.areApart(tile, other) ? tile : this.partOf(tile, subtractRuns(tile.runs, other.runs));
  }

  partOf(tile: Tile, runs: Runs): Tile {
    return new Tile(this, NaN, tile.box, runs);
  }

  runsOf(box: Box): Runs {
    const runs = uniteRuns(this.footprints.map((footprint) => footprint.runs(box)));
    this.grow(runs.length);
    return runs;
  }

  private areApart(tile: Tile, other: Tile): boolean {
    if (this.footprints.length > 1) return false;
    const a = tile.bounds;
    const b = other.bounds;
    for (let at = 0; at < a.length; at += 2) if (a[at + 1] < b[at] || b[at + 1] < a[at]) return true;
    return false;
  }

  private grow(load: number): void {
    if ((this.load += load) < Math.min(this.loadLimit, this.mostLoad)) return;
    if (this.droppedKey < 0) this.droppedKey = this.cache.keys().next().value ?? -1;
    this.cache.clear();
    this.load = 0;
  }
}
