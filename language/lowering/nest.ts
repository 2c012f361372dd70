import type * as ast from '../generated/ast.js';
import type {
  Architecture,
  For,
  Keep,
  Parallel,
  Product,
  Run,
  Takes,
  Use,
  VisitFormula,
  Workload,
  ZeroTest,
} from '../model/design.js';
import type { SourceRange } from '../model/source.js';

/** A lowered statement beside its syntax. A loop has no body here: that is all the steps after it. */
export type Step =
  | (ZeroTest & { node: ast.ZeroTest })
  | (Takes & { node: ast.Takes })
  | (Use & { node: ast.Use })
  | (Keep & { node: ast.Keep })
  | (Omit<For, 'body'> & { node: ast.For })
  | (Omit<Parallel, 'body'> & { node: ast.Parallel })
  | (Run & { node: ast.Run });

export type StepOf<Kind extends Step['kind']> = Extract<Step, { kind: Kind }>;

/** A mapping as its checks see it. Each block ends in one loop, so the whole nest is a single list. */
export interface Nest {
  /** Where the mapping, or the stage, is named. */
  source: SourceRange;
  workload: Workload;
  architecture: Architecture;
  steps: Step[];
  run: StepOf<'run'>;
}

export function isLoop(step: Step): step is StepOf<'for' | 'parallel'> {
  return step.kind === 'for' || step.kind === 'parallel';
}

export function formulaOf(step: Step): VisitFormula | undefined {
  if (step.kind === 'takes') return step.time;
  if (step.kind === 'use') return step.times;
  return step.kind === 'parallel' ? step.estimate : undefined;
}

export function productTensors({ output, factors }: Product): number[] {
  return [...new Set([...factors, output].map((access) => access.tensor))];
}
