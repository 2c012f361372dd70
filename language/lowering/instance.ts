import { AstUtils, UriUtils } from 'langium';
import type * as ast from '../generated/ast.js';
import { abandon, Problems, sourceOf } from '../problem.js';
import type { SymbolTable } from '../scoping/symbols.js';
import { matchArguments } from './arguments.js';
import { evaluateValue, formatValue } from './expression.js';
import type { Bindings, Scope, Value } from './scope.js';

/** A workload or an architecture, lowered for one choice of its parameters. */
export interface Instance<T> {
  value: T;
  parameters: Bindings;
}

export interface Template<T> {
  node: ast.Workload | ast.Architecture;
  symbols: SymbolTable;
  lower(scope: Scope, problems: Problems): T;
}

export function instantiate<T>(template: Template<T>, given: Map<string, Value>, problems: Problems): Instance<T> {
  const parameters = new Map<ast.Parameter, Value>();
  const scope = { symbols: template.symbols, parameters };
  for (const parameter of template.node.parameters) {
    const value = given.get(parameter.name) ?? problems.attempt(() => evaluateValue(parameter.value, scope));
    if (value) parameters.set(parameter, value);
  }
  const value = template.lower(scope, problems);
  return problems.failed ? abandon() : { value, parameters };
}

/** Instantiates a template that is sound with its defaults, so that any fault is one of this use's arguments. */
export function instantiateAt<T>(
  template: Template<T>,
  use: ast.WorkloadUse | ast.ArchitectureUse,
  problems: Problems,
): Instance<T> {
  const { node, symbols } = template;
  const site = { name: node.name, args: use.args, source: sourceOf(use, 'target') };
  const names = node.parameters.map(({ name }) => name);
  const given = problems.each([...matchArguments(site, names)], ([name, argument]): [string, Value] => [
    name,
    evaluateValue(argument, { symbols, parameters: new Map() }),
  ]);

  const inner = new Problems();
  const instance = inner.attempt(() => instantiate(template, new Map(given), inner));
  const values = given.map(([name, value]) => `${name} = ${formatValue(value)}`).join(', ');
  const document = AstUtils.getDocument(node);
  const file = document === AstUtils.getDocument(use) ? '' : ` of ${UriUtils.basename(document.uri)}`;
  // One wrong argument tends to break several lines in the same way, so the first stands for all.
  for (const { code, message, source } of inner.all.slice(0, 1)) {
    problems.error(code, `With ${values}, ${node.name} fails on line ${source.line}${file}: ${message}`, sourceOf(use));
  }
  return instance ?? abandon();
}
