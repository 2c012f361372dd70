import type * as ast from '../../language/generated/ast.js';
import type { Block, Loop as LoweredLoop, Mapping } from '../../language/model/design.js';
import { loopsAround, type Loop } from './syntax.js';

/** A legal mapping as it is written, with the values of its sizes. Over a network's layers, each is the largest. */
export class WrittenNest {
  constructor(
    readonly node: ast.Mapping,
    private readonly instances: Mapping[],
  ) {}

  /** The length of an index's range just above a statement. */
  spanAt(statement: ast.Statement, name: string): number {
    const depth = loopsAround(statement).length;
    return this.largest(({ workload, body }) => {
      const index = workload.indices.findIndex((each) => each.name === name);
      const cuts = loopsOf(body)
        .slice(0, depth)
        .flatMap((loop) => loop.cuts.filter((cut) => cut.index === index));
      return Math.min(workload.indices[index].size, ...cuts.map(({ step }) => step));
    });
  }

  stepOf(cut: ast.Cut): number {
    const loop = cut.$container;
    return this.largest((mapping) => lowered(mapping, loop).cuts[loop.cuts.indexOf(cut)].step);
  }

  pesOf(loop: Loop): number {
    return this.largest((mapping) => {
      const each = lowered(mapping, loop);
      return each.kind === 'for' ? 1 : each.axes.reduce((pes, axis) => pes * mapping.architecture.axes[axis].size, 1);
    });
  }

  loweredLoop(loop: Loop): LoweredLoop {
    return lowered(this.instances[0], loop);
  }

  /** The indices that select the elements of some tensors. */
  indicesOf(tensors: string[]): string[] {
    const { output, factors, indices, tensors: all } = this.instances[0].workload;
    const accesses = [output, ...factors].filter(({ tensor }) => tensors.includes(all[tensor].name));
    const terms = accesses.flatMap(({ subscripts }) => subscripts).flatMap((subscript) => subscript.terms);
    return indices.filter((_, index) => terms.some((term) => term.index === index)).map(({ name }) => name);
  }

  private largest(valueOf: (mapping: Mapping) => number): number {
    return Math.max(...this.instances.map(valueOf));
  }
}

function loopsOf({ end }: Block): LoweredLoop[] {
  return end.kind === 'run' ? [] : [end, ...loopsOf(end.body)];
}

function lowered(mapping: Mapping, loop: Loop): LoweredLoop {
  return loopsOf(mapping.body)[loopsAround(loop).length];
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
