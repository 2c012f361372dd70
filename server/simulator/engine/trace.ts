import type { Mapping } from '../../../language/model/design.js';
import { slotClasses, type ScheduleWindow, type SlotClass } from '../../../language/model/result.js';
import type { Counts } from '../counts.js';
import { isParallel, Nest, slackBelow, type ParallelLevel } from '../nest.js';
import { Dealing } from '../policies/dealing.js';
import { deal, policyOf } from '../policies/index.js';
import { summarize } from '../summary.js';
import type { Tensor } from '../tensors/tensor.js';
import { cloneBox, pieceCount, selectPiece, type Box } from './box.js';
import { Context, type SimulationOptions } from './context.js';
import { allHoldIn, type Condition } from './counting/condition.js';
import { SlackRun } from './timing/slack.js';
import { timedLevels } from './timing/timed-level.js';
import { Timing } from './timing/timing.js';
import { listsOf } from './traffic/work-lists.js';

export interface WindowRequest {
  from: number;
  to: number;
  /** At most so many; a bin is never shorter than a cycle. */
  bins: number;
}

/** A window is shortened to hold no more slots, and no more cells, than this. */
const MOST_SLOTS = 2 ** 21;
const MOST_CELLS = 2 ** 18;

/** Simulates one stretch of the schedule, slot by slot. A `takes` is shown after its body, and bandwidth at the end. */
export function traceSchedule(
  mapping: Mapping,
  tensors: readonly Tensor[],
  counts: Counts,
  request: WindowRequest,
  options: SimulationOptions = {},
): ScheduleWindow {
  const nest = Nest.of(mapping);
  const { cycles, units } = summarize(mapping, counts);
  const used = nest.levels[0].units;
  const labels = rowLabels(nest);
  const from = Math.max(0, Math.min(Math.floor(request.from), cycles - 1));
  const to = Math.max(from, Math.min(Math.ceil(request.to), cycles, from + Math.ceil(MOST_SLOTS / used)));
  const bins = Math.max(1, Math.min(request.bins, Math.floor(MOST_CELLS / labels.length)));
  const binCycles = Math.max(1, Math.ceil((to - from) / bins));
  const length = Math.ceil((to - from) / binCycles) * slotClasses.length;
  const rows = labels.map((label) => ({ label, slots: Array<number>(length).fill(0) }));
  const window = { from, to, binCycles, rows, unitsPerRow: units / rows.length };
  const context = new Context(nest, tensors, options);
  const painter = new Painter(context, window);
  painter.block(0, context.whole(), 0, ALL_ROWS, false);
  painter.paint('unfilled', ALL_ROWS, 0, counts.scheduleCycles, units - used);
  painter.paint('memory', ALL_ROWS, counts.scheduleCycles, cycles, units);
  return window;
}

function rowLabels(nest: Nest): string[] {
  const { axes, units } = nest.mapping.architecture;
  const outermost = nest.parallels(0, nest.runDepth).at(0);
  if (!outermost) return [units[nest.run.unit].name];
  return outermost.end.axes.reduce(
    (labels, axis) => {
      const { name, size } = axes[axis];
      return labels.flatMap((label) =>
        Array.from({ length: size }, (_, pe) => `${label}${label && ', '}${name} ${pe}`),
      );
    },
    [''],
  );
}

/** Above the outermost `parallel`, a block belongs to every row. */
const ALL_ROWS = -1;

class Painter {
  private readonly timing: Timing;
  private readonly gates: Condition[][];
  private readonly effectual: Condition[];
  private readonly dealings: Dealing[];

  constructor(
    private readonly context: Context,
    private readonly window: ScheduleWindow,
  ) {
    const { levels } = context.nest;
    this.timing = new Timing(context, timedLevels(context));
    this.gates = levels.map(({ depth, statements }) => context.passing(depth, statements, ['gate']));
    this.effectual = context.effectual();
    this.dealings = levels.map(({ pes }) => new Dealing(pes, true));
  }

  /** `units` is the total over the rows that are painted. */
  paint(slotClass: SlotClass, row: number, start: number, end: number, units: number): void {
    const { from, to, binCycles, rows } = this.window;
    const [first, last] = [Math.max(start, from) - from, Math.min(end, to) - from];
    if (first >= last || units === 0) return;
    if (row === ALL_ROWS)
      return rows.forEach((_, each) => this.paint(slotClass, each, start, end, units / rows.length));
    const place = slotClasses.indexOf(slotClass);
    for (let bin = Math.floor(first / binCycles); bin * binCycles < last; bin++) {
      const cycles = Math.min(last, (bin + 1) * binCycles) - Math.max(first, bin * binCycles);
      rows[row].slots[bin * slotClasses.length + place] += cycles * units;
    }
  }

