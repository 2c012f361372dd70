import { formatCount } from '../../../language/format.js';
import type { Probe, ProbeQuery, ProbeStep, Snapshot } from '../../../language/model/inspection.js';
import type { SlotClass } from '../../../language/model/result.js';
import { DesignError } from '../design-error.js';
import { cloneBox } from '../engine/box.js';
import { allHoldIn } from '../engine/counting/condition.js';
import { lowest } from '../engine/tiles/footprint.js';
import { shareKey } from '../engine/traffic/cohort-walk.js';
import { isParallel, type Level } from '../nest.js';
import { sharingParallels } from '../sharing.js';
import type { Store } from '../store.js';
import { ScheduleWalk, type Visit } from './schedule-walk.js';
import { classPlace } from './slot-counts.js';
import type { Sources } from './timeline.js';

const MOST_UNITS = 2 ** 18;

/** Looks at some units in one cycle. */
abstract class Moment extends ScheduleWalk {
  constructor(
    protected readonly sources: Sources,
    cycle: number,
    firstUnit: number,
    endUnit: number,
  ) {
    const from = Math.max(0, Math.min(cycle, sources.result.cycles - 1));
    super(sources.schedule, { from, to: from + 1, firstUnit, endUnit });
  }

  /** What a unit is in if the walk does not come to it. */
  protected get idleClass(): SlotClass {
    const { cycles, schedule_cycles: scheduled } = this.sources.result;
    return this.window.from >= scheduled && cycles > 0 ? 'memory' : 'unfilled';
  }

  protected classOf({ box }: Visit, isGated: boolean): SlotClass {
    return isGated ? 'gated' : allHoldIn(this.sources.effectual, box) ? 'effectual' : 'zero';
  }
}

export class SnapshotWalk extends Moment {
  private readonly classes: number[];
  private readonly steals: Snapshot['steals'] = [];
  private readonly groups = new Map<string, Snapshot['multicasts'][number]>();

  constructor(sources: Sources, cycle: number) {
    const [{ units }] = sources.schedule.levels;
    if (units > MOST_UNITS) {
      const message = `${formatCount(units)} units are too many to draw; the limit is ${formatCount(MOST_UNITS)}.`;
      throw new DesignError('limit', message, sources.schedule.context.nest.mapping.source);
    }
    super(sources, cycle, 0, units);
    this.classes = Array<number>(units).fill(classPlace[this.idleClass]);
  }

  take(): Snapshot {
    this.walk(this.sources.result.schedule_cycles);
    const multicasts = [...this.groups.values()].filter(({ pes }) => pes.length > 1);
    return {
      cycle: this.window.from,
      classes: this.classes,
      unusedClass: this.idleClass,
      steals: this.steals,
      multicasts,
    };
  }

  protected lose(slotClass: SlotClass, _: Level, unit: number, units: number): void {
    this.classes.fill(classPlace[slotClass], unit, unit + units);
  }

  protected override onBlock(visit: Visit): void {
    const { depth, unit, stolenFrom } = visit;
    const { levels, parallelsAbove } = this.schedule;
    if (stolenFrom !== undefined) {
      const to = unit / levels[depth].units;
      this.steals.push({ depth: parallelsAbove[depth], from: to - (to % levels[depth - 1].pes) + stolenFrom, to });
    }
    this.sources.holding.forEach(visit, (store, { size }) => {
      const { stores } = this.sources.holding;
      const parent = stores.slice(0, stores.indexOf(store)).findLast(({ keep }) => keep.tensor === store.keep.tensor);
      if (parent && size > 0) this.request(parent, visit);
    });
  }

  protected override onProduct(visit: Visit, isGated: boolean): void {
    this.classes[visit.unit] = classPlace[this.classOf(visit, isGated)];
    const { context } = this.schedule;
    const lastStores = new Map(this.sources.holding.stores.map((store) => [store.keep.tensor, store]));
    for (const [tensor, store] of isGated ? [] : lastStores) {
      if (context.footprints(tensor).some((footprint) => footprint.position(visit.box.lo) >= 0))
        this.request(store, visit);
    }
  }

