import { checkItems } from '../../limits.js';
import { isParallel, isPipelined, pipelineBelow, slackBelow, type Level, type ParallelLevel } from '../../nest.js';
import { Dealing } from '../../policies/dealing.js';
import { deal } from '../../policies/index.js';
import { timeTaken } from '../../visit-formulas.js';
import { pieceCount, type Box } from '../box.js';
import type { Context } from '../context.js';
import { allHoldIn, footprintsOf } from '../counting/condition.js';
import type { Dependence } from '../dependence.js';
import { Mark, type Trail } from '../trail.js';
import { planVisitReader, type VisitReader } from '../visit-reader.js';
import type { Batcher } from './folds.js';
import { ItemDealer } from './item-dealer.js';
import { planLeaf } from './leaf-plan.js';
import { Leaf } from './leaf.js';
import { Pipeline, Transfers } from './pipeline.js';
import { SlackRun } from './slack.js';
import { Sweep, type PieceVisitor } from './sweep.js';
import { Losses, type TimedLevel } from './timed-level.js';
import { planValueLeaf } from './value-leaf.js';

interface Outcome {
  time: number;
  losses: Losses;
}

/** What an outcome weighs in its cache, in numbers. */
const OUTCOME_LOAD = 64;

/**
 * The time of any block, and the slots lost in it. Each call stands for `weight` equal visits, whose losses are added
 * to `losses`; a weight of 0 only asks.
 */
export class Timing {
  losses: Losses;
  /** By depth: what the time of the block depends on. */
  readonly dependence: Dependence[];
  readonly dealings: Dealing[];
  /** By depth and cut. */
  readonly marks: Mark[][];
  readonly trail: Trail;
  readonly dealer: ItemDealer;
  /** By depth, for blocks with a `buffered` keep. */
  readonly transfers: (Transfers | undefined)[];
  private readonly leaf?: Leaf;
  private readonly batcher?: Batcher;
  private readonly sweeps: Sweep[];
  private readonly slacks: (ParallelLevel | undefined)[];
  private readonly memos: (Map<number, Outcome> | undefined)[];
  private readonly pipelines: (Level | undefined)[];
  private readonly takes: (VisitReader | undefined)[];
  private readonly buffers: Float64Array[];

  /** No leaf starts above `outermostLeaf`, so the pieces of the loops there can be asked for. */
  constructor(
    private readonly context: Context,
    readonly levels: readonly TimedLevel[],
    outermostLeaf = 0,
  ) {
    this.losses = new Losses(levels.length);
    const plan = planLeaf(context, levels, outermostLeaf);
    this.dependence = levels.map(({ depth }) => {
      const below = levels.slice(depth);
      const counted = below.flatMap((level) => level.counted.map((one) => context.countedFootprints(one, level.depth)));
      const even = plan && depth <= plan.depth ? plan.even?.element : undefined;
      const tested = footprintsOf(below.flatMap(({ skips }) => skips));
      const read = tested.map((footprint) => (footprint === even ? even.outline() : footprint));
      return context.dependence(read, counted).including(below.flatMap(({ placedBy }) => placedBy));
    });
    this.marks = levels.map(({ cuts, end }) => cuts.map(() => new Mark(end.source)));
    this.trail = this.marks.flat();
    this.dealings = levels.map(({ pes }) => new Dealing(pes, false));
    this.buffers = levels.map(() => new Float64Array(0));
    this.takes = levels.map(({ takes }) => takes && planVisitReader(context, takes.time, takes.source));
    this.dealer = new ItemDealer(context);
    this.transfers = levels.map((level) => level.buffered && new Transfers(context, level, level.buffered));
    this.pipelines = levels.map(({ depth }) => pipelineBelow(levels, depth));
    this.slacks = levels.map(({ depth }) => slackBelow(levels, depth));
    this.memos = levels.map(({ depth }) => (this.recurs(depth) ? new Map() : undefined));
    this.leaf = plan && new Leaf(context, this, plan);
    this.batcher = this.leaf ?? planValueLeaf(context, this, outermostLeaf);
    this.sweeps = levels.slice(0, -1).map((level) => new Sweep(context, this, level, this.batcher));
  }

  /** Loops from here on are only gone through one point at a time. */
  get leafDepth(): number {
    return this.batcher?.depth ?? this.levels.length - 1;
  }

  isBatched(depth: number): boolean {
    return this.batcher !== undefined && depth >= this.batcher.batchDepth;
  }

  isMemoized(depth: number): boolean {
    return this.memos[depth] !== undefined;
  }

  /** Whether the loop at `depth` is gone through at each visit, rather than counted or remembered. */
  isWalked(depth: number): boolean {
    return depth < this.leafDepth && !this.isMemoized(depth);
  }

  /** The time of the block at `depth`, without transfers that overlap other visits. */
  time(depth: number, box: Box, weight: number): number {
    const level = this.levels[depth];
    const leaf = depth === this.leaf?.depth ? this.leaf : undefined;
    const body = leaf?.time(box, weight) ?? (allHoldIn(level.skips, box) ? this.loopTime(depth, box, weight) : 0);
    if (!level.addsTime || (leaf && !level.isOpaque)) return body;
    const read = this.takes[depth];
    const time = level.takes && read ? timeTaken(level.takes, read(box, body), body) : body;
    this.losses.addOverhead(level, (time - body) * weight);
    const transfer = isPipelined(level) ? undefined : this.transfers[depth]?.at(box);
    if (!transfer) return time;
    this.losses.addTransfer(level, (transfer.fill + transfer.drain) * weight);
    return time + transfer.fill + transfer.drain;
  }

