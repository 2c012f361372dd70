import type { AstNode } from 'langium';
import * as ast from '../generated/ast.js';
import type { Assumption } from '../model/design.js';
import { sourceOf } from '../problem.js';
import { registry } from '../registry/index.js';
import type { SymbolTable } from '../scoping/symbols.js';

const templateKinds = { WorkloadUse: 'workload', ArchitectureUse: 'architecture', NetworkUse: 'network' } as const;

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

export function assume(call: ast.Call, mark: Omit<Assumption, 'name' | 'source'>, symbols: SymbolTable): void {
  restOn([{ ...mark, name: nameOf(call, symbols), source: sourceOf(call) }]);
}

/** What an expression sets. */
function nameOf(node: AstNode, symbols: SymbolTable): string {
  const parent = node.$container;
  if (!parent) return '';
  if (ast.isArgument(node)) {
    const key = node.key ?? keyAt(node, symbols);
    if (key && (ast.isMemory(parent) || ast.isUnit(parent))) return `${parent.name}.${key}`;
    const functions = [...registry.function, ...symbols.visible('function', node)];
    if (key && !(ast.isCall(parent) && functions.some(({ name }) => name === parent.callee))) return key;
  }
  if (ast.isCut(node)) return `step of ${node.index.$refText}`;
  if (node.$containerProperty === 'slack') return 'slack';
  if (node.$containerProperty === 'buffers') return 'buffered';
  if ('name' in node && typeof node.name === 'string' && !ast.isVariable(node)) return node.name;
  if (ast.isExpectation(node)) return node.label;
  return ast.isStatement(node) || ast.isPart(node) || ast.isCompute(node)
    ? node.$type.toLowerCase()
    : nameOf(parent, symbols);
}

/** The parameter that an argument without a name is for. */
function keyAt(argument: ast.Argument, symbols: SymbolTable): string | undefined {
  const { $container: owner, $containerIndex: position = 0 } = argument;
  if (ast.isUse(owner)) return 'times';
  if (ast.isMappingUse(owner)) return undefined;
  const [name, candidates] = ast.isCall(owner)
    ? [owner.callee, [...Object.values(registry).flat(), ...symbols.visible('format', owner)]]
    : 'target' in owner
      ? [owner.target.$refText, symbols.visible(templateKinds[owner.$type], owner)]
      : [owner.$type.toLowerCase(), registry.part];
  return candidates.find((each) => each.name === name)?.parameters.at(position)?.name;
}
