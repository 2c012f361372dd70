import { AstUtils } from 'langium';
import * as ast from '../generated/ast.js';
import { abandon, fail, sourceOf, textOf } from '../problem.js';
import { isRate, unitNames } from '../registry/units.js';
import { resolve } from '../scoping/resolve.js';
import { kindsOfName } from '../scoping/symbols.js';
import { callSiteOf } from './arguments.js';
import { restOn } from './assumptions.js';
import { scalarOf, type Scalar } from './definition.js';
import { placeOf } from './element.js';
import { constant, failUnknownYet, formatValue } from './expression.js';
import type { FormulaScope, Scope, Term, Value } from './scope.js';

export function lowerName<Leaf>(node: ast.NameUse, scope: FormulaScope<Leaf>): Term<Leaf> {
  return variableAt(node, scope) ?? termOf(scalarAt(node, scope), node, scope);
}

export function termOf<Leaf>(scalar: Scalar<Leaf>, use: ast.Expression, { frame }: FormulaScope<Leaf>): Term<Leaf> {
  if ('formula' in scalar) return scalar;
  if ('value' in scalar) return constant(scalar);
  if (!('tensor' in scalar)) {
    fail('value', `Expected a number, but ${textOf(use)} is ${formatValue(scalar)}.`, sourceOf(use));
  }
  const formula = { kind: 'element' as const, tensor: placeOf(scalar.tensor, frame), subscripts: [] };
  return { formula, dimension: scalar.dimension };
}

/** The value of a parameter, or of a definition that is constant. */
export function parameterValue<Leaf>(node: ast.NameUse, scope: Scope<Leaf>): Value {
  const scalar = scalarAt(node, scope);
  if ('tensor' in scalar) failUnknownYet(node, [scalar.tensor]);
  if ('formula' in scalar) fail('value', `Expected a constant, but ${textOf(node)} varies.`, sourceOf(node));
  return scalar;
}

export function scalarAt<Leaf>(node: ast.NameUse, scope: Scope<Leaf>): Scalar<Leaf> {
  const { symbols } = scope;
  if (!isVisible('parameter', node, scope)) explainMisplaced(node, scope);
  return readScalar(resolve(symbols, 'parameter', node.target, node, otherNamesFor(node, scope)), node, scope);
}

export function readScalar<Leaf>(
  symbol: ast.Parameter | ast.Let,
  use: ast.Expression,
  scope: Scope<Leaf>,
): Scalar<Leaf> {
  if (ast.isLet(symbol)) return scalarOf(symbol, use, scope);
  const value = scope.parameters.get(symbol) ?? abandon();
  restOn(value.assumptions);
  return value;
}

export function isVisible(
  kind: 'parameter' | 'variable' | 'tensor' | 'index',
  use: ast.NameUse,
  { symbols }: Pick<Scope, 'symbols'>,
): boolean {
  return symbols.visible(kind, use).some(({ name }) => name === use.target.$refText);
}

function variableAt<Leaf>(node: ast.NameUse, scope: Scope<Leaf>): Term<Leaf> | undefined {
  const { symbols, variables } = scope;
  const name = node.target.$refText;
  const variable = symbols.visible('variable', node).find((each) => each.name === name);
  if (variable) {
    const message = `A tensor is rectangular, so none of its sizes can depend on ${name}.`;
    return variables?.get(variable) ?? fail('definition', message, sourceOf(node));
  }
  const index = variables && symbols.visible('index', node).find((each) => each.name === name);
  const term = index && variables.get(index);
  if (!term || AstUtils.hasContainerOfType(node, ast.isAccess) || !isVisible('parameter', node, scope)) return term;
  if (!AstUtils.hasContainerOfType(node, ast.isElement)) return undefined;
  fail('ambiguous-name', `'${name}' is ambiguous: it is an index, and also a parameter.`, sourceOf(node));
}

function explainMisplaced<Leaf>(node: ast.NameUse, scope: Scope<Leaf>): void {
  const name = node.target.$refText;
  const source = sourceOf(node);
  if (name === 'body') failOutsideTakes(node);
  const owner = AstUtils.getContainerOfType(node, ast.isParameter)?.$container;
  if (
    [...(owner?.parameters ?? []), ...(owner && 'lets' in owner ? owner.lets : [])].some((each) => each.name === name)
  ) {
    fail('unknown-name', `A default can only use the parameters before it, and ${name} is not one.`, source);
  }
  const isDefinition = AstUtils.hasContainerOfType(node, ast.isLet);
  if (isDefinition && isVisible('index', node, scope)) {
    const advice = `Make it a rank, as in 'let T[${name}] = ...', or reduce over it with 'for ${name}'.`;
    fail('definition', `The index ${name} has no value here. ${advice}`, source);
  }
  if (isDefinition && isVisible('tensor', node, scope)) {
    const advice = `Read an element, as in ${name}[...], or declare a whole tensor with 'tensor'.`;
    fail('definition', `${name} is a tensor, not a number. ${advice}`, source);
  }
}

/** What else a name that is no parameter may have been meant for. */
function otherNamesFor<Leaf>(node: ast.NameUse, { symbols }: Scope<Leaf>): string[] {
  const parent = node.$container;
  if (ast.isBinary(parent) && parent.operator === '/' && parent.right === node) {
    const above = ast.isBinary(parent.left) ? parent.left.right : parent.left;
    const unit = ast.isNumberLiteral(above) ? above.unit : undefined;
    if (unit) return unitNames.filter((below) => isRate(unit, below));
  }
  const kinds = kindsOfName(node).filter((kind) => kind === 'index' || kind === 'variable');
  const names = kinds.flatMap((kind) => symbols.visible(kind, node).map(({ name }) => name));
  return AstUtils.getContainerOfType(node, ast.isTakes) ? [...names, 'body'] : names;
}

export function failOutsideTakes(node: ast.Call | ast.NameUse): never {
  const { name, source } = callSiteOf(node);
  const advice = AstUtils.hasContainerOfType(node, ast.isLet)
    ? ' A function can take it as an argument from there.'
    : '';
  fail('value', `'${name}' has a value only in 'takes'.${advice}`, source);
}
