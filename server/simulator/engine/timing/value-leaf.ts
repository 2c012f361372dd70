import type { Access, Takes, TimeLeaf, VisitFormula } from '../../../../language/model/design.js';
import type { Operator } from '../../../../language/model/formula.js';
import { compileSweep, type Sweep, type Swept } from '../../formulas/compile.js';
import { product } from '../../tensors/tensor.js';
import { readsValues, timeTaken } from '../../visit-formulas.js';
import { boxOfExtents, type Box } from '../box.js';
import type { Context } from '../context.js';
import { placedAt } from '../visit-reader.js';
import { Folds, planBatchDepth, type Batcher } from './folds.js';
import type { TimedLevel } from './timed-level.js';
import type { Timing } from './timing.js';

/** A value leaf is the innermost block that data affects, if its `takes` reads values and it tests single elements. */
export function planValueLeaf(context: Context, timing: Timing, outermost: number): Batcher | undefined {
  const { nest } = context;
  const level = timing.levels.findLast(({ skips, isOpaque }) => skips.length > 0 || isOpaque);
  if (!level?.takes || !readsValues(level.takes.time) || level.depth < Math.max(1, outermost)) return undefined;
  const skipped = level.statements.flatMap((statement) => (statement.kind === 'skip' ? statement.tensors : []));
  const isElement = (tensor: number): boolean =>
    !nest.isOutput(tensor) &&
    nest.accessesOf(tensor).length === 1 &&
    nest.indicesOf(tensor).every((index) => nest.longest(level.depth, index) === 1);
  if (level.buffered || level.counted.length > 0 || !skipped.every(isElement)) return undefined;
  const tested = skipped.map((tensor) => nest.accessesOf(tensor)[0]);
  return new ValueLeaf(context, timing, level, level.takes, tested);
}

const number = (value: number): VisitFormula => ({ kind: 'number', value });
const apply = (operator: Operator, left: VisitFormula, right: VisitFormula): VisitFormula => ({
  kind: 'binary',
  operator,
  left,
  right,
});

function elementOf({ tensor, subscripts }: Access): VisitFormula {
  // Without needless factors and terms, steps are shared with a `takes` that has the same subscripts.
  const sums = subscripts.map(({ terms, offset }) => {
    const parts = terms.map(({ index, coefficient }): VisitFormula => {
      const variable: VisitFormula = { kind: 'variable', variable: index };
      return coefficient === 1 ? variable : apply('*', number(coefficient), variable);
    });
    const sum = parts.length > 0 ? parts.reduce((all, part) => apply('+', all, part)) : number(0);
    return offset === 0 ? sum : apply(offset < 0 ? '-' : '+', sum, number(Math.abs(offset)));
  });
  return { kind: 'element', tensor, subscripts: sums };
}

/** Evaluates the `takes` of many leaves in one compiled loop. The body of each takes one time, or none if skipped. */
class ValueLeaf implements Batcher {
  total = 0;
  readonly depth: number;
  readonly batchDepth: number;
  readonly batchLeaves: number;
  private readonly shapes: Map<number, Folds>[];
  /** By depth: the formula's values, and the times of the bodies. */
  private readonly sweeps: Sweep[] = [];
  private readonly swept: Swept = {
    values: new Float64Array(0),
    leasts: new Float64Array(0),
    total: 0,
    leastTotal: 0,
    arePlain: true,
  };
  /** That of the last leaf that passed its tests, as a guess at the next. It is never 0. */
  private body = 1;
  /** The body, and then the length of each range. */
  private readonly leaves: Float64Array;

  constructor(
    private readonly context: Context,
    private readonly timing: Timing,
    private readonly level: TimedLevel,
    private readonly takes: Takes,
    private readonly tested: readonly Access[],
  ) {
    this.depth = level.depth;
    // Small enough to stay in the processor's cache.
    this.batchLeaves = Math.ceil(context.tuning.batchItems / 16);
    this.batchDepth = planBatchDepth(context, timing, this, false);
    this.shapes = timing.levels.map(() => new Map());
    this.leaves = new Float64Array(1 + context.nest.sizes.length);
  }

  times(depth: number, box: Box, weight: number): Float64Array {
    const { context, timing, level, takes, swept } = this;
    const key = context.keys.shape(box);
    let folds = this.shapes[depth].get(key);
    if (!folds) this.shapes[depth].set(key, (folds = new Folds(timing, depth, this.depth, box)));
    const count = product(folds.axes.map((axis) => axis.count));
    if (swept.values.length < count) [swept.values, swept.leasts] = [new Float64Array(count), new Float64Array(count)];
    this.leaves.set(folds.leafExtents, 1);
    this.sweep(depth, box);
    const passed = swept.leastTotal / this.body;
    // A `takes` further in that is never reached must not raise its error.
    const body = passed > 0 ? timing.loopTime(this.depth, boxOfExtents(folds.leafExtents), passed * weight) : this.body;
    if (body !== this.body) {
      this.body = body;
      this.sweep(depth, box);
    }
    const { values, leasts } = swept;
    let { total } = swept;
    if (!swept.arePlain) {
      total = 0;
      for (let leaf = 0; leaf < count; leaf++) total += values[leaf] = timeTaken(takes, values[leaf], leasts[leaf]);
    }
    timing.losses.addOverhead(level, (total - body * passed) * weight);
    context.tick(count >>> 4);
    this.total = folds.apply(values, count, total, weight);
    return values;
  }

  private sweep(depth: number, { lo, hi }: Box): void {
    this.leaves[0] = this.body;
    try {
      (this.sweeps[depth] ??= this.compile(depth))(lo, hi, this.leaves, this.swept);
    } catch (error) {
      throw placedAt(error, this.takes.source);
    }
  }

  private compile(depth: number): Sweep {
    const { nest, tensors, checkpoint } = this.context;
    const cuts = nest.levels.slice(depth, this.depth).flatMap((level) => level.cuts);
    const slotOf = (leaf: TimeLeaf): number => (leaf.kind === 'extent' ? 1 + leaf.index : 0);
    const tests = this.tested.map((access) => apply('!=', elementOf(access), number(0)));
    const body = [...tests, { kind: 'leaf', leaf: { kind: 'body' } } as const].reduce((a, b) => apply('*', a, b));
    const time = mapLeaves(this.takes.time, (node) => (node.leaf.kind === 'body' ? body : node));
    return compileSweep([time, body], tensors, nest.sizes.length, slotOf, cuts, checkpoint);
  }
}

function mapLeaves(
  formula: VisitFormula,
  change: (node: VisitFormula & { kind: 'leaf' }) => VisitFormula,
): VisitFormula {
  const map = (part: VisitFormula): VisitFormula => mapLeaves(part, change);
  switch (formula.kind) {
    case 'leaf':
      return change(formula);
    case 'binary':
      return { ...formula, left: map(formula.left), right: map(formula.right) };
    case 'call':
      return { ...formula, args: formula.args.map(map) };
    case 'element':
      return { ...formula, subscripts: formula.subscripts.map(map) };
    case 'reduction': {
      const over = formula.over.map(({ variable, size }) => ({ variable, size: size && map(size) }));
      return { ...formula, over, args: formula.args.map(map), where: formula.where && map(formula.where) };
    }
    default:
      return formula;
  }
}
