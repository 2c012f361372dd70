import type { SlotClass } from '../../../language/model/result.js';
import { cloneBox, pieceCount, selectPiece, type Box } from '../engine/box.js';
import { allHoldIn } from '../engine/counting/condition.js';
import { Pipeline } from '../engine/timing/pipeline.js';
import { SlackRun } from '../engine/timing/slack.js';
import { isParallel, isPipelined, pipelineBelow, slackBelow, type Level, type ParallelLevel } from '../nest.js';
import { policyOf } from '../policies/index.js';
import { startDelay } from '../systolic.js';
import type { Pieces } from './pieces.js';
import type { Round, Schedule } from './schedule.js';

/** One visit of a block, by the units from `unit` on. */
export interface Visit {
  depth: number;
  box: Box;
  unit: number;
  start: number;
  end: number;
  /** By a `gate` further out. */
  isGated: boolean;
  /** Its number among the `pieces` of the loop above, and for an item its place in the PE's list. */
  piece: number;
  pieces: number;
  place: number;
  /** The PE of that loop that had a stolen item first. */
  stolenFrom?: number;
}

/** The statement of a level to which slots are lost. */
export type Culprit = 'loop' | 'takes' | 'keep';

/** Cycles and units to look at. */
export interface Window {
  from: number;
  to: number;
  firstUnit: number;
  endUnit: number;
}

/**
 * Goes through what a window shows of the schedule, down to each product, unless a subclass takes a short cut.
 * The time of a `takes` comes after its body, and both between the block's own transfers.
 */
export abstract class ScheduleWalk {
  /** The visits that lead to the present one, by depth. */
  protected readonly path: Visit[] = [];

  constructor(
    protected readonly schedule: Schedule,
    protected readonly window: Window,
  ) {}

  /** The units lose the cycles to a statement of `level`. It may reach beyond the window. */
  protected abstract lose(
    slotClass: SlotClass,
    level: Level,
    unit: number,
    units: number,
    start: number,
    end: number,
    culprit?: Culprit,
  ): void;

  protected onBlock?(visit: Visit): void;
  protected onProduct?(visit: Visit, isGated: boolean): void;
  /** Says whether to go through the round. Under `slack` it has no start of its own. */
  protected onRound?(round: Round, start: number | undefined): boolean;
  protected onBarrier?(level: Level, unit: number, cycle: number): void;

  protected walk(scheduleCycles: number): void {
    const root = {
      depth: 0,
      box: this.schedule.context.whole(),
      unit: 0,
      isGated: false,
      piece: 0,
      pieces: 1,
      place: 0,
    };
    if (this.shows(0, scheduleCycles)) this.block({ ...root, start: 0, end: scheduleCycles });
  }

  protected shows(start: number, end: number): boolean {
    return start < end && start < this.window.to && end > this.window.from;
  }

  protected block(visit: Visit): void {
    const { depth, box, unit } = visit;
    const { levels, gates, context } = this.schedule;
    const level = levels[depth];
    context.tick();
    this.path[depth] = visit;
    this.onBlock?.(visit);
    const isSerial = level.buffered && !isPipelined(level);
    const transfer = isSerial ? this.schedule.timingAt(0).transfers[depth]?.at(box) : undefined;
    const [start, end] = [visit.start + (transfer?.fill ?? 0), visit.end - (transfer?.drain ?? 0)];
    this.stall(level, unit, visit.start, start);
    const passes = allHoldIn(level.skips, box);
    const bodyEnd = !level.takes ? end : start + (passes ? this.schedule.timingAt(depth).loopTime(depth, box, 0) : 0);
    if (this.shows(start, bodyEnd)) {
      const isGated = visit.isGated || !allHoldIn(gates[depth], box);
      const loose = slackBelow(levels, depth);
      const pipelined = pipelineBelow(levels, depth);
      const body = transfer ? { ...visit, start, end } : visit;
      if (loose) this.slack(body, loose, isGated);
      else if (pipelined) this.pipeline(body, pipelined, bodyEnd, isGated);
      else if (isParallel(level)) this.parallel(body, level, isGated);
      else if (level.end.kind === 'run') this.onProduct?.(body, isGated);
      else this.loop(body, isGated);
    }
    if (this.shows(bodyEnd, end)) this.lose('overhead', level, unit, level.units, bodyEnd, end, 'takes');
    this.stall(level, unit, end, visit.end);
  }