  /** Paints what the window shows of a block that starts at `start`. */
  block(depth: number, box: Box, start: number, row: number, isGated: boolean): void {
    const { timing } = this;
    const { skips, takes, units } = timing.levels[depth];
    const passes = allHoldIn(skips, box);
    this.context.tick();
    if (takes) {
      const body = passes ? timing.loopTime(depth, box, 0) : 0;
      this.paint('overhead', row, start + body, start + timing.time(depth, box, 0), units);
    }
    if (passes) this.loop(depth, box, start, row, isGated || !allHoldIn(this.gates[depth], box));
  }

  private loop(depth: number, box: Box, start: number, row: number, isGated: boolean): void {
    const { timing, window } = this;
    const level = timing.levels[depth];
    const loose = slackBelow(timing.levels, depth);
    if (loose) return this.slack(depth, loose, box, start, row, isGated);
    if (isParallel(level)) return this.parallel(level, box, start, row, isGated);
    if (level.end.kind === 'run') {
      const slotClass = isGated ? 'gated' : allHoldIn(this.effectual, box) ? 'effectual' : 'zero';
      return this.paint(slotClass, row, start, start + 1, 1);
    }
    const [{ index, step }] = level.cuts;
    const [lo, hi] = [box.lo[index], box.hi[index]];
    for (let value = lo, now = start; value < hi && now < window.to;) {
      box.lo[index] = value;
      box.hi[index] = Math.min(hi, value + step);
      const time = timing.time(depth + 1, box, 0);
      const alike = timing.dependence[depth + 1].alike(box, index, step, hi);
      const unseen = time === 0 ? alike : Math.min(alike, Math.floor((window.from - now) / time));
      if (unseen <= 0) this.block(depth + 1, box, now, row, isGated);
      now += Math.max(1, unseen) * time;
      value += Math.max(1, unseen) * step;
      this.context.tick();
    }
    [box.lo[index], box.hi[index]] = [lo, hi];
  }

  private parallel(level: ParallelLevel, box: Box, start: number, row: number, isGated: boolean): void {
    const { depth, cuts, pes, units, end } = level;
    const count = pieceCount(box, cuts);
    const times = this.timing.itemTimes(depth, box, 0).slice(0, count);
    const dealing = deal(end.policy, times, count, this.dealings[depth]);
    const { items, starts, longest } = listsOf(dealing, count);
    // Between two barriers lies a wave in lock step, and otherwise the whole visit.
    const { lockStep } = policyOf(end.policy);
    for (let round = 0, now = start; round < (lockStep ? longest : 1) && now < this.window.to; round++) {
      const lists = Array.from({ length: pes }, (_, pe) => {
        const first = Math.min(starts[pe + 1], starts[pe] + round);
        return items.subarray(first, lockStep ? Math.min(starts[pe + 1], first + 1) : starts[pe + 1]);
      });
      const ends = lists.map((list, pe) => this.list(level, box, list, times, now, rowOf(row, pe), isGated));
      now = ends.reduce((a, b) => Math.max(a, b));
      ends.forEach((done, pe) => {
        this.paint(lists[pe].length > 0 ? 'imbalance' : 'unfilled', rowOf(row, pe), done, now, units / pes);
      });
    }
  }

  private slack(depth: number, level: ParallelLevel, box: Box, start: number, row: number, isGated: boolean): void {
    const run = new SlackRun(level);
    const dealing = this.dealings[level.depth];
    const wait = (slotClass: SlotClass, pe: number, from: number, to: number): void => {
      const own = dealing.lengths[pe] > 0 ? slotClass : 'unfilled';
      this.paint(own, rowOf(row, pe), from, to, level.units / level.pes);
    };
    this.timing.forEachSlackPiece(depth, box, 0, (shared, count) => {
      const times = shared.slice(0, count);
      const { items, starts } = listsOf(deal(level.end.policy, times, count, dealing), count);
      const gated = isGated || !allHoldIn(this.gates[level.depth], box);
      const ends = Array.from(run.free, (free, pe) => {
        const list = items.subarray(starts[pe], starts[pe + 1]);
        return this.list(level, box, list, times, start + free, rowOf(row, pe), gated);
      });
      run.add(dealing);
      ends.forEach((done, pe) => wait('stall', pe, done, start + run.free[pe]));
      return true;
    });
    run.free.forEach((free, pe) => wait('imbalance', pe, start + free, start + run.time));
  }

  /** Paints one PE's items, and returns when it is done. */
  private list(
    { depth, cuts, units, pes }: ParallelLevel,
    box: Box,
    items: Int32Array,
    times: Float64Array,
    start: number,
    row: number,
    isGated: boolean,
  ): number {
    let now = start;
    for (const item of items) {
      const latency = this.dealings[depth].latencyOf[item];
      this.paint('overhead', row, now, (now += latency), units / pes);
      if (times[item] > 0 && now < this.window.to && now + times[item] > this.window.from) {
        const piece = cloneBox(box);
        selectPiece(box, cuts, item, piece);
        this.block(depth + 1, piece, now, row, isGated);
      }
      now += times[item];
    }
    return now;
  }
}

const rowOf = (row: number, pe: number): number => (row === ALL_ROWS ? pe : row);
