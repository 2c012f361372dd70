import type * as ast from '../../language/generated/ast.js';
import type { AnyMapping, Block, Loop as LoweredLoop, Mapping } from '../../language/model/design.js';
import { cstOf } from './rewrite.js';
import { indexOf, isLoop, loopsAround, nestOf, stageOf, type Loop, type Statement } from './syntax.js';

/**
 * The part of a legal mapping that bears on one statement, as it is written, with the values of its sizes. Over a
 * network's layers, or the stages inside a loop, each is the largest.
 */
export class WrittenNest {
  readonly statements: Statement[];
  private readonly instances: Mapping[];

  constructor(focus: Statement, mappings: AnyMapping[]) {
    this.statements = nestOf(focus);
    const names = new Set(this.statements.flatMap((each) => stageOf(each.$container)?.compute.$refText ?? []));
    this.instances = mappings.flatMap((each) =>
      'stages' in each ? each.stages.flatMap(({ name, mapping }) => (names.has(name) ? mapping : [])) : each,
    );
  }

  /** The length of an index's range just above a statement. */
  spanAt(statement: Statement, name: string): number {
    const around = loopsAround(statement);
    return this.largest(isLoop(statement) ? [...around, statement] : around, ({ workload: { indices } }, loops) => {
      const index = indices.findIndex((each) => each.name === name);
      const cuts = loops.slice(0, around.length).flatMap((loop) => loop.cuts.filter((cut) => cut.index === index));
      return Math.min(indices[index]?.size ?? 1, ...cuts.map(({ step }) => step));
    });
  }

  stepOf(cut: ast.Cut): number {
    return this.largest(
      [cut.$container],
      ({ workload }, [{ cuts }]) => cuts.find(({ index }) => workload.indices[index].name === indexOf(cut))?.step ?? 1,
    );
  }

  pesOf(loop: Loop): number {
    return this.largest([loop], ({ architecture }, [each]) =>
      each.kind === 'for' ? 1 : each.axes.reduce((pes, axis) => pes * architecture.axes[axis].size, 1),
    );
  }

  loweredLoop(loop: Loop): LoweredLoop | undefined {
    return this.instances.flatMap((mapping) => lowered(mapping, loop) ?? []).at(0);
  }

  /** The indices that select the elements of some tensors. */
  indicesOf(tensors: string[]): string[] {
    const names = this.instances.flatMap(({ workload: { output, factors, indices, tensors: all } }) => {
      const accesses = [output, ...factors].filter(({ tensor }) => tensors.includes(all[tensor].name));
      const terms = accesses.flatMap(({ subscripts }) => subscripts).flatMap((subscript) => subscript.terms);
      return indices.filter((_, index) => terms.some((term) => term.index === index)).map(({ name }) => name);
    });
    return [...new Set(names)];
  }

  /** Over the instances that have all of `loops`. */
  private largest(loops: Loop[], valueOf: (mapping: Mapping, loops: LoweredLoop[]) => number): number {
    const values = this.instances.map((mapping) => {
      const found = loops.flatMap((loop) => lowered(mapping, loop) ?? []);
      return found.length === loops.length ? valueOf(mapping, found) : 1;
    });
    return Math.max(1, ...values);
  }
}

function loopsOf({ end }: Block): LoweredLoop[] {
  return end.kind === 'run' ? [] : [end, ...loopsOf(end.body)];
}

function lowered({ body }: Mapping, loop: Loop): LoweredLoop | undefined {
  const { line, character } = cstOf(loop).range.start;
  return loopsOf(body).find(({ source }) => source.line === line + 1 && source.column === character + 1);
}

/** Divisors of `span` and powers of two, up to `span`, rising. */
export function roundSteps(span: number): number[] {
  const steps = new Set<number>();
  for (let step = 1; step <= span; step *= 2) steps.add(step);
  for (let step = 1; step * step <= span && step <= 2 ** 16; step++) {
    if (span % step === 0) steps.add(step).add(span / step);
  }
  return [...steps].sort((a, b) => a - b);
}
