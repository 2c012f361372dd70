import type { Keep } from '../../../language/model/design.js';
import type { Span, Timeline, TimelineEvents, TimelineQuery } from '../../../language/model/inspection.js';
import { slotClasses, type Result, type SlotClass } from '../../../language/model/result.js';
import { allHoldIn, footprintsOf, type Condition } from '../engine/counting/condition.js';
import type { Dependence } from '../engine/dependence.js';
import type { Level, ParallelLevel } from '../nest.js';
import { Bins } from './bins.js';
import type { Holding } from './holding.js';
import type { Pieces } from './pieces.js';
import { ScheduleWalk, type Culprit, type Visit } from './schedule-walk.js';
import type { Round, Schedule } from './schedule.js';
import { classPlace, type SlotCounts } from './slot-counts.js';

const CLASSES = slotClasses.length;
const MOST_CELLS = 2 ** 19;
/** For rows so fine that each slot must be visited. */
const MOST_SLOTS = 2 ** 21;

export interface Sources {
  schedule: Schedule;
  slotCounts: SlotCounts;
  holding: Holding;
  effectual: Condition[];
  result: Result;
}

export function traceTimeline(sources: Sources, query: TimelineQuery): Timeline {
  const { schedule, result } = sources;
  const { levels, parallelsAbove, context } = schedule;
  const rowDepth = parallelsAbove.indexOf(Math.min(query.depth, parallelsAbove[levels.length - 1]));
  const { units } = levels[rowDepth];
  const allRows = levels[0].units / units;
  const firstRow = Math.min(query.firstRow ?? 0, allRows - 1);
  const rows = Math.max(1, Math.min(query.rows ?? allRows, allRows - firstRow, MOST_CELLS));
  const from = Math.max(0, Math.min(query.from, result.cycles));
  const asked = Math.max(from, Math.min(query.to, result.cycles));
  const isFine = rowDepth > 0 && rowDepth === context.nest.runDepth;
  const to = isFine ? Math.min(asked, from + Math.ceil(MOST_SLOTS / rows)) : asked;
  const wanted = Math.ceil((query.bins * (to - from)) / Math.max(1, asked - from));
  const bins = new Bins(from, to, Math.max(1, Math.min(wanted, Math.floor(MOST_CELLS / rows))));
  const timeline = new Painter(sources, bins, rowDepth, firstRow, rows, query.events ?? 0).paint();
  return { ...timeline, isComplete: timeline.edges.at(-1) === asked };
}

class Painter extends ScheduleWalk {
  private readonly slots: Float64Array;
  private readonly rowUnits: number;
  private readonly everything: Dependence;
  /** By memory and bin; and by place among the stores, what its memory holds with that one. */
  private readonly heldBits: number[][];
  private readonly heldWith: number[] = [];
  private readonly deepestKeep: number;
  /** As in `Result.keeps`. */
  private readonly keeps: Keep[];
  private sampledBin = -1;
  private events?: TimelineEvents;
  private eventsLeft: number;
  /** The item that is being painted, if events are kept. */
  private current?: Span;
  private weight = 1;
  private workLimit?: number;

  /** A row is a visitor of the block at `rowDepth`. */
  constructor(
    private readonly sources: Sources,
    private readonly bins: Bins,
    private readonly rowDepth: number,
    private readonly firstRow: number,
    private readonly rows: number,
    mostEvents: number,
  ) {
    const { schedule } = sources;
    const { context, levels, gates } = schedule;
    const { units } = levels[rowDepth];
    const [from, to] = [bins.edges[0], bins.edges[bins.count]];
    super(schedule, { from, to, firstUnit: firstRow * units, endUnit: (firstRow + rows) * units });
    this.rowUnits = units;
    this.slots = new Float64Array(rows * bins.count * CLASSES);
    const read = [...sources.effectual, ...gates.flat(), ...levels.flatMap(({ skips }) => skips)];
    const counted = levels.flatMap((level) => level.counted.map((tensor) => context.footprints(tensor)));
    this.everything = context.dependence(footprintsOf(read), counted);
    this.everything.including(levels.flatMap(({ placedBy }) => placedBy));
    this.heldBits = context.nest.mapping.architecture.memories.map(() => Array<number>(bins.count).fill(0));
    this.deepestKeep = Math.max(0, ...context.nest.keeps.map(({ depth }) => depth));
    this.keeps = [...new Set(context.nest.keeps.map(({ statement }) => statement))];
    this.eventsLeft = mostEvents;
    if (mostEvents > 0) this.events = { spans: [], barriers: [], visits: [] };
  }

