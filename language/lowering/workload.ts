import { checkDuplicateNames } from '../checks/duplicate-names.js';
import * as ast from '../generated/ast.js';
import type { Problems } from '../problem.js';
import { positiveWhole } from '../registry/signature.js';
import type { TensorFiles } from '../tensor-files.js';
import { lowerComputes, type LoweredWorkload } from './computes.js';
import { lowerDefinedTensor } from './defined-tensor.js';
import { checkDefinitions } from './definition.js';
import { lazily } from './lazy.js';
import { evaluateNumber } from './number.js';
import type { Scope, Shapes } from './scope.js';
import type { TensorScope } from './tensor-data.js';
import { declaredShape, lowerTensor } from './tensor.js';

export function lowerWorkload(
  node: ast.Workload,
  outer: Scope,
  files: TensorFiles,
  problems: Problems,
): LoweredWorkload {
  // Parameters and indices meet in subscripts, so they share their names.
  const numbers = [...node.parameters, ...node.indices];
  const tensorNodes = outer.symbols.visible('tensor', node);
  checkDuplicateNames(numbers, problems);
  checkDuplicateNames(tensorNodes, problems);

  const declarationOf = lazily(
    (tensor: ast.Data) => (ast.isLet(tensor) ? lowerDefinedTensor(tensor, scope) : lowerTensor(tensor, scope)),
    problems,
  );
  const sizeOf = lazily(
    ({ name, size }: ast.Index) => evaluateNumber(size, scope, `The size of ${name}`, positiveWhole),
    problems,
  );
  const writtenShapeOf = lazily((tensor: ast.Data) => declaredShape(tensor, scope), problems);
  const shapeOf = (tensor: ast.Data, use?: ast.Expression): number[] =>
    ast.isTensor(tensor) && !tensor.shape ? declarationOf(tensor, use).shape : writtenShapeOf(tensor, use);
  const scope: TensorScope & Shapes = { ...outer, files, declarationOf, sizeOf, shapeOf };
  checkDefinitions(node.lets, numbers, scope, problems);
  const tensors = problems.attempt(() => problems.each(tensorNodes, (tensor) => declarationOf(tensor)));
  const indices = problems.each(node.indices, (index) => ({ name: index.name, size: sizeOf(index) }));
  return lowerComputes(node, indices, tensors, scope, problems);
}
