import * as ast from '../generated/ast.js';
import type { Assumption } from '../model/design.js';
import { abandon, contains, describeLine, Problems, sourceOf } from '../problem.js';
import type { SymbolTable } from '../scoping/symbols.js';
import { matchArguments } from './arguments.js';
import { withAssumptions } from './assumptions.js';
import { checkDefinitions } from './definition.js';
import { formatValue } from './expression.js';
import type { Bindings, Scope, Value } from './scope.js';
import { evaluateValue } from './value.js';

export type Use = ast.WorkloadUse | ast.ArchitectureUse | ast.NetworkUse | ast.MappingUse;

/** A workload, an architecture or a network, lowered for one choice of its parameters. */
export interface Instance<T> {
  value: T;
  parameters: Bindings;
  /** The values that replaced defaults, by name. */
  given: Map<string, Value>;
  assumptions?: Assumption[];
}

export interface Template<T> {
  node: ast.Workload | ast.Architecture | ast.Network;
  symbols: SymbolTable;
  lower(scope: Scope, problems: Problems): T;
}

export function instantiate<T>(template: Template<T>, given: Map<string, Value>, problems: Problems): Instance<T> {
  const parameters = new Map<ast.Parameter, Value>();
  const scope = { symbols: template.symbols, parameters };
  for (const parameter of template.node.parameters) {
    const value = given.get(parameter.name) ?? problems.attempt(() => evaluateSetting(parameter.value, scope));
    if (value) parameters.set(parameter, value);
  }
  const { node } = template;
  if (ast.isArchitecture(node)) checkDefinitions(node.lets, node.parameters, scope, problems);
  const { value, assumptions } = withAssumptions(() => template.lower(scope, problems));
  return problems.failed ? abandon() : { value, parameters, given, assumptions };
}

/** A parameter's assumptions count only where it is read. */
export function evaluateSetting(node: ast.Expression, scope: Scope): Value {
  const { value, assumptions } = withAssumptions(() => evaluateValue(node, scope));
  return { ...value, assumptions };
}

interface Place {
  /** Those that the arguments can read. */
  parameters?: Bindings;
  /** The words that start an error, in place of the arguments' values. */
  lead?: string;
  /** Those of the use's arguments that are for this template, and the values that they add to. */
  args?: ast.Argument[];
  inherited?: Map<string, Value>;
}

/** Instantiates a template that is sound with its defaults, so that any fault is one of this use's arguments. */
export function instantiateAt<T>(template: Template<T>, use: Use, problems: Problems, place?: Place): Instance<T> {
  const { node, symbols } = template;
  const site = { name: node.name, args: place?.args ?? use.args, source: sourceOf(use, 'target') };
  const names = node.parameters.map(({ name }) => name);
  const given = problems.each([...matchArguments(site, names)], ([name, argument]): [string, Value] => [
    name,
    evaluateSetting(argument, { symbols, parameters: place?.parameters ?? new Map() }),
  ]);

  const inner = new Problems();
  const instance = inner.attempt(() => instantiate(template, new Map([...(place?.inherited ?? []), ...given]), inner));
  // One wrong argument tends to break several lines in the same way, so the first stands for all.
  for (const cause of inner.all.slice(0, 1)) {
    const { code, message, source } = cause;
    const lead = place?.lead ?? `With ${given.map(([name, value]) => `${name} = ${formatValue(value)}`).join(', ')}`;
    // The fault of data that an argument holds lies outside the template.
    const line = contains(sourceOf(node), source) ? ` on ${describeLine(source, site.source)}` : '';
    problems.error(code, `${lead}, ${node.name} fails${line}: ${message}`, sourceOf(use), { cause });
  }
  return instance ?? abandon();
}
