import type { Cut, Mapping, StagedMapping } from '../../../language/model/design.js';
import type { Box } from '../engine/box.js';
import { Context, type SimulationOptions } from '../engine/context.js';
import { timedLevels } from '../engine/timing/timed-level.js';
import { Timing } from '../engine/timing/timing.js';
import { checkLimits } from '../limits.js';
import { Nest } from '../nest.js';
import type { Tensor } from '../tensors/tensor.js';

/** The time of one stage in any piece of the loops that it shares. */
export class StageClock {
  readonly context: Context;
  /** The piece that is asked about. */
  readonly box: Box;
  private readonly timing: Timing;
  /** The times of `count` pieces of the innermost shared loop, from the one that starts at `lo`. */
  private readonly ahead: { times: Float64Array; lo: number; count: number };

  /** `depth` is that of the stage's own block. */
  constructor(
    mapping: Mapping,
    private readonly depth: number,
    tensors: readonly Tensor[],
    options: SimulationOptions,
  ) {
    const nest = Nest.of(mapping);
    checkLimits(nest);
    this.context = new Context(nest, tensors, options);
    this.box = this.context.whole();
    this.timing = new Timing(this.context, timedLevels(this.context), depth);
    const most = Math.min(this.context.tuning.batchItems, depth > 0 ? nest.mostPieces(depth - 1) : 0);
    this.ahead = { times: new Float64Array(most), lo: 0, count: 0 };
  }

  time(): number {
    return this.timing.time(this.depth, this.box, 0);
  }

  /** How many pieces of the loop at `depth`, from the box's on up to `end`, are sure to take the same time. */
  alike(depth: number, { index, step }: Cut, end: number): number {
    return this.timing.dependence[depth + 1].alike(this.box, index, step, end);
  }

  /** Call when the innermost shared loop starts anew. */
  forget(): void {
    this.ahead.count = 0;
  }

  /** As `time`, for a walk that will ask about the next pieces up to `end` too. Those are timed in one batch. */
  timeInTurn({ index, step }: Cut, end: number): number {
    const { ahead, box } = this;
    const { times } = ahead;
    const [lo, hi] = [box.lo[index], box.hi[index]];
    if (ahead.count === 0 || lo >= ahead.lo + ahead.count * step) {
      ahead.lo = lo;
      ahead.count = Math.min(times.length, Math.ceil((end - lo) / step));
      times.fill(0, 0, ahead.count);
      box.hi[index] = Math.min(end, lo + ahead.count * step);
      this.timing.forEachPiece(this.depth - 1, box, (first, count, time) => {
        if (count === 1) times[first] = time;
        else times.fill(time, first, first + count);
      });
      box.hi[index] = hi;
    }
    return times[(lo - ahead.lo) / step];
  }
}

/** By stage: how many loops it shares, counting each index of a `for` as one. */
export function sharedDepths({ body }: Pick<StagedMapping, 'body'>, depth = 0): number[] {
  return body.phases.flatMap((phase) => {
    if (phase.kind === 'for') return sharedDepths(phase, depth + phase.cuts.length);
    return phase.kind === 'stage' ? [depth] : phase.stages.map(() => depth);
  });
}
