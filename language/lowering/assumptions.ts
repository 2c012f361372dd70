import type { AstNode } from 'langium';
import * as ast from '../generated/ast.js';
import type { Assumption } from '../model/design.js';
import { sourceOf, textOf } from '../problem.js';
import { findSignature } from '../registry/index.js';
import { formatQuantity, type Quantity } from '../registry/units.js';

/** Those read by the innermost `withAssumptions`. Lowering is synchronous, so one is all that can be at work. */
let read: Map<string, Assumption> | undefined;

/** Gives what a step rests on. The steps around it do not, unless they say so with `restOn`. */
export function withAssumptions<T>(step: () => T): { value: T; assumptions: Assumption[] } {
  const outer = read;
  const own = (read = new Map<string, Assumption>());
  try {
    const value = step();
    return { value, assumptions: [...own.values()] };
  } finally {
    read = outer;
  }
}

export function restOn(assumptions: Assumption[] = []): void {
  for (const each of assumptions) read?.set(JSON.stringify([each.source, each.value]), each);
}

/** What a step makes, with its assumptions if it has any. */
export function marked<T extends { assumptions?: Assumption[] }>(step: () => T): T {
  const { value, assumptions } = withAssumptions(step);
  return assumptions.length > 0 ? { ...value, assumptions } : value;
}

/** A `written` number is shown in its own unit. */
export function assume(
  call: ast.Call,
  kind: Assumption['kind'],
  quantity: Quantity,
  note: string | undefined,
  written?: ast.Expression,
): void {
  const value = ast.isNumberLiteral(written) ? textOf(written) : formatQuantity(quantity);
  restOn([{ kind, name: nameOf(call), value, ...(note && { note }), source: sourceOf(call) }]);
}

/** What an expression sets. */
function nameOf(node: AstNode): string {
  const parent = node.$container;
  if (!parent) return '';
  if (ast.isArgument(node)) {
    const key = node.key ?? keyAt(node);
    if (key && (ast.isMemory(parent) || ast.isUnit(parent))) return `${parent.name}.${key}`;
    if (key && !(ast.isCall(parent) && findSignature('function', parent.callee))) return key;
  }
  if (ast.isCut(node)) return `step of ${node.index.$refText}`;
  if (node.$containerProperty === 'slack') return 'slack';
  if (node.$containerProperty === 'buffers') return 'buffered';
  if ('name' in node && typeof node.name === 'string' && !ast.isVariable(node)) return node.name;
  if (ast.isExpectation(node)) return node.label;
  return ast.isStatement(node) || ast.isPart(node) || ast.isCompute(node) ? node.$type.toLowerCase() : nameOf(parent);
}

function keyAt({ $container: owner, $containerIndex: position = 0 }: ast.Argument): string | undefined {
  if (ast.isMemory(owner) || ast.isUnit(owner)) {
    return findSignature('part', owner.$type.toLowerCase())?.parameters.at(position)?.name;
  }
  if (ast.isUse(owner)) return 'times';
  if (!ast.isCall(owner)) return owner.target.ref?.parameters.at(position)?.name;
  const signatures = (['generator', 'policy', 'format', 'clause'] as const).map((kind) =>
    findSignature(kind, owner.callee),
  );
  return signatures.find(Boolean)?.parameters.at(position)?.name;
}
