import * as ast from '../generated/ast.js';
import { snap } from '../model/formula.js';
import { fail, sourceOf, textOf } from '../problem.js';
import { parameterValue } from './expression.js';
import { evaluateNumber } from './number.js';
import type { Scope } from './scope.js';

export function formatShape(shape: number[]): string {
  return `[${shape.join(', ')}]`;
}

/** Flattens a nested list in row-major order. A bare number is a scalar. */
export function lowerList(node: ast.Expression, scope: Scope): { shape: number[]; values: number[] } {
  const values: number[] = [];
  const collect = (part: ast.Expression): number[] => {
    if (ast.isNumberRow(part)) {
      const row = part.text.slice(1, -1).split(',').map(Number);
      if (!row.every(Number.isFinite)) fail('value', 'An element is too large to compute with.', sourceOf(part));
      for (const value of row) values.push(value);
      return [row.length];
    }
    if (!ast.isList(part)) {
      values.push(evaluateNumber(part, scope, 'An element', {}));
      return [];
    }
    if (part.elements.length === 0) fail('shape', 'A list needs at least one element.', sourceOf(part));
    const [first, ...others] = part.elements.map(collect);
    const odd = others.findIndex((shape) => shape.join() !== first.join());
    if (odd >= 0) {
      const message = `This is ${describe(others[odd])}, but the first element beside it is ${describe(first)}.`;
      fail('shape', message, sourceOf(part.elements[odd + 1]));
    }
    return [part.elements.length, ...first];
  };
  return { shape: collect(node), values };
}

/** The order of a `permute`. */
export function lowerOrder(node: ast.Expression, scope: Scope): number[] {
  const { shape, values } = lowerHeldList(node, scope);
  if (shape.length === 1 && values.every((_, rank) => values.includes(rank))) return values.map(Math.abs);
  const message = `An order lists each rank once, counted from 0, as in [1, 2, 0]; ${textOf(node)} does not.`;
  fail('value', message, sourceOf(node));
}

/** The size of a block in each rank of `within`. The list gives the last ranks. */
export function lowerBlock(node: ast.Expression, within: number[], scope: Scope): number[] {
  const { shape, values } = lowerHeldList(node, scope);
  const sizes = values.map(snap);
  if (shape.length !== 1 || !sizes.every((size) => Number.isSafeInteger(size) && size > 0)) {
    const message = `A block is a list of positive whole sizes, as in [1, 4]; ${textOf(node)} is not.`;
    fail('value', message, sourceOf(node));
  }
  if (sizes.length > within.length) {
    const message = `The block ${formatShape(sizes)} has more ranks than the shape ${formatShape(within)}.`;
    fail('shape', message, sourceOf(node));
  }
  return [...within.slice(sizes.length).fill(1), ...sizes];
}

/** A list that is written out, or that a parameter holds. */
function lowerHeldList(node: ast.Expression, scope: Scope): { shape: number[]; values: number[] } {
  const held = ast.isNameUse(node) ? parameterValue(node, scope) : undefined;
  return held && 'data' in held ? lowerList(held.data, held.scope) : lowerList(node, scope);
}

function describe(shape: number[]): string {
  return shape.length === 0 ? 'a number' : `a list of shape ${formatShape(shape)}`;
}
