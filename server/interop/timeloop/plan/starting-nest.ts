import { product } from '../../../simulator/tensors/tensor.js';
import type { Directives } from '../read/directives.js';
import { boxOf, fanOutOf, representationOf, wordBitsOf } from '../spec.js';
import type { DataSpace, Dimension, Level, Nest } from '../spec.js';
import { excerpt, type Notes } from '../yaml/node.js';
import { sizeBitsOf } from './capacity.js';
import { extentIn, keepsOf, loopsAt, loopsOf, slotsOf, statedKeep, usedAlong, type Design, type Slot } from './nest.js';

const LARGEST_DIVISOR = 4096;

/** A nest that fits whatever the data, and follows the constraints if it can. Nothing is searched. */
export function startingNest(design: Design, directives: Directives, notes: Notes): Nest {
  const { machine } = design;
  let planner = new Planner(design, directives, true);
  if (!planner.start()) {
    notes.add(
      machine.place,
      'The starting mapping leaves out the constraints on factors, as it does not fit with them.',
    );
    planner = new Planner(design, directives, false);
    planner.start();
  }
  planner.grow();
  notes.add(
    machine.place,
    "The input has no mapping, so Main is left open for 'lacuna search'. Start is valid, but was not searched.",
  );
  for (const level of planner.overfull())
    notes.add(level.place, `${excerpt(level.name)} cannot hold a word of each tensor that it must keep.`);
  const loops = loopsOf(planner.slots);
  const isKept = (level: Level, dataSpace: DataSpace): boolean => planner.kept.get(level)?.includes(dataSpace) ?? false;
  return { loops, keeps: keepsOf(design, loops, isKept, notes), isStarting: true };
}

/** Starts with all that is open in the outermost loops, and moves factors inwards while the tiles fit. */
class Planner {
  readonly slots: Slot[];
  readonly kept = new Map<Level, DataSpace[]>();
  /** Where each dimension has what no other slot has taken. */
  private readonly rests = new Map<Dimension, Slot>();
  private readonly top: Level;

  constructor(
    private readonly design: Design,
    private readonly directives: Directives,
    private readonly followsFactors: boolean,
  ) {
    const { levels } = design.machine;
    this.top = levels.find(({ isDummy }) => !isDummy) ?? levels[0];
    this.slots = slotsOf(design, directives).filter(({ level }) => levels.indexOf(level) >= levels.indexOf(this.top));
  }

  /** Whether the fixed factors leave a valid nest. */
  start(): boolean {
    const { problem, machine } = this.design;
    const isCovered = problem.dimensions.every((dimension) => this.cover(dimension));
    for (const level of machine.levels) this.chooseKeeps(level);
    return isCovered && this.overfull().length === 0 && this.slots.every((slot) => this.roomAt(slot) >= 1);
  }

  grow(): void {
    const open = this.slots.filter((slot) => !this.factorAt(slot) && !this.isRest(slot)).reverse();
    for (const level of this.design.machine.levels) {
      const spatial = open.filter((slot) => slot.axis && slot.level === level);
      this.fill(spatial, 'x');
      this.fill(spatial, 'y');
    }
    for (const level of this.design.machine.levels.toReversed()) {
      let growing = open.filter((slot) => !slot.axis && slot.level === level && !level.isDummy && level !== this.top);
      while (growing.length > 0) growing = growing.filter((slot) => this.move(slot, this.divisorsFor(slot).at(0)));
    }
  }

  overfull(): Level[] {
    return [...this.kept.keys()].filter((level) => level !== this.top && !this.fits(level));
  }

  private factorAt(slot: Slot): { bound: number; isWhole?: boolean } | undefined {
    return this.followsFactors ? loopsAt(this.directives, slot).factors.get(slot.dimension) : undefined;
  }

  private limitAt(slot: Slot): number {
    return (this.followsFactors ? loopsAt(this.directives, slot).limits.get(slot.dimension) : undefined) ?? Infinity;
  }

  private isRest(slot: Slot): boolean {
    return this.rests.get(slot.dimension) === slot;
  }