  private stall(level: Level, unit: number, start: number, end: number): void {
    if (this.shows(start, end)) this.lose('stall', level, unit, level.units, start, end, 'keep');
  }

  private pipeline(outer: Visit, level: Level, end: number, isGated: boolean): void {
    const { depth } = level;
    const { unit } = outer;
    const timing = this.schedule.timingAt(depth - 1);
    const pipeline = new Pipeline(level);
    const pieces = this.piecesBetween(outer, depth);
    const box = cloneBox(outer.box);
    let piece = 0;
    const isWhole = timing.forEachBody(outer.depth, box, undefined, () => {
      const idleFrom = outer.start + pipeline.done;
      const time = timing.time(depth, box, 0);
      const start = outer.start + pipeline.add(time, timing.transfers[depth]?.at(box));
      this.stall(level, unit, idleFrom, start);
      if (this.shows(start, start + time)) {
        const place = { piece, pieces, place: piece };
        const visit = { depth, box: cloneBox(box), unit, start, end: start + time, isGated, ...place };
        this.path.fill(visit, outer.depth + 1, (this.path.length = depth + 1));
        this.block(visit);
      }
      piece++;
      return start + time < this.window.to;
    });
    if (isWhole) this.stall(level, unit, outer.start + pipeline.done, end);
  }

  private piecesBetween({ box, depth }: Visit, inner: number): number {
    return pieceCount(
      box,
      this.schedule.levels.slice(depth, inner).flatMap(({ cuts }) => cuts),
    );
  }

  /** Goes through one piece of a `for`, or several, and returns the next. */
  protected iterate(outer: Visit, pieces: Pieces, piece: number, isGated: boolean): number {
    const { depth, unit, start } = outer;
    const box = this.span(outer, piece, piece + 1);
    const times = { start: start + pieces.startOf(piece), end: start + pieces.startOf(piece + 1) };
    this.block({ depth: depth + 1, box, unit, ...times, isGated, piece, pieces: pieces.count, place: piece });
    return piece + 1;
  }

  /** The part of a visit of a `for` from piece `first` up to `end`. */
  protected span({ depth, box }: Visit, first: number, end: number): Box {
    const [{ index, step }] = this.schedule.levels[depth].cuts;
    const part = cloneBox(box);
    part.lo[index] = box.lo[index] + first * step;
    part.hi[index] = Math.min(box.hi[index], box.lo[index] + end * step);
    return part;
  }

  protected item(round: Round, item: number, unit: number, start: number, isGated: boolean): void {
    this.block(this.visitOf(round, item, unit, start, isGated));
  }

  protected visitOf(round: Round, item: number, unit: number, start: number, isGated: boolean): Visit {
    const { level, count, times, dealing } = round;
    const box = cloneBox(round.box);
    selectPiece(round.box, level.cuts, item, box);
    const owner = Math.floor(item / Math.ceil(count / level.pes));
    const stolenFrom = policyOf(level.end.policy).steals && owner !== dealing.peOf[item] ? owner : undefined;
    const numbers = { piece: item, pieces: count, place: dealing.placeOf[item], stolenFrom };
    return { depth: level.depth + 1, box, unit, start, end: start + times[item], isGated, ...numbers };
  }

  private loop(visit: Visit, isGated: boolean): void {
    const pieces = this.schedule.pieces(visit.depth, visit.box);
    let piece = pieces.at(Math.max(0, this.window.from - visit.start));
    while (piece < pieces.count && visit.start + pieces.startOf(piece) < this.window.to) {
      piece = pieces.at(pieces.startOf(this.iterate(visit, pieces, piece, isGated)));
    }
  }

