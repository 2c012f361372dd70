import type * as ast from '../generated/ast.js';
import type { TensorContents, TensorDeclaration } from '../model/design.js';
import { ITSELF } from '../model/tensor-data.js';
import { fail, sourceOf } from '../problem.js';
import { dimensions } from '../registry/units.js';
import { resolve } from '../scoping/resolve.js';
import { lowerPlain } from './expression.js';
import type { FormulaScope, Frame, Term } from './scope.js';
import { formatShape } from './tensor-list.js';

export function lowerElement<Leaf>(node: ast.Element, scope: FormulaScope<Leaf>): Term<Leaf> {
  const { frame } = scope;
  const name = node.tensor.$refText;
  if (scope.results) {
    const message = `A tensor belongs to a mapping. Name that too, as in Main.tensors.${name}[...].`;
    fail('result-field', message, sourceOf(node, 'tensor'));
  }
  const tensor = resolve(scope.symbols, 'tensor', node.tensor, node);
  if (!scope.declarationOf || !scope.shapeOf)
    fail('value', `A default cannot read the tensor ${name}.`, sourceOf(node));
  if (tensor === frame.defined) return elementOf(node, { name, shape: scope.shapeOf(tensor) }, ITSELF, scope);
  const declaration = scope.declarationOf(tensor, node);
  return elementOf(node, declaration, placeOf(declaration, frame), scope);
}

export function elementOf<Leaf>(
  node: ast.Element | ast.ResultField,
  { name, shape }: Pick<TensorDeclaration, 'name' | 'shape'>,
  tensor: number,
  scope: FormulaScope<Leaf>,
): Term<Leaf> {
  if (node.subscripts.length !== shape.length) {
    const needed = `${shape.length} ${shape.length === 1 ? 'subscript' : 'subscripts'}`;
    const message = `${name} has shape ${formatShape(shape)}, so it needs ${needed}, not ${node.subscripts.length}.`;
    fail('subscript', message, sourceOf(node));
  }
  const subscripts = node.subscripts.map((subscript) => lowerPlain(subscript, scope, 'A subscript'));
  return { formula: { kind: 'element', tensor, subscripts }, dimension: dimensions.plain };
}

/** The number by which a formula knows a tensor. */
export function placeOf(tensor: TensorContents, { inputs }: Frame): number {
  return inputs.includes(tensor) ? inputs.indexOf(tensor) : inputs.push(tensor) - 1;
}
