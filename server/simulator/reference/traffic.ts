import type { Statement } from '../../../language/model/design.js';
import type { Counts, Direction } from '../counts.js';
import { bitsOfElement } from '../formats/format.js';
import { spaceOf, type Nest } from '../nest.js';
import { parentAdds, sharesAcross } from '../sharing.js';
import { busiestOf, moveTables, openStores, type Store } from '../store.js';
import type { Tensor } from '../tensors/tensor.js';
import type { Visit } from './schedule.js';
import { setOf, tileOf } from './tiles.js';

/** What one instance holds of a tensor; for an output, whether each sum there has yet to start from zero. */
interface Held {
  store: Store;
  pes: number[];
  elements: Map<number, boolean>;
}

/** The definition of traffic and occupancy: replays every visit, in lock step, on sets of elements. */
export class ReferenceTraffic {
  private readonly stores: Store[];
  private readonly held = new Map<string, Held>();
  private readonly served = new Set<string>();

  constructor(
    private readonly nest: Nest,
    private readonly tensors: readonly Tensor[],
    private readonly counts: Counts,
  ) {
    this.stores = openStores(nest, tensors, counts);
  }

  replay(visits: Visit[]): void {
    const steps = new Map<string, Visit[]>();
    for (const visit of visits.toSorted((a, b) => compare(a.places, b.places) || compare(a.pes, b.pes))) {
      steps.set(visit.places.join(), [...(steps.get(visit.places.join()) ?? []), visit]);
    }
    for (const step of steps.values()) {
      this.served.clear();
      for (const store of this.stores) {
        const visitors = step.filter((visit) => visit.reached.includes(store.keep.statement));
        for (const visit of visitors) if (visit.droppedAt === undefined) this.keep(store, visit);
      }
      for (const visit of step) if (visit.depth === this.nest.runDepth) this.run(visit);
    }
    for (const tensor of this.tensors.keys()) moveTables(this.stores.filter(({ keep }) => keep.tensor === tensor));
    for (const { keep, byInstance } of this.stores) {
      if (byInstance) this.counts.memories[keep.memory].busiest = busiestOf([byInstance]);
    }
  }

  private keep(store: Store, visit: Visit): void {
    const { tensor, statement } = store.keep;
    const tile = tileOf(this.nest, tensor, visit.ranges);
    const own = this.heldIn(store, visit);
    if (statement.buffers && !this.nest.isOutput(tensor)) own.elements.clear();
    const entering = tile.filter((element) => !own.elements.has(element));
    const leaving = [...own.elements.keys()].filter((element) => !tile.includes(element));
    for (const other of this.held.values()) {
      const isServed = this.stores.indexOf(other.store) > this.stores.indexOf(store) && this.nest.isOutput(tensor);
      const isBelow = other.store.keep.tensor === tensor && own.pes.every((pe, depth) => other.pes[depth] === pe);
      if (other === own || (isServed && isBelow)) leaving.forEach((element) => other.elements.delete(element));
    }
    entering.forEach((element) => own.elements.set(element, true));
    this.occupy(store, visit);

    const parent = this.parentOf(tensor, visit, statement);
    if (!parent) return;
    const move = (where: Store, direction: Direction, elements: number[]): void =>
      where.transfer(direction, this.instance(where, visit), setOf(this.tensors[tensor], elements));
    const asked = entering.filter((element) => this.isFirst('word', parent, visit, element));
    if (!this.nest.isOutput(tensor)) {
      asked.forEach((element) => this.isFirst('metadata', parent, visit, element));
      move(store, 'fills', entering);
      move(parent, 'reads', asked);
      return;
    }
    const begun = asked.filter((element) => !this.startsFromZero(parent, visit, element));
    move(store, 'drains', entering);
    move(parent, 'updates', asked);
    move(parent, 'reads', begun);
    if (parentAdds(this.nest, parent.depth, store.depth)) return;
    move(store, 'fills', begun);
    begun.forEach((element) => own.elements.set(element, false));
  }

