import type * as ast from '../generated/ast.js';
import type { Index, Subscript } from '../model/design.js';
import { snap, type Formula } from '../model/formula.js';
import { fail, sourceOf, textOf } from '../problem.js';
import { describeDimension, formatQuantity, isPlain } from '../registry/units.js';
import { lowerExpression } from './expression.js';
import { variablesFrom } from './reduction.js';
import { newFrame, type Scope } from './scope.js';

/** A coefficient for each index, and then the offset. */
type Affine = number[];

export function lowerSubscript(node: ast.Expression, indices: Index[], scope: Scope): Subscript {
  const variables = variablesFrom(0, scope.symbols.visible('index', node));
  const { formula, dimension } = lowerExpression(node, { ...scope, variables, frame: newFrame(indices.length) });
  const source = sourceOf(node);
  if (!isPlain(dimension)) {
    fail('dimension', `A subscript must be a plain number, but this is ${describeDimension(dimension)}.`, source);
  }
  const affine = linearise(formula, indices.length)?.map((value) => snap(value) + 0);
  if (!affine) {
    const rule = 'A subscript must be a sum of indices times whole numbers, plus a whole number';
    fail('subscript', `${rule}; ${textOf(node)} is not.`, source);
  }
  const fractional = affine.findIndex((value) => !Number.isInteger(value));
  if (fractional >= 0) {
    const part = fractional < indices.length ? `multiplies ${indices[fractional].name} by` : 'adds';
    const value = formatQuantity({ value: affine[fractional], dimension });
    fail('subscript', `A subscript must stay whole, but ${textOf(node)} ${part} ${value}.`, source);
  }
  const reach = affine.reduce((sum, value, index) => sum + Math.abs(value) * (indices.at(index)?.size ?? 1), 0);
  if (!Number.isSafeInteger(reach))
    fail('limit', `A subscript must stay below 2^53; ${textOf(node)} does not.`, source);
  const terms = indices.map((_, index) => ({ index, coefficient: affine[index] }));
  return { terms: terms.filter(({ coefficient }) => coefficient !== 0), offset: affine[indices.length] };
}

function linearise(formula: Formula<never>, indexCount: number): Affine | undefined {
  const only = (position: number, value: number): Affine =>
    new Array<number>(indexCount + 1).fill(0).with(position, value);
  if (formula.kind === 'number') return only(indexCount, formula.value);
  if (formula.kind === 'variable') return only(formula.variable, 1);
  if (formula.kind !== 'binary') return undefined;
  const left = linearise(formula.left, indexCount);
  const right = linearise(formula.right, indexCount);
  if (!left || !right) return undefined;
  const isConstant = (affine: Affine): boolean => affine.slice(0, -1).every((coefficient) => coefficient === 0);
  switch (formula.operator) {
    case '+':
      return left.map((value, position) => value + right[position]);
    case '-':
      return left.map((value, position) => value - right[position]);
    case '*':
      if (isConstant(left)) return right.map((value) => value * left[indexCount]);
      return isConstant(right) ? left.map((value) => value * right[indexCount]) : undefined;
    case '/':
      return isConstant(right) && right[indexCount] !== 0 ? left.map((value) => value / right[indexCount]) : undefined;
    default:
      return undefined;
  }
}
