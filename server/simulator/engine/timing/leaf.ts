import { kernel } from '../../kernel/kernel.js';
import { boxOfExtents, cloneBox, extentsOf, type Box } from '../box.js';
import type { Context } from '../context.js';
import { Batch } from '../counting/batch.js';
import { allHoldAt, type Condition } from '../counting/condition.js';
import { planCounter, type Counter } from '../counting/counter.js';
import { Folds, planBatchDepth, type Batcher } from './folds.js';
import { skipsBetween, type LeafPlan } from './leaf-plan.js';
import { LeafShape, type LeafTotals } from './leaf-shape.js';
import type { Timing } from './timing.js';

interface ShapedBatch {
  batch: Batch;
  shape: LeafShape;
  folds: Folds;
  /** Views of the kernel's results, kept for as long as they are valid. */
  view?: Float64Array;
}

/** Times leaves by counting their points instead of visiting them. */
export class Leaf implements Batcher {
  total = 0;
  readonly depth: number;
  readonly batchLeaves: number;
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
    this.depth = plan.depth;
    this.batchLeaves = plan.batchLeaves;
    const isBatched = plan.usesKernel && !timing.levels[plan.depth].isOpaque;
    this.batchDepth = isBatched ? planBatchDepth(context, timing, plan, true) : plan.depth;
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

  /** At the leaf's own depth, gives the time of that one leaf. */
  times(depth: number, box: Box, weight: number): Float64Array {
    const key = this.context.keys.shape(box);
    let shaped = this.batches[depth].get(key);
    if (!shaped) this.batches[depth].set(key, (shaped = this.shapeBatch(depth, box)));
    const times = this.count(shaped, box, weight);
    this.total = shaped.folds.apply(times, shaped.batch.items / shaped.shape.lanes, this.total, weight);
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

  private shapeBatch(depth: number, box: Box): ShapedBatch {
    const { levels } = this.timing;
    const folds = new Folds(this.timing, depth, this.plan.depth, box);
    const shape = this.shapeOf(boxOfExtents(folds.leafExtents));
    const conditions = skipsBetween(levels, Math.min(depth + 1, this.plan.depth), this.plan.pointDepth);
    const batch = new Batch(this.context, conditions, [...folds.axes, ...shape.laneAxes], shape.layout);
    return { batch, shape, folds };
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
