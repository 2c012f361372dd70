import { AstUtils } from 'langium';
import * as ast from '../generated/ast.js';
import { evaluateFormula, functions, operators, snap } from '../model/formula.js';
import type { Formula, FunctionName, Operator } from '../model/formula.js';
import { nearestName } from '../nearest.js';
import { abandon, fail, failUnknown, shorten, sourceOf, textOf } from '../problem.js';
import { findSignature } from '../registry/index.js';
import { combine, describeDimension, dimensions, formatQuantity, isPlain, isRate } from '../registry/units.js';
import { quantityOf, sameDimension, unitNames, type Dimension, type Quantity } from '../registry/units.js';
import { resolve } from '../scoping/resolve.js';
import { kindsOfName } from '../scoping/symbols.js';
import { callSiteOf, nameIn, operandsOf, signatureAt } from './arguments.js';
import type { Scope, Term, Value } from './scope.js';

/** Checks the dimensions of an expression, and folds all of it that is constant. */
export function lowerExpression<Leaf>(node: ast.Expression, scope: Scope<Leaf>): Term<Leaf> {
  const term = scope.leafOf?.(node) ?? lowerNode(node, scope);
  if (term.formula.kind === 'number' && !Number.isFinite(term.formula.value)) {
    fail('value', `${textOf(node)} is too large to compute with.`, sourceOf(node));
  }
  const [bits, , seconds, picojoules] = term.dimension;
  return scope.countsCycles ? { ...term, dimension: [bits, 0, seconds, picojoules] } : term;
}

export function evaluateQuantity<Leaf>(node: ast.Expression, scope: Scope<Leaf>): Quantity {
  const { formula, dimension } = lowerExpression(node, scope);
  if (formula.kind !== 'number') fail('value', `Expected a constant, but ${textOf(node)} varies.`, sourceOf(node));
  return { value: formula.value, dimension };
}

export function formatValue(value: Value): string {
  if ('value' in value) return formatQuantity(value);
  return textOf('literal' in value ? value.literal : value.data);
}

/** The working behind a constant, such as "K / PEs = 30 / 4 = 7.5". */
export function arithmeticOf<Leaf>(node: ast.Expression, scope: Scope<Leaf>): string {
  const substitute = (part: ast.Expression): string => {
    if (ast.isBinary(part)) return `${substitute(part.left)} ${part.operator} ${substitute(part.right)}`;
    if (ast.isGroup(part)) return `(${substitute(part.inner)})`;
    if (ast.isNegation(part)) return `-${substitute(part.operand)}`;
    return ast.isNumberLiteral(part) ? textOf(part) : formatQuantity(evaluateQuantity(part, scope));
  };
  const steps = [textOf(node), shorten(substitute(node))];
  const quantity = evaluateQuantity(node, scope);
  const isLiteral = ast.isNumberLiteral(ast.isNegation(node) ? node.operand : node);
  if (!isLiteral || isPlain(quantity.dimension)) steps.push(formatQuantity(quantity));
  const bare = steps.map((step) => step.replaceAll(' ', ''));
  return steps.filter((_, position) => bare[position] !== bare[position - 1]).join(' = ');
}

/** The dimension that two terms share. It is an error if they cannot be added or compared. */
export function commonDimension<Leaf>(
  left: Term<Leaf>,
  right: Term<Leaf>,
  verb: string,
  at: ast.Expression,
): Dimension {
  if (sameDimension(left.dimension, right.dimension)) return left.dimension;
  if (left.namesItsUnit && isPlain(right.dimension)) return left.dimension;
  if (right.namesItsUnit && isPlain(left.dimension)) return right.dimension;
  const [first, second] = [left, right].map((term) => describeDimension(term.dimension));
  fail('dimension', `Cannot ${verb} ${first} and ${second} (${textOf(at)}).`, sourceOf(at));
}

/** One rank of `shape`, counted from 0. */
export function checkRank(rank: number, shape: number[], tensor: string, at: ast.Expression | ast.Tensor): number {
  if (Number.isInteger(rank) && rank >= 0 && rank < shape.length) return rank;
  const ranks = ['is a scalar', 'has only rank 0'].at(shape.length) ?? `has ranks 0 to ${shape.length - 1}`;
  fail('value', `There is no rank ${rank}: ${tensor} ${ranks}.`, sourceOf(at));
}

function lowerNode<Leaf>(node: ast.Expression, scope: Scope<Leaf>): Term<Leaf> {
  switch (node.$type) {
    case 'NumberLiteral':
      return constant(literalQuantity(node));
    case 'Group':
      return lowerExpression(node.inner, scope);
    case 'Negation': {
      const operand = lowerExpression(node.operand, scope);
      return { ...operand, formula: fold('-', { kind: 'number', value: 0 }, operand.formula) };
    }
    case 'Binary':
      return lowerBinary(node, scope);
    case 'Call':
      return lowerFunction(node, scope);
    case 'NameUse': {
      const value = parameterValue(node, scope);
      if ('value' in value) return constant(value);
      return fail('value', `Expected a number, but ${textOf(node)} is ${formatValue(value)}.`, sourceOf(node));
    }
    case 'ResultField':
      return fail('value', "Only 'expect' can read a result.", sourceOf(node));
    case 'TextLiteral':
      return fail('value', 'Expected a number, but found text.', sourceOf(node));
    case 'List':
    case 'NumberRow':
      return fail('value', 'Expected a number, but found a list.', sourceOf(node));
  }
}

function constant({ value, dimension }: Quantity): Term<never> {
  return { formula: { kind: 'number', value }, dimension };
}

