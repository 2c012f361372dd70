import type { Mapping } from '../../../language/model/design.js';
import { DesignError } from '../design-error.js';
import { Random } from '../generators/random.js';
import { checkLimits } from '../limits.js';
import { dealsPlainly, isParallel, Nest, type Level, type ParallelLevel } from '../nest.js';
import { policyOf } from '../policies/index.js';
import { readsValues, timeOfShape } from '../visit-formulas.js';
import { onesTensor, type Tensor } from '../tensors/tensor.js';
import { boxOfExtents, selectPiece, type Box } from './box.js';
import { Context, type SimulationOptions } from './context.js';
import { allHoldIn } from './counting/condition.js';
import { isSum } from './timing/slices.js';
import { timedLevels } from './timing/timed-level.js';
import { Timing } from './timing/timing.js';
import { dealerByCount } from './traffic/work-lists.js';

/** The schedule's cycles lie from `low` to `high`, with at least this `confidence`, whatever the data. */
export interface Estimate {
  cycles: number;
  low: number;
  high: number;
  confidence: number;
  samples: number;
  /** Some memory has a limited bandwidth, so the run may last longer than its schedule. */
  beforeBandwidth: boolean;
}

export interface EstimateOptions extends SimulationOptions {
  /** Asked after each round of samples. */
  keepSampling(samples: number): boolean;
  seed?: number;
}

const CONFIDENCE = 0.99;
const FEWEST_SAMPLES = 30;
/** With more PEs than this, each would get too few samples. */
const MOST_STRATA = 256;

/** A part of the work that is sampled on its own: all of it, or one PE's list. */
interface Stratum {
  draw(): number;
  /** What a draw can come to at most. */
  range: number;
  sum: number;
  squares: number;
}

/**
 * Estimates the schedule from iterations drawn at random, or gives nothing if the nest has too few that are
 * independent. The bound is the empirical Bernstein one (Maurer and Pontil, 2009). It assumes no distribution, only
 * that no iteration takes longer than it would without zeros, so a rare heavy one does not break it.
 */
export function estimateCycles(
  mapping: Mapping,
  tensors: readonly Tensor[],
  options: EstimateOptions,
): Estimate | undefined {
  const nest = Nest.of(mapping);
  checkLimits(nest);
  const context = new Context(nest, tensors, options);
  const timing = new Timing(context, timedLevels(context));
  const [top] = timing.levels;
  // The bound needs the time without zeros to be the longest, which values and formats need not respect.
  const isUnbounded = ({ takes, buffered }: Level): boolean =>
    buffered !== undefined || (takes !== undefined && readsValues(takes.time));
  if (!nest.levels.every(dealsPlainly) || nest.levels.some(isUnbounded)) return undefined;
  if (top.isOpaque || !timing.isWalked(0) || !allHoldIn(top.skips, context.whole())) return undefined;
  const sampler = new Sampler(context, timing, new Random(`samples ${options.seed ?? 0}`));
  const plan = isParallel(top) ? sampler.ofParallel(top) : isSum(timing, 0) ? sampler.ofSum() : undefined;
  if (!plan) return undefined;

  let rounds = 0;
  do {
    for (const stratum of plan.strata) {
      const value = stratum.draw();
      stratum.sum += value;
      stratum.squares += value * value;
      stratum.range = Math.max(stratum.range, value);
    }
  } while (options.keepSampling(++rounds * plan.strata.length));
  if (rounds < FEWEST_SAMPLES) return undefined;

  const risk = Math.log((4 * plan.strata.length) / (1 - CONFIDENCE));
  const intervals = plan.strata.map(({ sum, squares, range }) => {
    const mean = sum / rounds;
    const variance = Math.max(0, squares - sum * mean) / (rounds - 1);
    const error = Math.sqrt((2 * variance * risk) / rounds) + (7 * range * risk) / (3 * (rounds - 1));
    return [Math.max(0, mean - error), mean, Math.min(range, mean + error) + plan.unevenness];
  });
  const bodies = [Math.floor, Math.round, Math.ceil].map((round, at) =>
    round(Math.max(...intervals.map((one) => one[at]))),
  );
  try {
    const [low, cycles, high] = bodies.map((body) => timeOfShape(top.takes, body, nest.sizes)).sort((a, b) => a - b);
    const beforeBandwidth = nest.keeps.some(({ memory }) => nest.hasBandwidth(memory));
    return { cycles, low, high, confidence: CONFIDENCE, samples: rounds * plan.strata.length, beforeBandwidth };
  } catch (error) {
    // The `takes` may well hold for the true time.
    if (error instanceof DesignError) return undefined;
    throw error;
  }
}

