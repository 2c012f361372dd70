import * as ast from '../generated/ast.js';
import type { TensorContents } from '../model/design.js';
import { freeVariables, nodesOf, operators, tensorsOf, type Formula, type Operator } from '../model/formula.js';
import { nearestName } from '../nearest.js';
import { fail, failUnknown, outcomeOf, shorten, sourceOf, textOf, valueOf, type ProblemCode } from '../problem.js';
import { combine, describeDimension, dimensions, formatQuantity, isPlain } from '../registry/units.js';
import { quantityOf, sameDimension, unitNames, type Dimension, type Quantity } from '../registry/units.js';
import { withAssumptions } from './assumptions.js';
import { lowerElement } from './element.js';
import { lowerFunction } from './function.js';
import { lowerName } from './name.js';
import { newFrame, type FormulaScope, type Scope, type Term, type Value } from './scope.js';

export { parameterValue } from './name.js';

/** Faults of the text itself, which no choice of values would mend. */
const textFaults: ProblemCode[] = [
  'unknown-name',
  'ambiguous-name',
  'duplicate-name',
  'argument',
  'definition',
  'result-field',
  'subscript',
  'limit',
];

/** Checks the dimensions of an expression, and folds all of it that is constant. */
export function lowerExpression<Leaf>(node: ast.Expression, outer: Scope<Leaf>): Term<Leaf> {
  const scope = hasFrame(outer) ? outer : { ...outer, frame: newFrame() };
  const term = scope.leafOf?.(node, scope) ?? lowerNode(node, scope);
  if (term.formula.kind === 'number' && !Number.isFinite(term.formula.value)) {
    const isUndefined = Number.isNaN(term.formula.value) || (ast.isCall(node) && node.callee === 'log2');
    fail('value', `${textOf(node)} ${isUndefined ? 'has no value' : 'is too large to compute with'}.`, sourceOf(node));
  }
  if (!scope.countsCycles) return term;
  let { dimension } = term;
  const cycles = dimensions.cycles.indexOf(1);
  while (dimension[cycles] !== 0) dimension = combine(dimension, dimensions.cycles, dimension[cycles] > 0 ? -1 : 1);
  return { ...term, dimension };
}

function hasFrame<Leaf>(scope: Scope<Leaf>): scope is FormulaScope<Leaf> {
  return scope.frame !== undefined;
}

/** Lowers what is never computed, so that only a fault of its text is an error. */
export function lowerUnused<Leaf>(node: ast.Expression, scope: Scope<Leaf>): Term<Leaf> | undefined {
  const outcome = outcomeOf(() => withAssumptions(() => lowerExpression(node, scope)).value);
  return 'problem' in outcome && !textFaults.some((code) => code === outcome.problem?.code)
    ? undefined
    : valueOf(outcome);
}

/** `subject` starts the sentence of an error. */
export function lowerPlain<Leaf>(node: ast.Expression, scope: Scope<Leaf>, subject: string): Formula<Leaf> {
  const { formula, dimension } = lowerExpression(node, scope);
  if (isPlain(dimension)) return formula;
  const message = `${subject} must be a plain number, but ${textOf(node)} is ${describeDimension(dimension)}.`;
  fail('dimension', message, sourceOf(node));
}

export function evaluateQuantity<Leaf>(node: ast.Expression, scope: Scope<Leaf>): Quantity {
  const frame = scope.frame ?? newFrame();
  const { formula, dimension } = lowerExpression(node, { ...scope, frame });
  if (formula.kind === 'number') return { value: formula.value, dimension };
  if (!isClosed(formula)) fail('value', `Expected a constant, but ${textOf(node)} varies.`, sourceOf(node));
  failUnknownYet(
    node,
    tensorsOf(formula).map((place) => frame.inputs[place]),
  );
}

/** Fails on a number that only a run computes, from `tensors`. */
export function failUnknownYet(node: ast.Expression, tensors: (TensorContents | undefined)[]): never {
  const isLongSum = (tensor?: TensorContents): boolean =>
    tensor?.shape.length === 0 && tensor.data.kind === 'derived' && tensor.data.inputs.every(isLongSum);
  if (tensors.every(isLongSum)) fail('limit', `${textOf(node)} has too many terms for a constant.`, sourceOf(node));
  const fault = `${textOf(node)} reads the elements of tensors, which only a run has`;
  fail('value', `${fault}, so it cannot be a size, a step or another constant.`, sourceOf(node));
}

/** It has the same value wherever it stands. */
export function isClosed<Leaf>(formula: Formula<Leaf>): boolean {
  const varies = (part: Formula<Leaf>): boolean =>
    part.kind === 'leaf' || (part.kind === 'reduction' && part.over.some(({ size }) => !size));
  return !nodesOf(formula).some(varies) && freeVariables(formula).length === 0;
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
export function checkRank(rank: number, shape: number[], tensor: string, at: ast.Expression | ast.Data): number {
  if (Number.isInteger(rank) && rank >= 0 && rank < shape.length) return rank;
  const ranks = ['is a scalar', 'has only rank 0'].at(shape.length) ?? `has ranks 0 to ${shape.length - 1}`;
  fail('value', `There is no rank ${rank}: ${tensor} ${ranks}.`, sourceOf(at));
}

function lowerNode<Leaf>(node: ast.Expression, scope: FormulaScope<Leaf>): Term<Leaf> {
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
    case 'NameUse':
      return lowerName(node, scope);
    case 'Element':
      return lowerElement(node, scope);
    case 'ResultField':
      return fail('value', "Only 'expect' and 'collect' can read a result.", sourceOf(node));
    case 'TextLiteral':
      return fail('value', 'Expected a number, but found text.', sourceOf(node));
    case 'List':
    case 'NumberRow':
      return fail('value', 'Expected a number, but found a list.', sourceOf(node));
  }
}

export function constant({ value, dimension }: Quantity): Term<never> {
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

function lowerBinary<Leaf>(node: ast.Binary, scope: Scope<Leaf>): Term<Leaf> {
  const { operator } = node;
  const left = lowerExpression(node.left, scope);
  if (left.formula.kind === 'number' && operator === (left.formula.value === 0 ? 'and' : 'or')) {
    lowerUnused(node.right, scope);
    return constant({ value: Number(operator === 'or'), dimension: dimensions.plain });
  }
  const right = lowerExpression(node.right, scope);
  if (operator === '/' && right.formula.kind === 'number' && right.formula.value === 0)
    failZeroDivisor(node.right, scope);
  const formula = fold(operator, left.formula, right.formula);
  const namesItsUnit = left.namesItsUnit || right.namesItsUnit;
  if (operator === '*' || operator === '/') {
    return { formula, dimension: combine(left.dimension, right.dimension, operator === '*' ? 1 : -1), namesItsUnit };
  }
  if (operator === '+' || operator === '-') {
    const dimension = commonDimension(left, right, operator === '+' ? 'add' : 'subtract', node.right);
    return { formula, dimension, namesItsUnit };
  }
  if (operator !== 'and' && operator !== 'or') commonDimension(left, right, 'compare', node.right);
  return { formula, dimension: dimensions.plain };
}

export function failZeroDivisor<Leaf>(divisor: ast.Expression, scope: Scope<Leaf>): never {
  fail('value', `Cannot divide by ${arithmeticOf(divisor, scope)}.`, sourceOf(divisor));
}