  /** The time of the loop, or `run`, that ends the block at `depth`. */
  loopTime(depth: number, box: Box, weight: number): number {
    if (depth === this.levels.length - 1) return 1;
    const memo = this.memos[depth];
    if (!memo) return this.walk(depth, box, weight);
    const key = this.context.keys.shape(box, this.dependence[depth + 1].placed);
    let outcome = memo.get(key);
    if (!outcome) {
      const outer = this.losses;
      const losses = (this.losses = new Losses(this.levels.length));
      outcome = { time: this.walk(depth, box, 1), losses };
      this.losses = outer;
      if (memo.size * OUTCOME_LOAD >= this.context.tuning.cacheNumbers) memo.clear();
      memo.set(key, outcome);
    }
    if (weight !== 0) this.losses.addAll(outcome.losses, weight);
    return outcome.time;
  }

  /** The times of a parallel's items. The array may be longer, and lapses at the next call for this depth. */
  itemTimes(depth: number, box: Box, weight: number): Float64Array {
    const times = this.itemBuffer(depth, pieceCount(box, this.levels[depth].cuts));
    this.sweeps[depth].run(box, weight, times);
    return times;
  }

  /** Calls `visit`, in order, for runs of pieces of a `for` that take the same time. Those of none may be missing. */
  forEachPiece(depth: number, box: Box, visit: PieceVisitor): void {
    this.sweeps[depth].run(box, 0, undefined, visit);
  }

  itemBuffer(depth: number, items: number): Float64Array {
    if (this.buffers[depth].length < items) {
      checkItems(this.context.nest, depth, items);
      this.buffers[depth] = new Float64Array(items);
    }
    return this.buffers[depth];
  }

  /**
   * Calls `visit` with the item times of each piece of the `for` at `depth`, which ends in a parallel with slack,
   * for as long as it returns true. Says whether it always did.
   */
  forEachSlackPiece(
    depth: number,
    box: Box,
    weight: number,
    visit: (times: Float64Array, items: number) => boolean,
  ): boolean {
    return this.forEachBody(depth, box, undefined, (body) => {
      const { cuts, skips } = this.levels[body];
      const items = pieceCount(box, cuts);
      this.context.tick(items >>> 4);
      const passes = allHoldIn(skips, box);
      return visit(passes ? this.itemTimes(body, box, weight) : this.itemBuffer(body, items).fill(0, 0, items), items);
    });
  }

  /**
   * Narrows the box to each piece of the `for` at `depth`, over all its indices, for as long as `visit` returns true.
   * Says whether it always did. With a `dependence`, one call stands for a run of `alike` pieces.
   */
  forEachBody(
    depth: number,
    box: Box,
    dependence: Dependence | undefined,
    visit: (bodyDepth: number, alike: number) => boolean,
  ): boolean {
    const [{ index, step }] = this.levels[depth].cuts;
    const { continues } = this.levels[depth + 1];
    const [mark] = this.marks[depth];
    const lo = box.lo[index];
    const hi = box.hi[index];
    let goesOn = true;
    for (let start = lo, alike: number; start < hi && goesOn; start += step * alike) {
      box.lo[index] = start;
      box.hi[index] = Math.min(hi, start + step);
      alike = dependence && !continues ? dependence.alike(box, index, step, hi) : 1;
      mark.set((start - lo) / step, alike, Math.ceil((hi - lo) / step));
      this.context.tick();
      goesOn = continues ? this.forEachBody(depth + 1, box, dependence, visit) : visit(depth + 1, alike);
    }
    mark.total = 0;
    box.lo[index] = lo;
    box.hi[index] = hi;
    return goesOn;
  }

  /** The time of the loop at `depth`, or of those of its pieces that the box spans. */
  walk(depth: number, box: Box, weight: number): number {
    const level = this.levels[depth];
    const loose = this.slacks[depth];
    if (loose) {
      const run = new SlackRun(loose);
      const dealing = this.dealings[loose.depth];
      this.forEachSlackPiece(depth, box, weight, (times, items) => {
        run.add(deal(loose.end.policy, times, items, dealing));
        return true;
      });
      run.finish(dealing);
      this.losses.addWaits(loose, run.unfilled * weight, run.imbalance * weight, run.stall * weight);
      return run.time;
    }
    const pipelined = this.pipelines[depth];
    if (pipelined) return this.pipeline(depth, pipelined, box, weight);
    if (!isParallel(level)) return this.sweeps[depth].run(box, weight);
    const items = pieceCount(box, level.cuts);
    const dealing = this.dealer.deal(level, box, this.itemTimes(depth, box, weight), this.dealings[depth]);
    this.losses.addDealing(level, dealing, weight);
    this.context.tick(items >>> 4);
    return dealing.time;
  }

  private pipeline(depth: number, body: Level, box: Box, weight: number): number {
    const pipeline = new Pipeline(body);
    this.forEachBody(depth, box, this.dependence[body.depth], (_, alike) => {
      pipeline.addAlike(alike, this.time(body.depth, box, weight * alike), this.transfers[body.depth]?.at(box));
      return true;
    });
    const time = pipeline.finish();
    this.losses.addTransfer(body, (time - pipeline.busy) * weight);
    return time;
  }

  /** Whether the loop at `depth` meets the same case again, in visits that the loops above must tell apart. */
  private recurs(depth: number): boolean {
    if (depth === this.levels.length - 1) return false;
    const inner = this.dependence[depth + 1].placed;
    const lapses = (index: number): boolean =>
      this.dependence[depth].placed[index] && !inner[index] && this.context.nest.divides(index, 0, depth);
    return !inner.includes(true) || inner.some((_, index) => lapses(index));
  }
}
