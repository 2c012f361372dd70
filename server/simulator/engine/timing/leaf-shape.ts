import { kernel } from '../../kernel/kernel.js';
import { isParallel, type Level, type ParallelLevel } from '../../nest.js';
import { Dealing } from '../../policies/dealing.js';
import { deal, policyOf } from '../../policies/index.js';
import { timeOfShape } from '../../visit-formulas.js';
import { product } from '../../tensors/tensor.js';
import { boxOfExtents, type Box } from '../box.js';
import {
  gridLayout,
  gridPoints,
  longestAxis,
  segmentedLayout,
  type Axis,
  type RowLayout,
} from '../counting/row-layout.js';
import type { LeafPlan } from './leaf-plan.js';
import type { TimedLevel } from './timed-level.js';
import type { Timing } from './timing.js';

/** Of one leaf, or summed over many: cycles with and without `takes`, and PE-cycles without an item. */
export interface LeafTotals {
  time: number;
  body: number;
  unfilled: number;
}

/** Cuts `extents` down, in place, by the loops of the levels, and returns the grid of their pieces. */
export function cutDown(extents: number[], levels: readonly Level[]): Axis[] {
  return levels.flatMap(({ cuts }) =>
    cuts.map(({ index, step }) => {
      const count = Math.ceil(extents[index] / step);
      extents[index] = Math.min(extents[index], step);
      return { index, count, step };
    }),
  );
}

/** What a leaf of one shape costs, by its key: the count that sets its time, plus `lastPointKey` if that matters. */
export class LeafShape {
  /** The points in a row of bits, and the axes along which one leaf has several rows. */
  readonly points: number;
  readonly laneAxes: Axis[];
  readonly lanes: number;
  readonly lastPointKey: number;
  private readonly parallel?: ParallelLevel;
  private readonly level: TimedLevel;
  private readonly axes: Axis[];
  private readonly point: Box;
  private readonly entries = new Map<number, LeafTotals>();
  private knownLayout?: RowLayout;
  private tableAddress = 0;
  private generation = -1;

  constructor(
    private readonly timing: Timing,
    private readonly plan: LeafPlan,
    private readonly extents: readonly number[],
  ) {
    const { depth, pointDepth } = plan;
    this.level = timing.levels[depth];
    const pointExtents = [...extents];
    this.axes = cutDown(pointExtents, timing.levels.slice(depth, pointDepth));
    const levels: readonly Level[] = timing.levels;
    this.parallel = levels.filter(isParallel).find((level) => level.depth === plan.parallelDepth);
    this.laneAxes = plan.form === 'rounds' && this.parallel ? this.axes.splice(-this.parallel.cuts.length) : [];
    this.lanes = product(this.laneAxes.map(({ count }) => count));
    this.points = product(this.axes.map(({ count }) => count));
    this.lastPointKey = this.points + 1;
    this.point = boxOfExtents(pointExtents);
  }

  get layout(): RowLayout {
    return (this.knownLayout ??=
      this.plan.form === 'fullest' ? this.shareOut() : gridLayout(this.axes, this.extents.length));
  }

  /** The kernel's table, in which `publish` has set the keys met so far. */
  table(): number {
    const memory = kernel();
    if (this.generation !== memory.generation) {
      const doubles = 4 * this.lastPointKey * (this.plan.needsLastPoint ? 2 : 1);
      this.tableAddress = memory.allocate(8 * doubles);
      memory.doubles.fill(-1, this.tableAddress / 8, this.tableAddress / 8 + doubles);
      this.generation = memory.generation;
    }
    return this.tableAddress;
  }

  publish(key: number): void {
    const { time, body, unfilled } = this.entry(key);
    kernel().doubles.set([time, body, unfilled], this.tableAddress / 8 + 4 * key);
  }

  entry(key: number): LeafTotals {
    let entry = this.entries.get(key);
    if (!entry) {
      const { rounds, unfilled } = this.roundsOf(key % this.lastPointKey, key >= this.lastPointKey);
      const body = rounds > 0 ? rounds * this.timeOfPoint() : 0;
      // An opaque block's `takes` is applied to each leaf afterwards.
      const time = timeOfShape(this.level.isOpaque ? undefined : this.level.takes, body, this.extents);
      this.entries.set(key, (entry = { time, body, unfilled: rounds > 0 ? unfilled * this.timeOfPoint() : 0 }));
    }
    return entry;
  }

  /** Books the losses of leaves in which `passed` points passed. */
  book({ time, body, unfilled }: LeafTotals, passed: number, weight: number): void {
    const { timing, level, plan, parallel } = this;
    if (weight === 0) return;
    timing.losses.addOverhead(level, (time - body) * weight);
    if (passed === 0) return;
    const work = passed * timing.loopTime(plan.pointDepth, this.point, passed * weight);
    if (!parallel) return;
    const idle = parallel.pes * body - work;
    // In one wave of `pack`, a PE that does not work has no item.
    const empty = plan.form === 'rounds' && policyOf(parallel.end.policy).lockStep ? idle : unfilled;
    timing.losses.addWaits(parallel, empty * weight, (idle - empty) * weight);
  }

  /** Only asked once a point has passed, as a `takes` that is never reached must not raise its error. */
  private timeOfPoint(): number {
    return this.timing.loopTime(this.plan.pointDepth, this.point, 0);
  }

  /** In units of a point's time. */
  private roundsOf(count: number, lastPasses: boolean): { rounds: number; unfilled: number } {
    const { parallel, plan, points } = this;
    if (!parallel) return { rounds: count, unfilled: 0 };
    if (plan.form !== 'count') {
      const filled = plan.form === 'rounds' ? this.lanes : this.layout.segments;
      return { rounds: count, unfilled: count * (parallel.pes - filled) };
    }
    // The policy has promised that any items with this count, and this last one, come to the same.
    const times = new Float64Array(points).fill(1, 0, count - Number(lastPasses));
    if (lastPasses) times[points - 1] = 1;
    const { time, unfilled } = deal(parallel.end.policy, times, points, new Dealing(parallel.pes, false));
    return { rounds: time, unfilled };
  }

  private shareOut(): RowLayout {
    const { level, axes, extents } = this;
    const points = gridPoints(axes, extents.length);
    const items = product(axes.slice(0, level.cuts.length).map(({ count }) => count));
    const each = points.length / items;
    const lists = Array.from({ length: level.pes }, (): number[][] => []);
    if (isParallel(level)) {
      const { peOf } = deal(level.end.policy, new Float64Array(items), items, new Dealing(level.pes, true));
      points.forEach((point, place) => lists[peOf[Math.floor(place / each)]].push(point));
    }
    const filled = lists.filter((list) => list.length > 0);
    const layouts = [longestAxis(axes), ...axes].map((along) => segmentedLayout(filled, along));
    return layouts.reduce((best, layout) => (layout.stretches.length < best.stretches.length ? layout : best));
  }
}