  private cover(dimension: Dimension): boolean {
    const own = this.slots.filter((slot) => slot.dimension === dimension);
    for (const slot of own) slot.bound = Math.min(dimension.size, this.factorAt(slot)?.bound ?? 1);
    const left = dimension.size / product(own.map(({ bound }) => bound));
    const rest = own.find(
      (slot) => !slot.axis && !slot.level.isDummy && !this.factorAt(slot) && left <= this.limitAt(slot),
    );
    if (!rest || left < 1) return left === 1;
    rest.bound = Math.ceil(left);
    this.rests.set(dimension, rest);
    return true;
  }

  /** The output comes first, since partial sums are both read and written. */
  private chooseKeeps(level: Level): void {
    const { problem, machine } = this.design;
    const stated = (dataSpace: DataSpace): boolean | undefined =>
      statedKeep(machine, this.directives, level, dataSpace);
    const kept = problem.dataSpaces.filter(stated);
    const peers = machine.levels.filter(({ peers }) => peers !== undefined && peers === level.peers);
    const beside = peers.flatMap((peer) => this.kept.get(peer) ?? []);
    this.kept.set(level, kept);
    for (const dataSpace of problem.dataSpaces.toSorted((a, b) => Number(b.isOutput) - Number(a.isOutput))) {
      if (stated(dataSpace) !== undefined || beside.includes(dataSpace)) continue;
      kept.push(dataSpace);
      if (level !== this.top && !this.fits(level)) kept.pop();
    }
  }

  /** Takes the largest divisors first, so that few PEs stay idle. */
  private fill(slots: Slot[], axis: 'x' | 'y'): void {
    const isFree = (slot: Slot): boolean => !this.followsFactors || loopsAt(this.directives, slot).split === undefined;
    const candidates = slots.filter((slot) => slot.bound === 1 && (slot.axis === axis || isFree(slot)));
    for (const slot of candidates) slot.axis = axis;
    const best = (slot: Slot): number => this.divisorsFor(slot).at(-1) ?? 1;
    for (const slot of candidates.toSorted((a, b) => best(b) - best(a))) {
      this.divisorsFor(slot).findLast((divisor) => this.move(slot, divisor));
    }
  }

  private roomAt({ level, axis }: Slot): number {
    return axis ? fanOutOf(this.design.machine, level)[axis] / usedAlong(this.slots, level, axis) : Infinity;
  }

  /** What the slot could take from the rest of its dimension, rising. */
  private divisorsFor(slot: Slot): number[] {
    const left = this.rests.get(slot.dimension)?.bound ?? 1;
    const most = Math.floor(Math.min(left, LARGEST_DIVISOR, this.roomAt(slot), this.limitAt(slot) / slot.bound));
    return Array.from({ length: most }, (_, below) => below + 1).filter((each) => each > 1 && left % each === 0);
  }

  private move(slot: Slot, divisor: number | undefined): boolean {
    const rest = this.rests.get(slot.dimension);
    if (!rest || !divisor) return false;
    slot.bound *= divisor;
    rest.bound /= divisor;
    if (this.overfull().length === 0) return true;
    slot.bound /= divisor;
    rest.bound *= divisor;
    return false;
  }

  /** Counts each tile as full, and each word with an entry in every rank of its format. */
  private fits(level: Level): boolean {
    const { sparsity } = this.design;
    const inner = this.slots
      .slice(this.slots.findIndex((slot) => slot.level === level))
      .filter(({ bound }) => bound > 1);
    let [words, bits] = [0, 0];
    for (const dataSpace of this.kept.get(level) ?? []) {
      const tile = product(boxOf(dataSpace, (dimension) => extentIn(inner, dimension)));
      const ranks = representationOf(sparsity, { level, dataSpace })?.ranks ?? [];
      const metadata = ranks.reduce((sum, rank) => sum + Math.max(1, rank.metadataBits) + rank.payloadBits, 0);
      words += tile;
      bits += tile * (wordBitsOf({ level, dataSpace }) + metadata);
    }
    return words <= (level.words ?? Infinity) && bits <= (sizeBitsOf(level, sparsity) ?? Infinity);
  }
}
