import { AstUtils, type AstNode } from 'langium';
import * as ast from '../generated/ast.js';
import type { Assumption } from '../model/design.js';
import { abandon, fail, sourceOf, type Problems } from '../problem.js';
import { restOn, withAssumptions } from './assumptions.js';

const maxDepth = 64;

/** Lowers each tensor or index when it is first needed, so that one can read another that is declared further down. */
export function lazily<Node extends ast.Data | ast.Index, T>(
  lower: (node: Node) => T,
  problems: Problems,
): (node: Node, use?: AstNode) => T {
  const lowered = new Map<Node, { value: T; assumptions: Assumption[] } | undefined>();
  const started: Node[] = [];
  return (node, use = node) => {
    if (!lowered.has(node)) {
      if (started.includes(node)) failCycle(node, started.slice(started.indexOf(node) + 1), use);
      if (started.length >= maxDepth) fail('limit', `Tensors can be nested at most ${maxDepth} deep.`, sourceOf(use));
      started.push(node);
      lowered.set(
        node,
        problems.attempt(() => withAssumptions(() => lower(node))),
      );
      started.pop();
    }
    const { value, assumptions } = lowered.get(node) ?? abandon();
    restOn(assumptions);
    return value;
  };
}

function failCycle(node: ast.Data | ast.Index, others: { name: string }[], use: AstNode): never {
  const source = sourceOf(use);
  if (ast.isIndex(node)) fail('shape', `The size of ${node.name} depends on itself.`, source);
  if (ast.isNameUse(use) && AstUtils.getContainerOfType(use, ast.isCall)?.callee === 'dim') {
    fail('shape', `The shape of ${node.name} depends on itself.`, source);
  }
  const route = others.length > 0 ? `, by way of ${others.map(({ name }) => name).join(', ')}` : '';
  const advice = "Only a tensor's own formula can read its earlier elements.";
  fail('definition', `${node.name} depends on itself${route}. ${advice}`, source);
}