/** The time is that of the slowest stratum, plus at most `unevenness`. */
interface SamplingPlan {
  strata: Stratum[];
  unevenness: number;
}

class Sampler {
  /** The depth of the blocks that are drawn; between it and the outermost loop lie plain `for` loops. */
  private readonly depth: number;
  /** The most that a draw from one piece of the outermost loop can come to. */
  private readonly pieceRange: number;

  constructor(
    private readonly context: Context,
    private readonly timing: Timing,
    private readonly random: Random,
  ) {
    const { nest, tensors } = context;
    let depth = 1;
    while (isSum(timing, depth) && !timing.levels[depth].takes) depth++;
    this.depth = depth;
    const full = new Context(
      nest,
      tensors.map(({ shape }) => onesTensor(shape)),
      {},
    );
    const dense = new Timing(
      full,
      timedLevels(full).map((level) => ({ ...level, skips: [] })),
    );
    const longest = dense.time(depth, boxOfExtents(nest.sizes.map((_, index) => nest.longest(depth, index))), 0);
    this.pieceRange = longest * nest.mostPiecesBetween(1, depth);
  }

  ofSum(): SamplingPlan {
    return { strata: [this.stratum(this.context.nest.mostPieces(0), 1)], unevenness: 0 };
  }

  ofParallel(level: ParallelLevel): SamplingPlan | undefined {
    const { pes, end } = level;
    const policy = policyOf(end.policy);
    if (policy.evensOut?.(pes, end.policy.args)) {
      return { strata: [this.stratum(this.context.nest.mostPieces(0), 1 / pes)], unevenness: this.pieceRange };
    }
    if (!policy.fixed || pes > MOST_STRATA) return undefined;
    const { items, starts } = dealerByCount(this.context, level)(this.context.whole());
    const lists = Array.from({ length: pes }, (_, pe) => items.subarray(starts[pe], starts[pe + 1]));
    const strata = lists.filter(({ length }) => length > 0).map((list) => this.stratum(list.length, 1, list));
    return { strata, unevenness: 0 };
  }

  /** The sum over `count` pieces of the outermost loop, the first ones or those in `list`, times `scale`. */
  private stratum(count: number, scale: number, list?: Int32Array): Stratum {
    const whole = this.context.whole();
    const piece = this.context.whole();
    const draw = (): number => {
      const place = Math.floor(this.random.fraction() * count);
      selectPiece(whole, this.timing.levels[0].cuts, list ? list[place] : place, piece);
      return scale * count * this.draw(piece);
    };
    return { draw, range: scale * count * this.pieceRange, sum: 0, squares: 0 };
  }

  /** Follows one random iteration down, and scales its time by the number of those passed over. */
  private draw(box: Box): number {
    let scale = 1;
    for (const { skips, cuts } of this.timing.levels.slice(1, this.depth)) {
      if (!allHoldIn(skips, box)) return 0;
      const [{ index, step }] = cuts;
      const pieces = Math.ceil((box.hi[index] - box.lo[index]) / step);
      box.lo[index] += step * Math.floor(this.random.fraction() * pieces);
      box.hi[index] = Math.min(box.hi[index], box.lo[index] + step);
      scale *= pieces;
    }
    return scale * this.timing.time(this.depth, box, 0);
  }
}