  /** Groups the PEs that ask a parent for the same tile in the same step. */
  private request(parent: Store, { depth, unit, box }: Visit): void {
    const { context, levels, parallelsAbove } = this.schedule;
    const { nest } = context;
    const { tensor, memory } = parent.keep;
    const sharing = sharingParallels(nest, parent.depth, depth, tensor);
    if (sharing.length === 0) return;
    const corner = context.footprints(tensor).flatMap(({ ranks }) => ranks.map((rank) => lowest(rank, box)));
    const places = this.path.slice(0, depth + 1).map(({ place }) => place);
    const key = [tensor, memory, shareKey(unit, sharing), ...corner, ...places].join();
    const names = {
      tensor: nest.mapping.workload.tensors[tensor].name,
      memory: nest.mapping.architecture.memories[memory].name,
    };
    const group = this.groups.get(key) ?? { ...names, depth: parallelsAbove[depth], pes: [] };
    this.groups.set(key, group);
    group.pes.push(unit / levels[depth].units);
  }
}

export class ProbeWalk extends Moment {
  private readonly probe: Probe;

  constructor(sources: Sources, { cycle, depth, row }: ProbeQuery) {
    const { levels, parallelsAbove } = sources.schedule;
    const { units } = levels[parallelsAbove.indexOf(Math.min(depth, parallelsAbove[levels.length - 1]))];
    const unit = Math.min(row * units, levels[0].units - units);
    super(sources, cycle, unit, unit + 1);
    this.probe = { slotClass: this.idleClass, steps: [], operands: [], tiles: [] };
  }

  take(): Probe {
    this.walk(this.sources.result.schedule_cycles);
    return this.probe;
  }

  protected lose(slotClass: SlotClass): void {
    this.probe.slotClass = slotClass;
  }

  protected override onBlock(visit: Visit): void {
    const { workload, architecture } = this.schedule.context.nest.mapping;
    if (visit.depth > 0) this.addStep(visit);
    this.sources.holding.forEach(visit, (store, tile) => {
      const [tensor, memory] = [
        workload.tensors[store.keep.tensor].name,
        architecture.memories[store.keep.memory].name,
      ];
      const sizes = { elements: tile.size, nonZeros: tile.nonZeros, bits: store.bitsOf(tile) + store.tableBits };
      const held = { tensor, memory, format: store.keep.format.name, ...sizes, ranges: cloneBox(visit.box) };
      // Under `slack` several pieces are under way, of which this unit's is the last that is met.
      this.probe.tiles = [...this.probe.tiles.filter((one) => one.tensor !== tensor || one.memory !== memory), held];
    });
  }

  protected override onProduct(visit: Visit, isGated: boolean): void {
    const { context } = this.schedule;
    const { output, factors, tensors } = context.nest.mapping.workload;
    this.probe.slotClass = this.classOf(visit, isGated);
    this.probe.operands = [output, ...factors].map((access) => {
      const footprint = context.footprints(access.tensor)[context.nest.accessesOf(access.tensor).indexOf(access)];
      const position = footprint.position(visit.box.lo);
      const tensor = tensors[access.tensor].name;
      if (position < 0) return { tensor };
      const coordinates = footprint.ranks.map((rank) => lowest(rank, visit.box));
      const value = Number(context.tensors[access.tensor].valueAt(position).toPrecision(7));
      return access === output ? { tensor, coordinates } : { tensor, coordinates, value: String(value) };
    });
  }

  private addStep({ depth, box, unit, start, end, piece, pieces, stolenFrom }: Visit): void {
    const { levels, loopOf } = this.schedule;
    const level = levels[depth - 1];
    const loop = loopOf[depth - 1];
    const { steps } = this.probe;
    const step: ProbeStep = { loop, piece, pieces, ranges: cloneBox(box), start, end };
    if (isParallel(level)) Object.assign(step, { pe: (unit / levels[depth].units) % level.pes, stolenFrom });
    const outer = steps.at(loop);
    // The indices of one `for` are one loop to the user.
    if (outer && this.path[depth - 1] !== this.path[depth]) {
      step.piece += outer.piece * pieces;
      step.pieces *= outer.pieces;
    }
    steps[loop] = step;
  }
}
