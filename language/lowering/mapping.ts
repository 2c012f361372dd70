import { checkBlockStructure } from '../checks/block-structure.js';
import { checkKeeps } from '../checks/keeps.js';
import { checkParallelAxes } from '../checks/parallel-axes.js';
import { checkSlack } from '../checks/slack.js';
import { checkUnfinishedIndices } from '../checks/unfinished-index.js';
import * as ast from '../generated/ast.js';
import type { Block, Mapping } from '../model/design.js';
import { abandon, sourceOf, type Problems } from '../problem.js';
import type { SymbolTable } from '../scoping/symbols.js';
import { mappingScope, type Instances } from './mapping-scope.js';
import type { Nest, Step } from './nest.js';
import { lowerStatement } from './statement.js';

const nestChecks = [checkUnfinishedIndices, checkParallelAxes, checkSlack, checkKeeps];

export function lowerMapping(
  node: ast.Mapping,
  instances: Instances,
  symbols: SymbolTable,
  problems: Problems,
): Mapping {
  const scope = mappingScope(node, instances, symbols, problems);
  const { workload, architecture } = scope;
  checkBlockStructure(node.body, problems);
  const steps = problems.each(statementsIn(node.body), (statement) => lowerStatement(statement, scope));
  const run = steps.at(-1);
  if (problems.failed || run?.kind !== 'run') abandon();

  const nest: Nest = { node, workload, architecture, steps, run };
  for (const check of nestChecks) check(nest, problems);
  return { name: node.name, workload, architecture, body: blockOf(nest), source: sourceOf(node, 'name') };
}

/** A `let` is no step: the scope has it. */
function statementsIn(block: ast.Block): ast.Statement[] {
  return block.statements
    .filter((node) => !ast.isLet(node))
    .flatMap((node) => (ast.isFor(node) || ast.isParallel(node) ? [node, ...statementsIn(node.body)] : [node]));
}

/** Builds the blocks from the inside out. */
function blockOf({ steps, run }: Nest): Block {
  let block: Block = { statements: [], end: withoutSyntax(run) };
  for (const step of steps.toReversed()) {
    if (step.kind === 'for') block = { statements: [], end: { ...withoutSyntax(step), body: block } };
    else if (step.kind === 'parallel') block = { statements: [], end: { ...withoutSyntax(step), body: block } };
    else if (step.kind !== 'run') block.statements.unshift(withoutSyntax(step));
  }
  return block;
}

type WithoutSyntax<T> = T extends Step ? Omit<T, 'node'> : never;

function withoutSyntax<T extends Step>(step: T): WithoutSyntax<T> {
  return Object.fromEntries(Object.entries(step).filter(([key]) => key !== 'node')) as WithoutSyntax<T>;
}
