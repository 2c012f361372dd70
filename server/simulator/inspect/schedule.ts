import { cloneBox, pieceCount, type Box } from '../engine/box.js';
import type { Context } from '../engine/context.js';
import { allHoldIn, type Condition } from '../engine/counting/condition.js';
import { isSum } from '../engine/timing/slices.js';
import { timedLevels, type TimedLevel } from '../engine/timing/timed-level.js';
import { Timing } from '../engine/timing/timing.js';
import { listsOf, type WorkLists } from '../engine/traffic/work-lists.js';
import type { ParallelLevel } from '../nest.js';
import { Dealing } from '../policies/dealing.js';
import type { Digests } from './digests.js';
import { Pieces } from './pieces.js';
import type { ItemSlots } from './slot-counts.js';

/** One visit of a `parallel`. */
export interface Round {
  level: ParallelLevel;
  box: Box;
  count: number;
  times: Float64Array;
  /** It lapses with the next round at this depth. */
  dealing: Dealing;
  lists: WorkLists;
  slots?: ItemSlots;
}

/** The times of loops, with an index of the outer ones so that any cycle is found quickly. */
export class Schedule {
  readonly levels: TimedLevel[];
  readonly gates: Condition[][];
  /** By depth: the place in `Result.loops`, and the number of parallels above. */
  readonly loopOf: number[];
  readonly parallelsAbove: number[];
  /** If there are any, the index takes the times of rounds from them, and so makes them on its way. */
  digests?: Digests;
  private readonly timings: Timing[] = [];
  private readonly dealings: Dealing[];
  private readonly index: Map<number, Pieces>[];
  private readonly lastRounds: ({ key: number; round: Round } | undefined)[] = [];
  private readonly indices: number[];
  private load = 0;

  constructor(readonly context: Context) {
    const { nest } = context;
    this.levels = timedLevels(context);
    this.gates = nest.levels.map(({ depth, statements }) => context.passing(depth, statements, ['gate']));
    this.loopOf = nest.levels.map(
      ({ depth }) => nest.levels.slice(1, depth + 1).filter((one) => !one.continues).length,
    );
    this.parallelsAbove = nest.levels.map(({ depth }) => nest.parallels(0, depth).length);
    this.dealings = nest.levels.map(({ pes }) => new Dealing(pes, true));
    this.index = nest.levels.map(() => new Map());
    this.indices = [...nest.sizes.keys()];
  }

  /** A timing that tells the pieces of the loop at `depth` apart without visiting every product. */
  timingAt(depth: number): Timing {
    const main = (this.timings[0] ??= new Timing(this.context, this.levels, 1));
    if (depth < main.leafDepth) return main;
    return (this.timings[depth] ??= new Timing(this.context, this.levels, depth + 1));
  }

  /** Tells the visits of a block apart. */
  placeOf(box: Box): number {
    return this.context.keys.position(box.lo, this.indices);
  }

  pieces(depth: number, box: Box): Pieces {
    const isIndexed = this.parallelsAbove[depth] === 0;
    const key = this.placeOf(box);
    let pieces = isIndexed ? this.index[depth].get(key) : undefined;
    if (pieces) return pieces;
    pieces = this.timePieces(depth, box, isIndexed);
    if (isIndexed && (this.load += pieces.load) < this.context.tuning.cacheNumbers) this.index[depth].set(key, pieces);
    return pieces;
  }

  /** The last round at each depth is remembered, which matters where one round is the whole run. */
  round(level: ParallelLevel, box: Box): Round {
    const key = this.placeOf(box);
    const last = this.lastRounds[level.depth];
    if (last?.key === key) return last.round;
    const round = this.roundOf(level, box, this.timingAt(level.depth).itemTimes(level.depth, box, 0));
    this.lastRounds[level.depth] = { key, round };
    return round;
  }

  roundOf(level: ParallelLevel, box: Box, itemTimes: Float64Array): Round {
    const count = pieceCount(box, level.cuts);
    const times = itemTimes.slice(0, count);
    const dealing = this.timingAt(0).dealer.deal(level, box, times, this.dealings[level.depth]);
    this.context.tick(2 + (count >>> 3));
    return { level, box: cloneBox(box), count, times, dealing, lists: listsOf(dealing, count) };
  }

  private timePieces(depth: number, box: Box, isIndexed: boolean): Pieces {
    const timing = this.timingAt(depth);
    const { cuts } = this.levels[depth];
    const inner = this.levels[depth + 1];
    const pieces = new Pieces(pieceCount(box, cuts));
    const { digests } = this;
    const digested = digests?.level?.depth === depth + 1 ? digests.level : undefined;
    if (!isIndexed || inner.addsTime || !(digested || isSum(timing, depth + 1)) || timing.isBatched(depth)) {
      timing.forEachPiece(depth, box, (first, count, time) => pieces.add(first, count, time));
      return pieces;
    }
    // One pass indexes all the outer loops.
    const [{ index, step }] = cuts;
    const piece = cloneBox(box);
    for (let place = 0, alike: number; place < pieces.count; place += alike) {
      piece.lo[index] = box.lo[index] + place * step;
      piece.hi[index] = Math.min(box.hi[index], piece.lo[index] + step);
      alike = timing.dependence[depth + 1].alike(piece, index, step, box.hi[index]);
      if (!allHoldIn(inner.skips, piece)) continue;
      pieces.add(
        place,
        alike,
        digests && digested ? digests.of(digested, piece).time : this.pieces(depth + 1, piece).total,
      );
    }
    return pieces;
  }
}
