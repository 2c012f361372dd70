import type { Block, Cut, KeepFormat, Mapping, Parallel, Statement } from '../../../../language/model/design.js';
import type { SourceRange } from '../../../../language/model/source.js';
import { product } from '../../../simulator/tensors/tensor.js';

export interface FlatLoop extends Cut {
  /** Above 1. */
  bound: number;
  /** The bound when the index's outer loops are all in their last iteration. */
  last: number;
  /** Absent in a temporal loop. */
  parallel?: Parallel;
}

/** `depth` counts the loops around a statement, and `order` the statements before it. */
interface Placed {
  depth: number;
  order: number;
  source: SourceRange;
}

export interface FlatKeep extends Placed {
  memory: number;
  tensor: number;
  format: KeepFormat;
}

export interface FlatTest extends Placed {
  kind: 'skip' | 'gate';
  tensors: number[];
}

export function inexpressible(what: string, { line }: SourceRange, advice = ''): never {
  throw new Error(`Timeloop cannot express ${what} (line ${line}). ${advice}`.trimEnd());
}

/** A mapping as Timeloop sees one: loops over one index each, whose bounds multiply to its size. */
export class FlatNest {
  readonly loops: FlatLoop[] = [];
  readonly keeps: FlatKeep[] = [];
  readonly tests: FlatTest[] = [];
  readonly unit: number;
  /** A loop that can put PEs out of step by a cut that `loops` does not show, as it has one piece. */
  readonly alteredLoop?: SourceRange;
  /** For each index, the length of a full piece, and of the last one. */
  private readonly ranges: { full: number; last: number }[];
  private order = 0;

  constructor(private readonly mapping: Mapping) {
    this.ranges = mapping.workload.indices.map(({ size }) => ({ full: size, last: size }));
    let block = mapping.body;
    for (; ; block = block.end.body) {
      for (const statement of block.statements) this.addStatement(statement);
      if (block.end.kind === 'run') break;
      const before = this.loops.length;
      if (block.end.kind === 'parallel') this.addParallel(block.end);
      else for (const cut of block.end.cuts) this.addLoop(cut, block.end.source);
      const added = this.loops.slice(before);
      const spatial = added.filter(({ parallel }) => parallel).length;
      const isLost = added.length === 0 && this.loops.some(({ parallel }) => parallel);
      if (isLost || (spatial > 0 && spatial < block.end.cuts.length)) this.alteredLoop = block.end.source;
    }
    this.unit = block.end.unit;
  }

  private addStatement(statement: Statement): void {
    const { source } = statement;
    const placed = { depth: this.loops.length, order: this.order++, source };
    if (statement.kind === 'takes') inexpressible("'takes'", source, 'Its products all take one cycle.');
    if (statement.kind === 'use') inexpressible("'use'", source, 'It has one kind of unit.');
    if (statement.kind === 'keep') {
      if (statement.buffers) inexpressible("'buffered'", source, 'It does not time transfers.');
      this.keeps.push(...statement.tiles.map((tile) => ({ ...tile, memory: statement.memory, ...placed })));
      return;
    }
    const tensors = statement.tensors.filter((tensor) => tensor !== this.mapping.workload.output.tensor);
    if (tensors.length > 0) this.tests.push({ kind: statement.kind, tensors, ...placed });
  }

  private boundOf({ index, step }: Cut): number {
    return Math.ceil(this.ranges[index].full / step);
  }

  private addLoop({ index, step }: Cut, source: SourceRange, parallel?: Parallel): void {
    const { full, last } = this.ranges[index];
    const bound = this.boundOf({ index, step });
    if (bound === 1) return;
    if (full % step !== 0 && this.loops.some((loop) => loop.index === index)) {
      const { name } = this.mapping.workload.indices[index];
      inexpressible(
        `pieces of ${step} within pieces of ${full} of ${name}`,
        source,
        'Only the outermost step need not divide.',
      );
    }
    this.loops.push({ index, step, bound, last: Math.ceil(last / step), parallel });
    this.ranges[index] = { full: step, last: last % step || step };
  }

  /** More items than PEs make a temporal loop too: inside the spatial one for `blocks`, and outside for `cyclic`. */
  private addParallel(parallel: Parallel): void {
    const { cuts, policy, source } = parallel;
    if (parallel.systolic) inexpressible("'systolic'", source, 'It has no fill and drain.');
    if (parallel.slack !== undefined) inexpressible("'slack'", source, 'Its PEs never drift apart.');
    if (policy.name !== 'blocks' && policy.name !== 'cyclic')
      inexpressible(`'balance ${policy.name}'`, source, 'It deals work in a fixed order.');
    const pes = product(parallel.axes.map((axis) => this.mapping.architecture.axes[axis].size));
    const items = product(cuts.map((cut) => this.boundOf(cut)));
    const isCyclic = policy.name === 'cyclic' && items > pes;
    const inner = isCyclic ? pes : Math.ceil(items / pes);
    const lastItems = product(cuts.map(({ index, step }) => Math.ceil(this.ranges[index].last / step)));
    const isUneven =
      items > pes && lastItems !== items && (cuts.length > 1 || (!isCyclic && Math.ceil(lastItems / pes) !== inner));
    const steps = isUneven || (isCyclic && hasSkip(parallel.body)) ? undefined : this.outerSteps(cuts, inner);
    if (!steps)
      inexpressible(`this way to deal ${items} items to ${pes} PEs`, source, "Use a 'for' to give each PE one item.");
    cuts.forEach(({ index }, place) =>
      this.addLoop({ index, step: steps[place] }, source, isCyclic ? undefined : parallel),
    );
    for (const cut of cuts) this.addLoop(cut, source, isCyclic ? parallel : undefined);
  }

  /** The steps that leave runs of `count` consecutive items, if any do. */
  private outerSteps(cuts: Cut[], count: number): number[] | undefined {
    const steps: number[] = [];
    for (const [place, cut] of [...cuts.entries()].reverse()) {
      const bound = this.boundOf(cut);
      const taken = Math.min(bound, count);
      if (place > 0 && (bound % taken !== 0 || count % taken !== 0)) return undefined;
      steps.unshift(cut.step * taken);
      count /= taken;
    }
    return steps;
  }
}

function hasSkip({ statements, end }: Block): boolean {
  return statements.some(({ kind }) => kind === 'skip') || (end.kind !== 'run' && hasSkip(end.body));
}
