import type { Access, Statement } from '../../../language/model/design.js';
import type { Nest } from '../nest.js';
import type { Tensor } from '../tensors/tensor.js';
import { boxOfExtents, BoxKeys, type Box } from './box.js';
import { Condition } from './counting/condition.js';
import { Dependence } from './dependence.js';
import { Footprint } from './tiles/footprint.js';
import { Tiles } from './tiles/tile.js';
import { defaultTuning, type Tuning } from './tuning.js';

export interface SimulationOptions {
  /** Called about every millisecond. It may throw to cancel. */
  checkpoint?(): void;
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
  private work = 0;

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
    if ((this.work += work) < WORK_BETWEEN_CHECKPOINTS) return;
    this.work = 0;
    this.options.checkpoint?.();
  }

  /** One for each use of the tensor; without `withData`, as if it had no zeros. */
  footprints(tensor: number, withData = true): Footprint[] {
    return this.nest.accessesOf(tensor).map((access) => this.use(access)[withData ? 'data' : 'outline']);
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

  /** What must hold for the access to touch an element, or with `nonZero` a non-zero, in its tile at `depth`. */
  touches(access: Access, depth: number, nonZero: boolean): Condition[] {
    const { data, bounds } = this.use(access);
    if (nonZero && !data.isFull) return [this.condition([data], depth, bounds)];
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
