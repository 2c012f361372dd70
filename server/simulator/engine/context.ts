import type { Access, Statement } from '../../../language/model/design.js';
import type { SourceRange } from '../../../language/model/source.js';
import type { Nest } from '../nest.js';
import { BlockMask } from '../tensors/block-mask.js';
import type { Tensor } from '../tensors/tensor.js';
import { boxOfExtents, BoxKeys, type Box } from './box.js';
import { Condition } from './counting/condition.js';
import { wholeBlocksAlong } from './counting/whole-blocks.js';
import { Dependence } from './dependence.js';
import { Footprint } from './tiles/footprint.js';
import { Tiles } from './tiles/tile.js';
import { readTrail, type Trail } from './trail.js';
import { defaultTuning, type Tuning } from './tuning.js';

/** How far the present stretch of work has come. A simulation has a few dozen, of very unequal length. */
export interface Progress {
  /** Counts up from one stretch to the next. */
  stretch: number;
  fraction: number;
  /** How many stretches like this one remain, itself included. */
  copies: number;
  /** The loop with the most iterations in it. */
  source: SourceRange;
}

export interface SimulationOptions {
  /** Called about every millisecond. It may throw to cancel. */
  checkpoint?(progress: () => Progress): void;
  tuning?: Partial<Tuning>;
}

/** About a millisecond, in the units of `tick`. */
const WORK_BETWEEN_CHECKPOINTS = 10_000;

/** What all parts of one simulation share: the nest, the tensors as it sees them, and the way to cancel. */
export class Context {
  readonly keys: BoxKeys;
  readonly tuning: Tuning;
  private readonly uses = new Map<Access, { data: Footprint; outline: Footprint; bounds: Footprint[] }>();
  private readonly conditions: Condition[] = [];
  /** All ticks so far. */
  spent = 0;
  private nextCheckpoint = WORK_BETWEEN_CHECKPOINTS;
  private stretch = 0;
  private followed?: { trail: Trail; copies: number };

  constructor(
    readonly nest: Nest,
    readonly tensors: readonly Tensor[],
    private readonly options: SimulationOptions,
  ) {
    this.tuning = { ...defaultTuning, ...options.tuning };
    this.keys = new BoxKeys(nest.sizes);
  }

  whole(): Box {
    return boxOfExtents(this.nest.sizes);
  }

  /** Reports work done, in steps of about 100 ns. May throw to cancel. */
  tick(work = 1): void {
    if ((this.spent += work) < this.nextCheckpoint) return;
    this.nextCheckpoint = this.spent + WORK_BETWEEN_CHECKPOINTS;
    this.checkpoint();
  }

  readonly checkpoint = (): void => this.options.checkpoint?.(this.progress);

  /** Does some work whose progress the trail shows, unless it is part of other work that is being followed. */
  track<Outcome>(trail: Trail, work: () => Outcome, copies = 1): Outcome {
    if (this.followed) return work();
    this.followed = { trail, copies };
    this.stretch++;
    const outcome = work();
    this.followed = undefined;
    return outcome;
  }

  private readonly progress = (): Progress => {
    const { trail = [], copies = 1 } = this.followed ?? {};
    const { fraction, source = this.nest.mapping.source } = readTrail(trail);
    return { stretch: this.stretch, fraction, copies, source };
  };

  /** One for each use of the tensor; without `withData`, as if it had no zeros. */
  footprints(tensor: number, withData = true): Footprint[] {
    return this.nest.accessesOf(tensor).map((access) => this.use(access)[withData ? 'data' : 'outline']);
  }

  /** The share of non-zeros in the tensor's tiles at `depth`, as a fraction, if it is the same in all of them. */
  evenDensity(tensor: number, depth: number): { nonZeros: number; length: number } | undefined {
    const [footprint, ...others] = this.footprints(tensor);
    if (footprint.isFull) return { nonZeros: 1, length: 1 };
    const { mask } = footprint;
    const isEven = others.length === 0 && wholeBlocksAlong(this.nest, footprint, depth) !== undefined;
    return isEven && mask instanceof BlockMask ? mask.blocks : undefined;
  }