  /** An instance holds the tiles of this keep and of those around it. */
  private occupy(store: Store, visit: Visit): void {
    const bitsIn = (where: Store): number => {
      const elements = [...this.heldIn(where, visit).elements.keys()].sort((a, b) => a - b);
      return where.bitsOf(setOf(this.tensors[where.keep.tensor], elements));
    };
    const around = this.stores.slice(0, this.stores.indexOf(store) + 1);
    const total = around.reduce(
      (bits, other) => bits + (other.keep.memory === store.keep.memory ? spaceOf(other.keep, bitsIn(other)) : 0),
      0,
    );
    const memory = this.counts.memories[store.keep.memory];
    memory.peakBits = Math.max(memory.peakBits, total);
    store.counts.largestTileBits = Math.max(store.counts.largestTileBits, bitsIn(store));
  }

  private run(visit: Visit): void {
    for (const [tensor, { mask }] of this.tensors.entries()) {
      const tests = visit.reached.filter((test) => 'tensors' in test && test.tensors.includes(tensor));
      const askers = visit.executes ? [undefined] : this.nest.isOutput(tensor) ? [] : tests;
      for (const parent of askers.flatMap((asker) => this.parentOf(tensor, visit, asker) ?? [])) {
        const instance = this.instance(parent, visit);
        const { compressed } = parent.encoding;
        for (const element of tileOf(this.nest, tensor, visit.ranges)) {
          const isNonZero = mask.has(element);
          if (this.nest.isOutput(tensor)) {
            if (!this.isFirst('word', parent, visit, element)) continue;
            parent.accessAt('updates', instance, element, isNonZero);
            if (!this.startsFromZero(parent, visit, element)) parent.accessAt('reads', instance, element, isNonZero);
            continue;
          }
          const { metadata, data } = bitsOfElement(parent.encoding, element, isNonZero);
          if ((!compressed || visit.executes) && this.isFirst('word', parent, visit, element)) {
            parent.add('reads', instance, Number(!compressed || isNonZero), data);
          }
          if (this.isFirst('metadata', parent, visit, element)) parent.add('reads', instance, 0, metadata);
        }
      }
    }
  }

  /** The nearest keep around a statement, or around `run`. Keeps inside a dropped item do not happen. */
  private parentOf(tensor: number, visit: Visit, statement?: Statement): Store | undefined {
    const { statements } = this.nest.levels[visit.depth];
    const before = statement ? statements.slice(0, statements.indexOf(statement)) : statements;
    return this.stores.findLast(
      ({ keep }) =>
        keep.tensor === tensor &&
        keep.depth <= (visit.droppedAt ?? Infinity) &&
        (keep.depth < visit.depth || before.includes(keep.statement)),
    );
  }

  /** Whether no PE that shares with this one has asked the parent for the same in this step. */
  private isFirst(part: 'word' | 'metadata', parent: Store, visit: Visit, element: number): boolean {
    const sharing = this.nest
      .parallels(parent.depth, visit.depth)
      .filter((parallel) => sharesAcross(this.nest, parallel, visit.depth, parent.keep.tensor));
    const apart = visit.pes.filter((_, depth) => !sharing.some((parallel) => parallel.depth === depth));
    const request = [part, this.stores.indexOf(parent), element, ...apart].join();
    return !this.served.has(request) && this.served.add(request).has(request);
  }

  private startsFromZero(parent: Store, visit: Visit, element: number): boolean {
    const { elements } = this.heldIn(parent, visit);
    const starts = elements.get(element) === true;
    elements.set(element, false);
    return starts;
  }

  private heldIn(store: Store, visit: Visit): Held {
    const key = [this.stores.indexOf(store), this.instance(store, visit)].join();
    const held = this.held.get(key) ?? { store, pes: visit.pes.slice(0, store.depth), elements: new Map() };
    this.held.set(key, held);
    return held;
  }

  private instance(store: Store, visit: Visit): number {
    return visit.pes.slice(0, store.depth).reduce((number, pe, depth) => number * this.nest.levels[depth].pes + pe, 0);
  }
}

/** Lexicographic, with a prefix first. */
function compare(a: number[], b: number[]): number {
  const differs = a.findIndex((value, place) => place < b.length && value !== b[place]);
  return differs < 0 ? a.length - b.length : a[differs] - b[differs];
}
