import { kernel } from '../../kernel/kernel.js';
import { isParallel } from '../../nest.js';
import { deal } from '../../policies/index.js';
import { timeOfShape } from '../../takes.js';
import { product } from '../../tensors/tensor.js';
import { boxOfExtents, cloneBox, extentsOf, type Box } from '../box.js';
import type { Context } from '../context.js';
import { Batch } from '../counting/batch.js';
import { allHoldAt, type Condition } from '../counting/condition.js';
import { planCounter, type Counter } from '../counting/counter.js';
import { planBatchDepth, skipsBetween, type LeafPlan } from './leaf-plan.js';
import { cutDown, LeafShape, type LeafTotals } from './leaf-shape.js';
import type { TimedLevel } from './timed-level.js';
import type { Timing } from './timing.js';

/** A block between a batch's loop and its leaves, whose visits are timed from those of the block below. */
interface Fold {
  level: TimedLevel;
  extents: number[];
  pieces: number;
  /** What its `takes` gives, by body. */
  taken: Map<number, number>;
}

interface ShapedBatch {
  batch: Batch;
  shape: LeafShape;
  /** Innermost first. */
  folds: Fold[];
  /** Views of the kernel's results, kept for as long as they are valid. */
  view?: Float64Array;
}

/** Times leaves by counting their points instead of visiting them. */
export class Leaf {
  /** The sum of what `times` returned last. */
  total = 0;
  readonly batchDepth: number;
  private readonly shapes = new Map<number, LeafShape>();
  private readonly batches: Map<number, ShapedBatch>[];
  private readonly conditions: Condition[];
  private readonly counter?: Counter;
  private readonly sums: LeafTotals = { time: 0, body: 0, unfilled: 0 };
  private totalsAddress = 0;
  private generation = -1;

  constructor(
    private readonly context: Context,
    private readonly timing: Timing,
    readonly plan: LeafPlan,
  ) {
    this.batchDepth = planBatchDepth(context, timing, plan);
    this.batches = timing.levels.map(() => new Map());
    this.conditions = skipsBetween(timing.levels, plan.depth, plan.pointDepth);
    if (!plan.usesKernel) this.counter = planCounter(context, this.conditions, plan.depth, plan.pointDepth);
  }

  /** The time of one leaf. */
  time(box: Box, weight: number): number {
    if (!this.counter) return this.times(this.plan.depth, box, weight)[0];
    const shape = this.shapeOf(box);
    const passed = this.counter.count(box);
    const entry = shape.entry(
      passed + (this.plan.needsLastPoint && this.lastPointPasses(box) ? shape.lastPointKey : 0),
    );
    shape.book(entry, passed, weight);
    return entry.time;
  }

  /**
   * The times of the pieces that the loop at `depth` makes of a box, in which they must all have one shape; at the
   * leaf's own depth, of that one leaf. The array may be longer, and lapses at the next call.
   */
  times(depth: number, box: Box, weight: number): Float64Array {
    const key = this.context.keys.shape(box);
    let shaped = this.batches[depth].get(key);
    if (!shaped) this.batches[depth].set(key, (shaped = this.shapeBatch(depth, box)));
    const times = this.count(shaped, box, weight);
    let visits = shaped.batch.items / shaped.shape.lanes;
    for (const fold of shaped.folds) this.fold(fold, times, (visits /= fold.pieces), weight);
    return times;
  }

  private count(shaped: ShapedBatch, box: Box, weight: number): Float64Array {
    const { batch, shape } = shaped;
    const memory = kernel();
    batch.load(box.lo);
    if (this.generation !== memory.generation) this.totalsAddress = memory.allocate(24);
    this.generation = memory.generation;
    const table = shape.table();
    const { doubles, words, exports } = memory;
    const { operandList, operandCount, items, keys, times, spareRow } = batch;
    const { segments, segmentWords } = batch.layout;
    const passed =
      this.plan.form === 'rounds'
        ? exports.countUnions(operandList, operandCount, items, shape.lanes, segmentWords, keys, spareRow)
        : exports.countFullest(operandList, operandCount, items, segments, segmentWords, keys);
    if (this.plan.needsLastPoint) {
      exports.markKeys(operandList, operandCount, items, shape.points - 1, shape.lastPointKey, keys);
    }
    const leaves = items / shape.lanes;
    const at = this.totalsAddress / 8;
    doubles[at] = doubles[at + 1] = doubles[at + 2] = 0;
    for (let done = 0; (done = exports.timeKeys(keys, done, leaves, table, times, this.totalsAddress)) < leaves;) {
      shape.publish(words[keys / 4 + done]);
    }
    this.total = this.sums.time = doubles[at];
    this.sums.body = doubles[at + 1];
    this.sums.unfilled = doubles[at + 2];
    shape.book(this.sums, passed, weight);
    if (shaped.view?.buffer !== doubles.buffer || shaped.view.byteOffset !== times) {
      shaped.view = doubles.subarray(times / 8, times / 8 + leaves);
    }
    return shaped.view;
  }

  /** Replaces the times of the pieces, in place, by those of the block's visits. */
  private fold({ level, extents, pieces, taken }: Fold, times: Float64Array, visits: number, weight: number): void {
    const { losses, dealings } = this.timing;
    const items = this.timing.itemBuffer(level.depth, pieces);
    this.total = 0;
    for (let visit = 0, from = 0; visit < visits; visit++, from += pieces) {
      let body = 0;
      if (isParallel(level)) {
        for (let piece = 0; piece < pieces; piece++) items[piece] = times[from + piece];
        const dealing = deal(level.end.policy, items, pieces, dealings[level.depth]);
        losses.addDealing(level, dealing, weight);
        body = dealing.time;
      } else for (let piece = 0; piece < pieces; piece++) body += times[from + piece];
      let time = level.takes ? taken.get(body) : body;
      if (time === undefined) taken.set(body, (time = timeOfShape(level.takes, body, extents)));
      if (time > body) losses.addOverhead(level, (time - body) * weight);
      times[visit] = time;
      this.total += time;
    }
  }

  private shapeBatch(depth: number, box: Box): ShapedBatch {
    const { levels } = this.timing;
    const extents = extentsOf(box);
    const folds: Fold[] = [];
    const axes = levels.slice(depth, this.plan.depth).flatMap((level) => {
      const before = [...extents];
      const own = cutDown(extents, [level]);
      const pieces = product(own.map(({ count }) => count));
      if (level.depth > depth) folds.unshift({ level, extents: before, pieces, taken: new Map() });
      return own;
    });
    const shape = this.shapeOf(boxOfExtents(extents));
    const conditions = skipsBetween(levels, Math.min(depth + 1, this.plan.depth), this.plan.pointDepth);
    return { batch: new Batch(this.context, conditions, [...axes, ...shape.laneAxes], shape.layout), shape, folds };
  }

  private shapeOf(box: Box): LeafShape {
    const key = this.context.keys.shape(box);
    let shape = this.shapes.get(key);
    if (!shape) this.shapes.set(key, (shape = new LeafShape(this.timing, this.plan, extentsOf(box))));
    return shape;
  }

  private lastPointPasses(box: Box): boolean {
    const last = cloneBox(box);
    last.lo = box.hi.map((end) => end - 1);
    return allHoldAt(this.conditions, last);
  }
}
