import { checkBuffered } from '../checks/buffered.js';
import { checkFreeIndices } from '../checks/free-indices.js';
import { checkKeeps } from '../checks/keeps.js';
import { checkParallelAxes } from '../checks/parallel-axes.js';
import { checkSlack } from '../checks/slack.js';
import { checkUnfinishedIndices } from '../checks/unfinished-index.js';
import * as ast from '../generated/ast.js';
import type { Block } from '../model/design.js';
import type { SourceRange } from '../model/source.js';
import { abandon, type Problems } from '../problem.js';
import type { MappingScope } from './mapping-scope.js';
import type { Nest, Step } from './nest.js';
import { lowerStatement } from './statement.js';

const nestChecks = [checkUnfinishedIndices, checkParallelAxes, checkSlack, checkKeeps, checkBuffered, checkFreeIndices];

/** Lowers a block that leads to one `run`. `around` has the steps that it shares with other stages. */
export function lowerNest(block: ast.Block, source: SourceRange, scope: MappingScope, around: Step[] = []): Nest {
  const { workload, architecture, problems } = scope;
  const steps = problems.each(statementsIn(block), (statement) => lowerStatement(statement, scope));
  const run = steps.at(-1);
  if (problems.failed || run?.kind !== 'run') abandon();
  return { source, workload, architecture, steps: [...around, ...steps], run };
}

export function checkNest(nest: Nest, problems: Problems): void {
  for (const check of nestChecks) check(nest, problems);
}

/** A `let` is no step, as the scope has it. A stray stage has had its error. */
function statementsIn(block: ast.Block): Step['node'][] {
  return block.statements
    .filter((node) => !ast.isLet(node) && !ast.isStage(node) && !ast.isOverlap(node))
    .flatMap((node) => (ast.isFor(node) || ast.isParallel(node) ? [node, ...statementsIn(node.body)] : [node]));
}

/** Builds the blocks from the inside out. */
export function blockOf({ steps, run }: Nest): Block {
  let block: Block = { statements: [], end: withoutSyntax(run) };
  for (const step of steps.toReversed()) {
    if (step.kind === 'for') block = { statements: [], end: { ...withoutSyntax(step), body: block } };
    else if (step.kind === 'parallel') block = { statements: [], end: { ...withoutSyntax(step), body: block } };
    else if (step.kind !== 'run') block.statements.unshift(withoutSyntax(step));
  }
  return block;
}

type WithoutSyntax<T> = T extends Step ? Omit<T, 'node'> : never;

export function withoutSyntax<T extends Step>(step: T): WithoutSyntax<T> {
  return Object.fromEntries(Object.entries(step).filter(([key]) => key !== 'node')) as WithoutSyntax<T>;
}