  /** What the number of non-zeros in the tensor's tiles at `depth` depends on. */
  countedFootprints(tensor: number, depth: number): Footprint[] {
    return this.footprints(tensor, this.evenDensity(tensor, depth) === undefined);
  }

  tiles(tensor: number): Tiles {
    return new Tiles(this.footprints(tensor), this.keys, this.tuning.cacheNumbers);
  }

  /** For a cost that reads these footprints, and the sizes of tiles made of the others. */
  dependence(footprints: readonly Footprint[], tiles: readonly Footprint[][] = []): Dependence {
    // How far two uses of a tensor overlap depends on where both lie.
    const unions = tiles.filter((uses) => uses.length > 1).flat();
    const also = unions.flatMap(({ indices }) => indices);
    return new Dependence(this.nest.sizes.length, [...footprints, ...tiles.flat()]).including(also);
  }

  /** What must hold for the tests among some statements of one block to pass. Those that always do are left out. */
  passing(depth: number, statements: readonly Statement[], kinds: readonly string[] = ['skip', 'gate']): Condition[] {
    const tests = statements.flatMap((test) => ('tensors' in test && kinds.includes(test.kind) ? test.tensors : []));
    return tests.flatMap((tensor) => {
      const accesses = this.nest.accessesOf(tensor);
      if (accesses.length === 1) return this.touches(accesses[0], depth, !this.nest.isOutput(tensor));
      const alwaysPasses = accesses.some((access) => this.touches(access, depth, true).length === 0);
      return alwaysPasses ? [] : [this.condition(this.footprints(tensor), depth)];
    });
  }

  /** The same for all blocks above `depth`. */
  passingAbove(depth: number, kinds?: readonly string[]): Condition[] {
    return this.nest.levels.slice(0, depth).flatMap((level) => this.passing(level.depth, level.statements, kinds));
  }

  /** What must hold for a product to be effectual. */
  effectual(): Condition[] {
    const { output, factors } = this.nest.mapping.workload;
    return [output, ...factors].flatMap((access) => this.touches(access, this.nest.runDepth, access !== output));
  }

  /** What must hold for the access to touch an element, or with `nonZero` a non-zero, in its tile at `depth`. */
  touches(access: Access, depth: number, nonZero: boolean): Condition[] {
    const { data, bounds } = this.use(access);
    const mayBeZero = !data.isFull && wholeBlocksAlong(this.nest, data, depth) === undefined;
    if (nonZero && mayBeZero) return [this.condition([data], depth, bounds)];
    return bounds.map((footprint) => this.condition([footprint], depth));
  }

  private condition(footprints: Footprint[], testDepth: number, covers: Footprint[] = []): Condition {
    // Tests of the same tile are one condition, at the outermost depth that has this tile.
    const indices = footprints.flatMap((footprint) => footprint.indices);
    let depth = testDepth;
    while (depth > 0 && !indices.some((index) => this.nest.divides(index, depth - 1, depth))) depth--;
    const known = this.conditions.find(
      (other) =>
        other.depth === depth &&
        other.footprints.length === footprints.length &&
        footprints.every((footprint) => other.footprints.includes(footprint)),
    );
    if (known) return known;
    this.conditions.push(new Condition(this.nest, this.conditions.length, footprints, depth, covers));
    return this.conditions[this.conditions.length - 1];
  }

  private use(access: Access): { data: Footprint; outline: Footprint; bounds: Footprint[] } {
    let use = this.uses.get(access);
    if (!use) {
      const { shape, mask } = this.tensors[access.tensor];
      const data = new Footprint(access.subscripts, shape, mask, this.whole());
      const padded = data.ranks.filter((rank) => rank.padded);
      const groups = data.repeated.length > 0 && padded.length > 0 ? [padded] : padded.map((rank) => [rank]);
      use = { data, outline: data.outline(), bounds: groups.map((ranks) => data.outline(ranks)) };
      this.uses.set(access, use);
    }
    return use;
  }
}
