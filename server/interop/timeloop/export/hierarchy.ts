import type { Mapping, Memory, Parallel } from '../../../../language/model/design.js';
import { accessesTo } from '../../../../language/model/workload.js';
import { product } from '../../../simulator/tensors/tensor.js';
import { Identifiers } from '../../import/source-text.js';
import type { Mesh } from '../spec.js';
import { inexpressible, type FlatKeep, type FlatLoop, type FlatNest } from './flat-nest.js';

export interface ExportedLevel {
  name: string;
  /** Absent in a level that only carries loops. */
  memory?: Memory;
  keeps: FlatKeep[];
  /** Across the whole design. */
  mesh: Mesh;
  temporal: FlatLoop[];
  spatial: FlatLoop[];
}

/** Timeloop's chain of levels. Each has all its tiles, then its temporal loops, and then its spatial ones. */
export class Hierarchy {
  readonly levels: ExportedLevel[] = [];
  /** That of the next level, and at last that of the unit. */
  mesh: Mesh = { x: 1, y: 1 };
  private readonly opened = new Set<number>();
  private readonly names: Identifiers;

  constructor(
    private readonly mapping: Mapping,
    nest: FlatNest,
  ) {
    const { memories, units } = mapping.architecture;
    this.names = new Identifiers([...memories, ...units].map(({ name }) => name));
    const kept = [...new Set(nest.keeps.map(({ memory }) => memory))]
      .map((memory) => ({ memory: memories[memory], keeps: gathered(mapping, nest, memory) }))
      .sort((a, b) => a.memory.axes.length - b.memory.axes.length);
    for (let depth = 0; depth <= nest.loops.length; depth++) {
      for (const { memory, keeps } of kept.filter((each) => each.keeps[0].depth === depth)) {
        this.enter(memory, keeps[0]);
        this.levels.push({ name: memory.name, memory, keeps, mesh: this.mesh, temporal: [], spatial: [] });
      }
      if (depth < nest.loops.length) this.addLoop(nest.loops[depth]);
    }
    this.enter(units[nest.unit], mapping);
    this.checkOrder();
  }

  private addLoop(loop: FlatLoop): void {
    const { temporal, spatial } = this.levels[this.levels.length - 1];
    const fits = loop.parallel ? new Set([...parallelsOf(spatial), loop.parallel]).size <= 2 : spatial.length === 0;
    if (!fits || (loop.parallel ? spatial : temporal).some(({ index }) => index === loop.index)) {
      this.fanOut();
      this.levels.push({ name: this.names.fresh('Loops'), keeps: [], mesh: this.mesh, temporal: [], spatial: [] });
    }
    this.levels[this.levels.length - 1][loop.parallel ? 'spatial' : 'temporal'].push(loop);
  }

  /** The innermost `parallel` of the last level lies along X, and the one around it along Y. */
  private fanOut(): void {
    const parallels = parallelsOf(this.levels.at(-1)?.spatial ?? []);
    const [x = 1, y = 1] = parallels.toReversed().map(({ axes }) => this.open(axes));
    this.mesh = { x: this.mesh.x * x, y: this.mesh.y * y };
  }

  /** Axes that no loop uses still multiply the instances. */
  private enter({ name, axes }: { name: string; axes: number[] }, { source }: Pick<FlatKeep, 'source'>): void {
    this.fanOut();
    this.mesh = { x: this.mesh.x, y: this.mesh.y * this.open(axes) };
    if (this.opened.size === axes.length) return;
    inexpressible(`${name} outside an array that holds a memory above it`, source, 'Its levels form one chain.');
  }

  private open(axes: number[]): number {
    const added = axes.filter((axis) => !this.opened.has(axis));
    for (const axis of added) this.opened.add(axis);
    return product(added.map((axis) => this.mapping.architecture.axes[axis].size));
  }

  private checkOrder(): void {
    const latest = new Map<number, number>();
    for (const { tensor, order, source } of this.levels.flatMap(({ keeps }) => keeps)) {
      if (order < (latest.get(tensor) ?? -Infinity))
        inexpressible('tensors that pass through memories in different orders', source);
      latest.set(tensor, order);
    }
  }
}

export function parallelsOf(loops: FlatLoop[]): Parallel[] {
  return [...new Set(loops.flatMap(({ parallel }) => parallel ?? []))];
}

/** A memory's keeps at one depth. A keep can pass a `for` that does not move its tile, as that changes no count. */
function gathered({ workload, architecture }: Mapping, nest: FlatNest, memory: number): FlatKeep[] {
  const keeps = nest.keeps.filter((keep) => keep.memory === memory);
  const canMove = (keep: FlatKeep, depth: number): boolean => {
    const [from, to] = [Math.min(keep.depth, depth), Math.max(keep.depth, depth)];
    const terms = accessesTo(workload, keep.tensor).flatMap(({ subscripts }) =>
      subscripts.flatMap((each) => each.terms),
    );
    const isPassed = (test: FlatNest['tests'][number]): boolean =>
      test.order < keep.order ? test.depth >= from : test.depth < to;
    const isStill = ({ index, parallel }: FlatLoop): boolean =>
      !parallel && !terms.some((term) => term.index === index);
    // In a loop that skips, PEs drift apart and stop sharing.
    const drifts =
      nest.tests.some(({ kind }) => kind === 'skip') && nest.loops.slice(0, from).some((loop) => loop.parallel);
    return (
      from === to ||
      (!drifts && keep.depth > 0 && nest.loops.slice(from, to).every(isStill) && !nest.tests.some(isPassed))
    );
  };
  const depth = [...Array(nest.loops.length + 1).keys()].find(
    (each) => keeps.some((keep) => keep.depth <= each) && keeps.every((keep) => canMove(keep, each)),
  );
  if (depth !== undefined) return keeps.map((keep) => ({ ...keep, depth }));
  const what = `tiles that ${architecture.memories[memory].name} keeps inside different loops`;
  return inexpressible(
    what,
    keeps[keeps.length - 1].source,
    'Keep them in one statement, or give each a memory of its own.',
  );
}
