import { AstUtils, type AstNode } from 'langium';
import * as ast from '../../language/generated/ast.js';
import { arithmeticOf, evaluateQuantity, formatValue } from '../../language/lowering/expression.js';
import { instantiate, instantiateAt, type Template, type Use } from '../../language/lowering/instance.js';
import type { Bindings, Scope } from '../../language/lowering/scope.js';
import { syntaxOf } from '../../language/parser/parser.js';
import { Problems } from '../../language/problem.js';
import type { SymbolTable } from '../../language/scoping/symbols.js';
import { quantityText } from './built-ins.js';

type Owner = Template<unknown>['node'];

/** The value of a parameter with the defaults or, for the arguments of `use`, with those. */
export function parameterText(parameter: ast.Parameter, symbols: SymbolTable, use?: Use): string | undefined {
  const owner = parameter.$container;
  const value = isOwner(owner) ? bindingsOf(owner, symbols, use)?.get(parameter) : undefined;
  return value && ('value' in value ? quantityText(value) : formatValue(value));
}

/** The value of a constant `let`, in a mapping or else with the defaults. */
export function scalarText(node: ast.Let, symbols: SymbolTable, mapping?: ast.Mapping): string | undefined {
  if (!isWhole(node) || (mapping && !isWhole(mapping))) return undefined;
  const owner = AstUtils.getContainerOfType(node, isOwner);
  const bindings = mapping
    ? [mapping.workload, mapping.architecture].map((use) => use.target.ref && bindingsOf(use.target.ref, symbols, use))
    : [owner && bindingsOf(owner, symbols)];
  const scope: Scope = { symbols, parameters: new Map(bindings.flatMap((each) => [...(each ?? [])])) };
  return new Problems().attempt(() => quantityText(evaluateQuantity(node.value, scope)));
}

/** The working behind a constant of a workload or an architecture, with the defaults. */
export function defaultArithmetic(expression: ast.Expression | undefined, symbols: SymbolTable): string | undefined {
  const owner = AstUtils.getContainerOfType(expression, isOwner);
  const parameters = owner && bindingsOf(owner, symbols);
  if (!expression || !parameters) return undefined;
  const scope: Scope = { symbols, parameters };
  return new Problems().attempt(() => arithmeticOf(expression, scope));
}

/** Whether the declaration around the node was parsed to its end. Lowering takes no other. */
export function isWhole(node: AstNode): boolean {
  return !syntaxOf(AstUtils.getDocument(node)).brokenOffsets.has(outermostOf(node).$cstNode?.offset ?? 0);
}

/** The declaration at the top of the file that holds the node. */
export function outermostOf(node: AstNode): AstNode {
  return !node.$container || ast.isModel(node.$container) ? node : outermostOf(node.$container);
}

function bindingsOf(node: Owner, symbols: SymbolTable, use?: Use): Bindings | undefined {
  if (!isWhole(node) || (use && !isWhole(use))) return undefined;
  const problems = new Problems();
  const template: Template<null> = { node, symbols, lower: () => null };
  return problems.attempt(() =>
    use ? instantiateAt(template, use, problems) : instantiate(template, new Map(), problems),
  )?.parameters;
}

function isOwner(node: AstNode): node is Owner {
  return ast.isWorkload(node) || ast.isArchitecture(node) || ast.isNetwork(node);
}
