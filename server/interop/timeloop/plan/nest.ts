import { product } from '../../../simulator/tensors/tensor.js';
import type { Directives, Loops } from '../read/directives.js';
import { fanOutOf } from '../spec.js';
import type { DataSpace, Dimension, Keep, Level, Loop, Machine, Mesh, Nest, Spec } from '../spec.js';
import { excerpt, refuse, type Notes, type Place } from '../yaml/node.js';

export type Design = Pick<Spec, 'problem' | 'machine' | 'sparsity'>;

/** A place for a loop: a dimension, in time or along an axis of a level. */
export type Slot = Omit<Loop, 'step'>;

/** The nest of a complete mapping, which is refused where Timeloop refuses it. */
export function givenNest(design: Design, directives: Directives, mapping: Place, notes: Notes): Nest {
  const { problem, machine } = design;
  const slots = slotsOf(design, directives).map((slot) => {
    const factor = loopsAt(directives, slot).factors.get(slot.dimension);
    return { ...slot, bound: factor?.bound ?? 1, last: factor?.last ?? 1, place: factor?.place };
  });
  for (const dimension of problem.dimensions) {
    const own = slots.filter((slot) => slot.dimension === dimension);
    const covered = own.reduce((pieces, { bound, last }) => (pieces - 1) * bound + last, 1);
    if (covered === dimension.size) continue;
    const place = own.find(({ bound }) => bound > 1)?.place ?? mapping;
    refuse(
      place,
      `The factors of ${excerpt(dimension.name)} multiply to ${covered}, but its size is ${dimension.size}.`,
    );
  }
  for (const level of machine.levels) checkFanOut(machine, level, slots, directives.of(level).spatial.place ?? mapping);
  const loops = loopsOf(slots);
  const isKept = (level: Level, dataSpace: DataSpace): boolean =>
    statedKeep(machine, directives, level, dataSpace) ?? true;
  return { loops, keeps: keepsOf(design, loops, isKept, notes), isStarting: false };
}

export function loopsAt(directives: Directives, { level, axis }: Slot): Loops {
  return directives.of(level)[axis ? 'spatial' : 'temporal'];
}

/** For each level, a temporal and a spatial slot for each dimension: outermost first, and with a bound of 1. */
export function slotsOf({ problem, machine }: Design, directives: Directives): Slot[] {
  return machine.levels.flatMap((level) => {
    const { temporal, spatial } = directives.of(level);
    const order = ({ permutation }: Loops): Dimension[] => [...new Set([...permutation, ...problem.dimensions])];
    const { x, y } = fanOutOf(machine, level);
    const split = spatial.split ?? (x === 1 && y > 1 ? 0 : Infinity);
    return [
      ...order(spatial).map((dimension, place): Slot => ({
        dimension,
        level,
        bound: 1,
        axis: place < split ? 'x' : 'y',
      })),
      ...order(temporal).map((dimension): Slot => ({ dimension, level, bound: 1 })),
    ].reverse();
  });
}

export function loopsOf(slots: Slot[]): Loop[] {
  const used = slots.filter(({ bound }) => bound > 1);
  return used.map(({ dimension, bound, level, axis }, depth) => {
    return { dimension, bound, level, axis, step: extentIn(used.slice(depth + 1), dimension) };
  });
}

/** How much of the dimension these loops cover. */
export function extentIn(loops: Slot[], dimension: Dimension): number {
  const bounds = loops.filter((loop) => loop.dimension === dimension).map(({ bound }) => bound);
  return Math.min(dimension.size, product(bounds));
}

export function usedAlong(slots: Slot[], level: Level, axis: keyof Mesh): number {
  return product(slots.filter((slot) => slot.level === level && slot.axis === axis).map(({ bound }) => bound));
}

function checkFanOut(machine: Machine, level: Level, slots: Slot[], place: Place): void {
  const below = machine.levels.slice(machine.levels.indexOf(level) + 1).find(({ isDummy }) => !isDummy);
  const above = level.meshOf ?? level.name;
  for (const axis of ['x', 'y'] as const) {
    const [used, present] = [usedAlong(slots, level, axis), fanOutOf(machine, level)[axis]];
    if (used <= present) continue;
    const names = [...new Set([(below ?? machine.compute).name, machine.compute.name])].map(excerpt).join(' and ');
    refuse(
      place,
      `The spatial factors of ${excerpt(above)} need a fanout of ${used} along ${axis.toUpperCase()}, ` +
        `but the mesh has ${present} instances of ${names} there.`,
    );
  }
}

/** Undefined where the input leaves the choice open. Of levels side by side, only one keeps a tensor. */
export function statedKeep(
  { levels }: Machine,
  directives: Directives,
  level: Level,
  dataSpace: DataSpace,
): boolean | undefined {
  if (level.isDummy) return false;
  const stated = (each: Level): boolean | undefined => directives.of(each).keeps.get(dataSpace)?.isKept;
  const peers = levels.filter((each) => level.peers !== undefined && each.peers === level.peers);
  return stated(level) ?? (peers.some(stated) ? false : undefined);
}

export function keepsOf(
  { problem, machine }: Design,
  loops: Pick<Loop, 'level' | 'axis'>[],
  isKept: (level: Level, dataSpace: DataSpace) => boolean,
  notes: Notes,
): Keep[] {
  const { levels } = machine;
  const keepIn = (level: Level, dataSpace: DataSpace): Keep => {
    const depth = loops.filter((loop) => levels.indexOf(loop.level) < levels.indexOf(level)).length;
    return { level, dataSpace, depth };
  };
  const keeps = problem.dataSpaces.flatMap((dataSpace) => {
    const own = levels.filter((level) => isKept(level, dataSpace)).map((level) => keepIn(level, dataSpace));
    const name = excerpt(dataSpace.name);
    const first = own.at(0);
    if (first?.depth === 0) return own;
    if (first && !loops.slice(0, first.depth).some(({ axis }) => axis)) {
      notes.add(
        first.level.place,
        `No level above ${excerpt(first.level.name)} keeps ${name}, so all of it is kept there.`,
      );
      return [{ ...first, depth: 0 }, ...own.slice(1)];
    }
    const top = keepIn(levels.find(({ isDummy }) => !isDummy) ?? levels[0], dataSpace);
    if (top.depth > 0) refuse(top.level.place, `${name} must start in one memory, but all storage is inside the mesh.`);
    notes.add(top.level.place, `${name} must start in one memory, so ${excerpt(top.level.name)} does not bypass it.`);
    return [top, ...own];
  });
  return keeps.sort((a, b) => a.depth - b.depth || levels.indexOf(a.level) - levels.indexOf(b.level));
}