  paint(): Omit<Timeline, 'isComplete'> {
    const { cycles, schedule_cycles: scheduled, units } = this.sources.result;
    const { window, bins, rows, firstRow } = this;
    const [top] = this.schedule.levels;
    if (this.rowDepth === 0 && this.shows(0, scheduled)) this.current = this.addSpan('item', 0, 0, scheduled);
    this.walk(scheduled);
    this.current = undefined;
    if (this.shows(scheduled, cycles)) this.lose('memory', top, 0, top.units, scheduled, cycles);

    const { from, to } = window;
    const filled = bins.filled(to);
    const slots = Array<number>(rows * filled.length * CLASSES).fill(0);
    for (let row = 0, at = 0; row < rows; row++) {
      for (const bin of filled) {
        for (let place = 0; place < CLASSES; place++)
          slots[at++] = this.slots[(row * bins.count + bin) * CLASSES + place];
      }
    }
    const unusedSlots = slotClasses.map(() => 0);
    unusedSlots[classPlace.unfilled] = (units - top.units) * (Math.min(to, scheduled) - Math.min(from, scheduled));
    unusedSlots[classPlace.memory] = (units - top.units) * (Math.max(to, scheduled) - Math.max(from, scheduled));
    const edges = [...filled.map((bin) => bins.edges[bin]), to];
    const heldBits = this.heldBits.map((bits) => filled.map((bin) => bits[bin]));
    for (const event of [...(this.events?.spans ?? []), ...(this.events?.visits ?? [])])
      event.end = Math.min(event.end, to);
    return { edges, firstRow, rows, unitsPerRow: this.rowUnits, slots, unusedSlots, heldBits, events: this.events };
  }

  protected lose(
    slotClass: SlotClass,
    level: Level,
    unit: number,
    units: number,
    start: number,
    end: number,
    culprit: Culprit = 'loop',
  ): void {
    const { window, rowUnits, bins, slots } = this;
    const place = classPlace[slotClass];
    const first = Math.max(start, window.from);
    const last = Math.min(end, window.to);
    const each = Math.min(units, rowUnits);
    const endRow = Math.ceil(Math.min(unit + units, window.endUnit) / rowUnits);
    for (let row = Math.floor(Math.max(unit, window.firstUnit) / rowUnits); row < endRow; row++) {
      for (let bin = bins.of(first); bins.edges[bin] < last; bin++) {
        const cycles = Math.min(last, bins.edges[bin + 1]) - Math.max(first, bins.edges[bin]);
        slots[((row - this.firstRow) * bins.count + bin) * CLASSES + place] += cycles * each * this.weight;
      }
      const span = this.current ?? this.addSpan(slotClass, row, start, end);
      if (!span) continue;
      span.slots[place] += (last - first) * each;
      if (span === this.current || slotClass === 'memory') continue;
      span.loop = this.schedule.loopOf[culprit === 'loop' ? level.depth : level.depth - 1];
      if (culprit === 'keep' && level.buffered) span.keep = this.keeps.indexOf(level.buffered);
    }
  }

  protected override onProduct({ depth, box, unit, start }: Visit, isGated: boolean): void {
    const slotClass = isGated ? 'gated' : allHoldIn(this.sources.effectual, box) ? 'effectual' : 'zero';
    this.lose(slotClass, this.schedule.levels[depth], unit, 1, start, start + 1);
  }

  protected override onRound({ level, dealing }: Round, start: number | undefined): boolean {
    const isOutermost = this.schedule.parallelsAbove[level.depth] === 0;
    if (isOutermost && start !== undefined) this.bins.keepWhole(start, start + dealing.time);
    return true;
  }

  protected override onBarrier({ depth, units }: Level, unit: number, cycle: number): void {
    if (depth >= this.rowDepth || !this.shows(cycle - 1, cycle) || !this.countEvent()) return;
    const loop = this.schedule.loopOf[depth];
    this.events?.barriers.push({ cycle, loop, firstRow: unit / this.rowUnits, rows: units / this.rowUnits });
  }

  protected override onBlock(visit: Visit): void {
    const { window, bins, heldWith } = this;
    if (visit.depth > this.deepestKeep || !this.isSampled(visit.depth, visit.unit)) return;
    const [start, end] = [Math.max(visit.start, window.from), Math.min(visit.end, window.to)];
    if (visit.depth === this.deepestKeep) this.sampledBin = bins.of(end - 1);
    const { holding } = this.sources;
    holding.forEach(visit, (store, tile) => {
      const { memory, statement } = store.keep;
      const place = holding.stores.indexOf(store);
      const outer = holding.stores.slice(0, place).findLastIndex(({ keep }) => keep.memory === memory);
      const own = store.bitsOf(tile) * (statement.buffers ?? 1) + store.tableBits;
      const bits = (heldWith[place] = (heldWith[outer] ?? 0) + own);
      const held = this.heldBits[memory];
      for (let bin = bins.of(start); bins.edges[bin] < end; bin++) held[bin] = Math.max(held[bin], bits);
      if (holding.stores[place + 1]?.keep.statement === statement || !this.countEvent()) return;
      this.events?.visits.push({ memory, keep: this.keeps.indexOf(statement), start, end, bits });
    });
  }

