import { rejectDuplicateNames } from '../checks/duplicate-names.js';
import * as ast from '../generated/ast.js';
import type { TensorContents, TensorDeclaration } from '../model/design.js';
import type { SourceRange } from '../model/source.js';
import { nearestName } from '../nearest.js';
import { fail, failWith, sourceOf } from '../problem.js';
import { positiveWhole } from '../registry/signature.js';
import { typesLike, wordBitsOf } from '../registry/word-types.js';
import { evaluateNumber } from './number.js';
import { boundOf } from './reduction.js';
import type { Scope, Shapes } from './scope.js';
import { failWithoutShape, lowerData, type TensorScope } from './tensor-data.js';
import { formatShape } from './tensor-list.js';

/** The shape that is written after the name. */
export function declaredShape(node: ast.Data, scope: Scope): number[] {
  const sizeOf = (size: ast.Expression, subject: string): number => evaluateNumber(size, scope, subject, positiveWhole);
  if (ast.isTensor(node)) return node.shape?.sizes.map((size) => sizeOf(size, `A size of ${node.name}`)) ?? [];
  const ranks = node.ranks?.variables ?? [];
  rejectDuplicateNames(ranks);
  const shape = ranks.map((rank) => (rank.size ? sizeOf(rank.size, `The size of ${rank.name}`) : boundOf(rank, scope)));
  checkElementCount(node.name, shape, sourceOf(node, 'ranks'));
  return shape;
}

export function lowerTensor(node: ast.Tensor, scope: TensorScope & Shapes): TensorDeclaration {
  const declared = node.shape && scope.shapeOf(node);
  const wordBits = node.type === undefined ? undefined : lowerType(node, node.type);
  const { shape, data } = lowerContents(node, declared, scope);
  checkElementCount(node.name, shape, sourceOf(node, node.shape ? 'shape' : 'name'));
  const source = node.data ? sourceOf(node.data) : sourceOf(node, 'name');
  return { name: node.name, shape, ...(wordBits && { wordBits }), data, source };
}

function checkElementCount(name: string, shape: number[], source: SourceRange): void {
  if (Number.isSafeInteger(shape.reduce((size, each) => size * each, 1))) return;
  fail('limit', `${name} has ${shape.join(' x ')} elements, but counts must stay below 2^53.`, source);
}

export function lowerType(node: ast.Data, type: string): number {
  const bits = wordBitsOf(type);
  if (bits !== undefined) return bits;
  const nearest = nearestName(type.replace(/float/i, type.startsWith('b') ? 'f' : 'fp'), typesLike(type));
  const advice = nearest ? `Did you mean '${nearest}'?` : 'Use intN, uintN, fp8, fp16, fp32, fp64 or bf16.';
  fail('unknown-name', `Unknown type '${type}'. ${advice}`, sourceOf(node, 'type'), nearest);
}

function lowerContents(node: ast.Tensor, declared: number[] | undefined, scope: TensorScope): TensorContents {
  if (!node.data) return { shape: declared ?? failWithoutShape(node), data: { kind: 'ones' } };
  const { shape, data, origin, expression, isCopy } = lowerData(node, node.data, declared, scope);
  // In a copy even a rank of size 1 matters: it would change what the `along` of a generator means.
  const ranksOf = (sizes: number[]): string => sizes.filter((size) => isCopy || size !== 1).join();
  if (!declared || ranksOf(declared) === ranksOf(shape)) return { shape: declared ?? shape, data };
  failWith({
    code: 'shape',
    message: `${node.name} is declared as ${formatShape(declared)}, but ${origin} has shape ${formatShape(shape)}.`,
    source: sourceOf(node, 'shape'),
    replacement: formatShape(shape),
    mismatch: { declared, actual: shape, data: sourceOf(expression) },
  });
}
