import type { AstNode } from 'langium';
import * as ast from '../generated/ast.js';
import type { TensorContents, TensorData, TensorDeclaration } from '../model/design.js';
import { mapParts, type Formula } from '../model/formula.js';
import { ITSELF } from '../model/tensor-data.js';
import { fail, sourceOf } from '../problem.js';
import { lowerPlain } from './expression.js';
import { variablesFrom } from './reduction.js';
import { newFrame, type Scope, type Shapes } from './scope.js';
import { lowerType } from './tensor.js';

/** Data holds its inputs, so one that is reached in two ways counts twice. */
const maxSources = 5000;
const sourceCounts = new WeakMap<TensorData, number>();

export function lowerDefinedTensor(node: ast.Let, scope: Scope & Shapes): TensorDeclaration {
  const { name, value } = node;
  const ranks = node.ranks?.variables ?? [];
  const shape = scope.shapeOf(node);
  const wordBits = node.type === undefined ? undefined : lowerType(node, node.type);
  if (ast.isList(value) || ast.isNumberRow(value)) {
    fail(
      'definition',
      `'let' takes a formula for each element. For a list, write 'tensor ${name} = [...]'.`,
      sourceOf(value),
    );
  }
  const frame = { ...newFrame(ranks.length), defined: node };
  const inner = { ...scope, variables: variablesFrom(0, ranks), frame, countsCycles: true };
  const formula = lowerPlain(value, inner, `An element of ${name}`);
  const { data } = derivedContents(shape, formula, frame.inputs, node);
  return { name, shape, ...(wordBits && { wordBits }), data, source: sourceOf(value) };
}

/** The tensor of a formula without leaves. It holds only those of `tensors` that the formula reads. */
export function derivedContents<Leaf>(
  shape: number[],
  formula: Formula<Leaf>,
  tensors: TensorContents[],
  node: AstNode,
): TensorContents {
  const read: number[] = [];
  const renumbered = (part: Formula<Leaf>): Formula<Leaf> => {
    if (part.kind !== 'element' || part.tensor === ITSELF) return mapParts(part, renumbered);
    if (!read.includes(part.tensor)) read.push(part.tensor);
    return mapParts({ ...part, tensor: read.indexOf(part.tensor) }, renumbered);
  };
  const own = renumbered(formula) as Formula<never>;
  const inputs = read.map((place) => ({ shape: tensors[place].shape, data: tensors[place].data }));
  const data: TensorData = { kind: 'derived', formula: own, inputs };
  if (sourceCountOf(data) > maxSources) {
    fail('limit', 'This rests on too long a chain of tensors that each read several others.', sourceOf(node));
  }
  return { shape, data };
}

function sourceCountOf(data: TensorData): number {
  const inputs = 'inputs' in data ? data.inputs : 'input' in data ? [data.input] : [];
  const count = sourceCounts.get(data) ?? inputs.reduce((sum, input) => sum + sourceCountOf(input.data), 1);
  sourceCounts.set(data, count);
  return count;
}
