import { checkDuplicateNames } from '../checks/duplicate-names.js';
import type * as ast from '../generated/ast.js';
import type { TensorDeclaration } from '../model/design.js';
import { abandon, fail, sourceOf, type Problems } from '../problem.js';
import { positiveWhole } from '../registry/signature.js';
import type { TensorFiles } from '../tensor-files.js';
import { lowerComputes, type LoweredWorkload } from './computes.js';
import { evaluateNumber } from './number.js';
import type { Scope } from './scope.js';
import type { TensorScope } from './tensor-data.js';
import { lowerTensor } from './tensor.js';

export function lowerWorkload(
  node: ast.Workload,
  outer: Scope,
  files: TensorFiles,
  problems: Problems,
): LoweredWorkload {
  // Parameters and indices meet in subscripts, so they share their names.
  checkDuplicateNames([...node.parameters, ...node.indices], problems);
  checkDuplicateNames(node.tensors, problems);

  const scope = tensorScope(outer, files, problems);
  const tensors = problems.attempt(() => problems.each(node.tensors, (tensor) => scope.declarationOf(tensor)));
  const indices = problems.each(node.indices, ({ name, size }) => ({
    name,
    size: evaluateNumber(size, scope, `The size of ${name}`, positiveWhole),
  }));
  return lowerComputes(node, indices, tensors, scope, problems);
}

/** Lowers each tensor when it is first needed, so that `dim` can read one that is declared further down. */
function tensorScope(
  outer: Scope,
  files: TensorFiles,
  problems: Problems,
): TensorScope & { declarationOf(tensor: ast.Tensor): TensorDeclaration } {
  const lowered = new Map<ast.Tensor, TensorDeclaration | undefined>();
  const started = new Set<ast.Tensor>();
  const declarationOf = (tensor: ast.Tensor, use?: ast.Expression): TensorDeclaration => {
    if (!lowered.has(tensor)) {
      if (started.has(tensor)) fail('shape', `The shape of ${tensor.name} depends on itself.`, sourceOf(use ?? tensor));
      started.add(tensor);
      const declaration = problems.attempt(() => lowerTensor(tensor, scope));
      lowered.set(tensor, declaration);
    }
    return lowered.get(tensor) ?? abandon();
  };
  const shapeOf = (tensor: ast.Tensor, use: ast.Expression): number[] => declarationOf(tensor, use).shape;
  const scope = { ...outer, files, declarationOf, shapeOf };
  return scope;
}