  protected override parallel(visit: Visit, level: ParallelLevel, isGated: boolean): void {
    const { bins, rowDepth, weight } = this;
    const { digests } = this.schedule;
    if (level.depth !== digests?.level?.depth || rowDepth > level.depth + 1 || this.events)
      return super.parallel(visit, level, isGated);
    const { time, slots } = digests.of(level, visit.box);
    bins.keepWhole(visit.start, visit.start + time);
    const bin = bins.holding(visit.start, visit.start + time);
    if (bin < 0 || this.needsSample(level.depth + 1, this.window.firstUnit, bin))
      return super.parallel(visit, level, isGated);
    const { classes } = digests;
    const [first, end] = rowDepth === 0 ? [0, level.pes] : [this.firstRow, this.firstRow + this.rows];
    for (let pe = first; pe < end; pe++) {
      const at = ((rowDepth === 0 ? 0 : pe - first) * bins.count + bin) * CLASSES;
      for (let place = 0; place < classes.length; place++)
        this.slots[at + classes[place]] += slots[pe * classes.length + place] * weight;
    }
  }

  protected override item(round: Round, item: number, unit: number, start: number, isGated: boolean): void {
    const depth = round.level.depth + 1;
    const end = start + round.times[item];
    if (depth === this.rowDepth && this.events) {
      const { box, stolenFrom } = this.visitOf(round, item, unit, start, isGated);
      const row = unit / this.rowUnits;
      this.current = this.addSpan('item', row, start, end);
      const victim = stolenFrom === undefined ? {} : { stolenFrom: row - round.dealing.peOf[item] + stolenFrom };
      if (this.current) Object.assign(this.current, { loop: this.schedule.loopOf[depth - 1], ranges: box }, victim);
    }
    const bin = depth < this.rowDepth || depth === this.schedule.levels.length - 1 ? -1 : this.bins.holding(start, end);
    if (bin < 0 || end > this.window.to || this.needsSample(depth, unit, bin))
      super.item(round, item, unit, start, isGated);
    else this.add(unit, bin, this.sources.slotCounts.ofItem(round, item, isGated));
    if (depth === this.rowDepth) this.current = undefined;
  }

  protected override iterate(outer: Visit, pieces: Pieces, piece: number, isGated: boolean): number {
    const { depth, unit } = outer;
    const { bins, schedule } = this;
    const start = outer.start + pieces.startOf(piece);
    if (this.isOverBudget(depth, start)) return piece;
    const bin = bins.holding(start, outer.start + pieces.startOf(piece + 1));
    if (bin < 0 || this.needsSample(depth + 1, unit, bin)) return super.iterate(outer, pieces, piece, isGated);
    const end = pieces.at(bins.edges[bin + 1] - outer.start);
    if (depth >= this.rowDepth && (depth > (schedule.digests?.level?.depth ?? -1) || this.events)) {
      const time = pieces.startOf(end) - pieces.startOf(piece);
      this.add(unit, bin, this.sources.slotCounts.ofPieces(depth, this.span(outer, piece, end), time, isGated));
      return end;
    }
    const [{ index, step }] = schedule.levels[depth].cuts;
    const alike = this.everything.alike(this.span(outer, piece, piece + 1), index, step, outer.box.hi[index]);
    const repeats = this.events ? 1 : Math.min(alike, end - piece);
    this.weight *= repeats;
    super.iterate(outer, pieces, piece, isGated);
    this.weight /= repeats;
    return piece + repeats;
  }

  /** Ends the window early, which it can wherever all rows have been painted up to `now`. */
  private isOverBudget(depth: number, now: number): boolean {
    const { context, parallelsAbove } = this.schedule;
    if (parallelsAbove[depth] > 0 || this.weight > 1 || now <= this.window.from) return false;
    // Finding the start of the window does not count, or a later window might never begin.
    this.workLimit ??= context.spent + context.tuning.answerWork;
    if (context.spent <= this.workLimit) return false;
    this.window.to = now;
    return true;
  }

  private add(unit: number, bin: number, amounts: Float64Array): void {
    const { slots, weight, current } = this;
    const at = ((Math.floor(unit / this.rowUnits) - this.firstRow) * this.bins.count + bin) * CLASSES;
    for (let place = 0; place < CLASSES; place++) slots[at + place] += amounts[place] * weight;
    if (current) for (let place = 0; place < CLASSES; place++) current.slots[place] += amounts[place];
  }

  private isSampled(depth: number, unit: number): boolean {
    return unit <= this.window.firstUnit && this.window.firstUnit < unit + this.schedule.levels[depth].units;
  }

  private needsSample(depth: number, unit: number, bin: number): boolean {
    return depth <= this.deepestKeep && bin > this.sampledBin && this.isSampled(depth, unit);
  }

  private addSpan(kind: Span['kind'], row: number, start: number, end: number): Span | undefined {
    if (!this.countEvent()) return undefined;
    const { from, to } = this.window;
    const span = { row, start: Math.max(start, from), end: Math.min(end, to), kind, slots: slotClasses.map(() => 0) };
    this.events?.spans.push(span);
    return span;
  }

  private countEvent(): boolean {
    if (this.events && --this.eventsLeft < 0) this.events = undefined;
    return this.events !== undefined;
  }
}