function fold<Leaf>(operator: Operator, left: Formula<Leaf>, right: Formula<Leaf>): Formula<Leaf> {
  if (left.kind !== 'number' || right.kind !== 'number') return { kind: 'binary', operator, left, right };
  return { kind: 'number', value: operators[operator](left.value, right.value) };
}

function literalQuantity(node: ast.NumberLiteral): Quantity {
  const { value, unit } = node;
  if (unit === undefined) return { value, dimension: dimensions.plain };
  const quantity = quantityOf(value, unit);
  if (quantity) return quantity;
  const source = sourceOf(node, 'unit');
  if (unit.length > 1 && nearestName(unit, unitNames)) failUnknown(`Unknown unit '${unit}'.`, unit, unitNames, source);
  fail('unknown-name', `Unknown unit '${unit}'. To multiply, write ${value} * ${unit}.`, source);
}

export function parameterValue<Leaf>(node: ast.NameUse, scope: Scope<Leaf>): Value {
  const { symbols } = scope;
  const name = node.target.$refText;
  if (!symbols.visible('parameter', node).some((parameter) => parameter.name === name)) {
    if (name === 'body') failOutsideTakes(node);
    const siblings = AstUtils.getContainerOfType(node, ast.isParameter)?.$container.parameters;
    if (siblings?.some((parameter) => parameter.name === name)) {
      fail('unknown-name', `A default can only use the parameters before it, and ${name} is not one.`, sourceOf(node));
    }
  }
  const parameter = resolve(symbols, 'parameter', node.target, node, otherNamesFor(node, scope));
  return scope.parameters.get(parameter) ?? abandon();
}

/** What else a name that is no parameter may have been meant for. */
function otherNamesFor<Leaf>(node: ast.NameUse, { symbols }: Scope<Leaf>): string[] {
  const parent = node.$container;
  if (ast.isBinary(parent) && parent.operator === '/' && parent.right === node) {
    const above = ast.isBinary(parent.left) ? parent.left.right : parent.left;
    const unit = ast.isNumberLiteral(above) ? above.unit : undefined;
    if (unit) return unitNames.filter((below) => isRate(unit, below));
  }
  if (kindsOfName(node).includes('index')) return symbols.visible('index', node).map(({ name }) => name);
  return AstUtils.getContainerOfType(node, ast.isTakes) ? ['body'] : [];
}

function failOutsideTakes(node: ast.Call | ast.NameUse): never {
  const { name, source } = callSiteOf(node);
  fail('value', `'${name}' has a value only in 'takes'.`, source);
}

function lowerBinary<Leaf>(node: ast.Binary, scope: Scope<Leaf>): Term<Leaf> {
  const { operator } = node;
  const left = lowerExpression(node.left, scope);
  const right = lowerExpression(node.right, scope);
  if (operator === '/' && right.formula.kind === 'number' && right.formula.value === 0) {
    fail('value', `Cannot divide by ${arithmeticOf(node.right, scope)}.`, sourceOf(node.right));
  }
  const dimension =
    operator === '+' || operator === '-'
      ? commonDimension(left, right, operator === '+' ? 'add' : 'subtract', node.right)
      : combine(left.dimension, right.dimension, operator === '*' ? 1 : -1);
  const namesItsUnit = left.namesItsUnit || right.namesItsUnit;
  return { formula: fold(operator, left.formula, right.formula), dimension, namesItsUnit };
}

function lowerFunction<Leaf>(node: ast.Call, scope: Scope<Leaf>): Term<Leaf> {
  const site = callSiteOf(node);
  if (findSignature('generator', site.name)) {
    fail('value', `Expected a number, but ${site.name} makes the data of a tensor.`, site.source);
  }
  const operands = operandsOf(site, signatureAt(site, 'function'));
  if (site.name === 'dim') return lowerDim(node, operands, scope);
  if (!Object.hasOwn(functions, site.name)) failOutsideTakes(node);

  const name = site.name as FunctionName;
  const terms = operands.map((operand) => lowerExpression(operand, scope));
  const { dimension, namesItsUnit } = terms.reduce((all, term, position) => ({
    ...all,
    dimension: commonDimension(all, term, 'compare', operands[position]),
    namesItsUnit: all.namesItsUnit || term.namesItsUnit,
  }));
  if ((name === 'ceil' || name === 'floor') && !isPlain(dimension) && !namesItsUnit) {
    const message = `${name} rounds a plain number, but ${textOf(operands[0])} is ${describeDimension(dimension)}.`;
    fail('dimension', message, sourceOf(operands[0]));
  }
  const formula: Formula<Leaf> = { kind: 'call', name, args: terms.map((term) => term.formula) };
  if (terms.some((term) => term.formula.kind !== 'number')) return { formula, dimension, namesItsUnit };
  return constant({ value: evaluateFormula(formula, abandon), dimension });
}

function lowerDim<Leaf>(node: ast.Call, [name, rank]: ast.Expression[], scope: Scope<Leaf>): Term<never> {
  if (!scope.shapeOf) fail('value', "'dim' has a value only in the body of a workload or a mapping.", sourceOf(node));
  const tensor = resolve(scope.symbols, 'tensor', nameIn(name, 'a tensor'), name);
  const shape = scope.shapeOf(tensor, name);
  const { value, dimension } = evaluateQuantity(rank, scope);
  if (!isPlain(dimension)) fail('dimension', `A rank is a plain number, not ${textOf(rank)}.`, sourceOf(rank));
  return constant({ value: shape[checkRank(snap(value), shape, tensor.name, rank)], dimension });
}
