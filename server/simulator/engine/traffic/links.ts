import type { Statement } from '../../../../language/model/design.js';
import { isParallel, type ParallelLevel } from '../../nest.js';
import { sharingParallels } from '../../sharing.js';
import type { Store } from '../../store.js';
import type { Context } from '../context.js';
import { footprintsOf, type Condition } from '../counting/condition.js';
import type { Dependence } from '../dependence.js';
import type { WaveTraffic } from '../shares.js';
import type { Footprint } from '../tiles/footprint.js';
import type { Timing } from '../timing/timing.js';
import type { Member, Point, WalkLevel } from './cohort-walk.js';
import { dealerOf, dealsByCount } from './work-lists.js';

/** The nest as the traffic of its tensors sees it: a `gate` stops transfers just as a `skip` does. */
export class Links {
  /** By depth: the conditions of the block's tests, in order. */
  readonly tests: Condition[][];
  /** Traffic that is left to be added once the schedule is known. */
  readonly perWave: WaveTraffic[] = [];

  constructor(
    readonly context: Context,
    readonly timing: Timing,
  ) {
    this.tests = context.nest.levels.map(({ depth, statements }) => context.passing(depth, statements));
  }

  /** How many of its block's conditions come before a statement. */
  testsBefore(depth: number, statement: Statement): number {
    const { statements } = this.context.nest.levels[depth];
    return this.context.passing(depth, statements.slice(0, statements.indexOf(statement))).length;
  }

  /** The conditions on the way to a statement. */
  guardsOf(depth: number, statement: Statement): Condition[] {
    return [...this.tests.slice(0, depth).flat(), ...this.tests[depth].slice(0, this.testsBefore(depth, statement))];
  }

  pointOf({ depth, keep }: Store): Point {
    return { depth, after: this.testsBefore(depth, keep.statement) };
  }

  /**
   * Where a walk must stop to see all that a store moves, at depth `from` or further in. Of the `for` loops just around
   * its keep, those that neither move the tile nor test anything only repeat their first iteration.
   */
  outermostPointOf(store: Store, from: number): Point {
    const { nest } = this.context;
    const moving = nest.indicesOf(store.keep.tensor);
    let point = this.pointOf(store);
    if (store.keep.statement.buffers) return point;
    const repeats = (depth: number): boolean =>
      !isParallel(nest.levels[depth]) && !moving.some((index) => nest.divides(index, depth, depth + 1));
    while (point.depth > from && point.after === 0 && repeats(point.depth - 1)) {
      point = { depth: point.depth - 1, after: this.tests[point.depth - 1].length };
    }
    return point;
  }

  sharing(parent: Store, depth: number): ParallelLevel[] {
    return sharingParallels(this.context.nest, parent.depth, depth, parent.keep.tensor);
  }

  instanceOf(store: Store, { unit }: Member): number {
    return Math.floor(unit / this.context.nest.levels[store.depth].units);
  }

  /** The levels down to `depth`. Parallels that `deals` turns down are walked as `for` loops. */
  walkLevels(
    depth: number,
    together: readonly ParallelLevel[],
    deals: (level: ParallelLevel) => boolean = () => true,
  ): WalkLevel[] {
    return this.context.nest.levels.slice(0, depth + 1).map((level) => ({
      cuts: level.cuts,
      tests: this.tests[level.depth],
      parallel:
        level.depth < depth && isParallel(level) && deals(level)
          ? { level, deal: dealerOf(this.context, this.timing, level), together: together.includes(level) }
          : undefined,
    }));
  }

  /** What a walk of the levels depends on, if its actions read the `conditions` and the sizes of the `tiles`. */
  dependence(
    levels: readonly WalkLevel[],
    conditions: readonly Condition[],
    tiles: readonly Footprint[][],
  ): Dependence {
    const { context, timing } = this;
    const dynamic = levels.findIndex(
      ({ parallel }) => parallel && !dealsByCount(context, timing, parallel.level, false),
    );
    const timed = dynamic < 0 ? [] : timing.levels.slice(dynamic + 1);
    const counted = timed.flatMap((level) =>
      level.counted.map((tensor) => context.countedFootprints(tensor, level.depth)),
    );
    const read = footprintsOf([...conditions, ...timed.flatMap(({ skips }) => skips)]);
    return context.dependence(read, [...tiles, ...counted]).including(timed.flatMap(({ placedBy }) => placedBy));
  }
}