  protected parallel({ box, unit, start }: Visit, level: ParallelLevel, isGated: boolean): void {
    const round = this.schedule.round(level, box);
    if (this.onRound?.(round, start) === false) return;
    const { items, starts, longest } = round.lists;
    const { lockStep } = policyOf(level.end.policy);
    const each = level.units / level.pes;
    const delayOf = (pe: number): number => startDelay(this.schedule.context.nest, level, pe);
    const delay = round.dealing.time > 0 ? delayOf(level.pes - 1) : 0;
    const end = start + round.dealing.time;
    const [firstPe, endPe] = this.shownPes(level, unit);
    for (let pe = firstPe; delay > 0 && pe < endPe; pe++) {
      const filled = start + delayOf(pe);
      if (this.shows(start, filled)) this.lose('overhead', level, unit + pe * each, each, start, filled);
    }
    // Between two barriers lies a wave in lock step, and otherwise the whole visit.
    for (let wave = 0, now = start; wave < (lockStep ? longest : 1) && now < this.window.to; wave++) {
      let time = lockStep ? 0 : round.dealing.time - delay;
      for (let pe = 0; lockStep && pe < level.pes && starts[pe] + wave < starts[pe + 1]; pe++) {
        time = Math.max(time, round.times[items[starts[pe] + wave]]);
      }
      const isShown = this.shows(now, now + time + delay);
      for (let pe = firstPe; isShown && pe < endPe; pe++) {
        const from = delay > 0 ? now + delayOf(pe) : now;
        const first = starts[pe] + wave;
        const last = lockStep ? Math.min(starts[pe + 1], first + 1) : starts[pe + 1];
        const done = this.list(round, first, last, unit + pe * each, from, isGated);
        if (!this.shows(done, from + time)) continue;
        this.lose(first < last ? 'imbalance' : 'unfilled', level, unit + pe * each, each, done, from + time);
      }
      now += time;
      if (delay === 0) this.onBarrier?.(level, unit, now);
    }
    for (let pe = firstPe; delay > 0 && pe < endPe; pe++) {
      const done = end - delay + delayOf(pe);
      if (this.shows(done, end)) this.lose('overhead', level, unit + pe * each, each, done, end);
    }
    if (delay > 0) this.onBarrier?.(level, unit, end);
  }

  private slack(outer: Visit, level: ParallelLevel, isGated: boolean): void {
    const { schedule } = this;
    const { box, unit, start } = outer;
    const run = new SlackRun(level);
    const each = level.units / level.pes;
    const [firstPe, endPe] = this.shownPes(level, unit);
    let filled: Int32Array = new Int32Array(0);
    let piece = 0;
    const wait = (slotClass: SlotClass, pe: number, from: number, to: number): void => {
      if (!this.shows(start + from, start + to)) return;
      this.lose(filled[pe] > 0 ? slotClass : 'unfilled', level, unit + pe * each, each, start + from, start + to);
    };
    const pieces = this.piecesBetween(outer, level.depth);
    const isWhole = schedule.timingAt(level.depth).forEachSlackPiece(outer.depth, box, 0, (times) => {
      const round = schedule.roundOf(level, box, times);
      const free = run.free.slice();
      run.add(round.dealing);
      filled = round.dealing.lengths;
      const [first, end] = [start + free.reduce((a, b) => Math.min(a, b)), start + run.time];
      const visit = {
        depth: level.depth,
        box: round.box,
        unit,
        start: first,
        end,
        isGated,
        piece,
        pieces,
        place: piece++,
      };
      if (!this.shows(first, end) || this.onRound?.(round, undefined) === false) return first < this.window.to;
      this.path.fill(visit, outer.depth + 1, (this.path.length = level.depth + 1));
      this.onBlock?.(visit);
      const gated = isGated || !allHoldIn(schedule.gates[level.depth], box);
      const { starts } = round.lists;
      for (let pe = firstPe; pe < endPe; pe++) {
        const done = this.list(round, starts[pe], starts[pe + 1], unit + pe * each, start + free[pe], gated);
        wait('stall', pe, done - start, run.free[pe]);
      }
      return true;
    });
    if (!isWhole) return;
    for (let pe = firstPe; pe < endPe; pe++) wait('imbalance', pe, run.free[pe], run.time);
    this.onBarrier?.(level, unit, start + run.time);
  }

  private shownPes({ units, pes }: Level, unit: number): [number, number] {
    const { firstUnit, endUnit } = this.window;
    const each = units / pes;
    return [Math.max(0, Math.floor((firstUnit - unit) / each)), Math.min(pes, Math.ceil((endUnit - unit) / each))];
  }

  /** Goes through a stretch of one PE's list, and returns when that is done. */
  private list(round: Round, first: number, end: number, unit: number, start: number, isGated: boolean): number {
    const { level, times, lists, dealing } = round;
    let now = start;
    for (let place = first; place < end; place++) {
      const item = lists.items[place];
      const ready = now + dealing.latencyOf[item];
      if (this.shows(now, ready)) this.lose('overhead', level, unit, level.units / level.pes, now, ready);
      now = ready + times[item];
      if (this.shows(ready, now)) this.item(round, item, unit, ready, isGated);
    }
    return now;
  }
}
