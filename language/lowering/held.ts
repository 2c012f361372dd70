import * as ast from '../generated/ast.js';
import { fail, outcomeOf, sourceOf } from '../problem.js';
import { findSignature } from '../registry/index.js';
import { resolve } from '../scoping/resolve.js';
import { argumentsFor, callSiteOf } from './arguments.js';
import { formatValue } from './expression.js';
import { readScalar } from './name.js';
import type { Scope } from './scope.js';

export type Mechanism = ast.Call | ast.NameUse;

type Kind = 'policy' | 'format';

function isOfKind(node: Mechanism, kind: Kind, { symbols }: Pick<Scope, 'symbols'>): boolean {
  const { name } = callSiteOf(node);
  if (findSignature(kind, name)) return true;
  return kind === 'format' && symbols.visible('format', node).some((format) => format.name === name);
}

/** Whether a parameter's value is a policy or a format. Its arguments are checked where it is used. */
export function namesMechanism(node: Mechanism, scope: Pick<Scope, 'symbols'>): boolean {
  const site = callSiteOf(node);
  if (!isOfKind(node, 'policy', scope) && !isOfKind(node, 'format', scope)) return false;
  if (ast.isNameUse(node)) return !scope.symbols.visible('parameter', node).some(({ name }) => name === site.name);
  // Some share their name with a generator, which is checked as one if the arguments suit it.
  const generator = findSignature('generator', site.name);
  return !generator || 'problem' in outcomeOf(() => argumentsFor(site, generator));
}

/** What stands after `balance` or `as`: the call itself, or what the parameter of that name holds. */
export function heldMechanism<Around extends Scope>(
  node: ast.Call,
  kind: Kind,
  scope: Around,
): { node: Mechanism; scope: Around } {
  const { callee: name } = node;
  const isParameter = scope.symbols.visible('parameter', node).some((each) => each.name === name);
  if (!isParameter || isOfKind(node, kind, scope)) return { node, scope };
  if (node.args.length > 0) {
    fail('argument', `${name} is a parameter, so the arguments belong in its value.`, sourceOf(node.args[0]));
  }
  const reference = { $refText: name, $refNode: node.$cstNode, ref: undefined };
  const value = readScalar(resolve(scope.symbols, 'parameter', reference, node), node, scope);
  if ('data' in value && (ast.isCall(value.data) || ast.isNameUse(value.data)) && isOfKind(value.data, kind, scope)) {
    return { node: value.data, scope: { ...scope, parameters: value.scope.parameters } };
  }
  const found = 'tensor' in value || 'formula' in value ? 'a number' : formatValue(value);
  fail('value', `Expected a ${kind}, but ${name} is ${found}.`, sourceOf(node));
}
