import { checkDuplicateNames } from '../checks/duplicate-names.js';
import { checkProduct, onlyCompute } from '../checks/product.js';
import type * as ast from '../generated/ast.js';
import type { Access, Index, TensorDeclaration, Workload } from '../model/design.js';
import { abandon, fail, sourceOf, type Problems } from '../problem.js';
import { positiveWhole } from '../registry/signature.js';
import { resolve } from '../scoping/resolve.js';
import type { TensorFiles } from '../tensor-files.js';
import { evaluateNumber } from './number.js';
import type { Scope } from './scope.js';
import { lowerSubscript } from './subscript.js';
import type { TensorScope } from './tensor-data.js';
import { formatShape } from './tensor-list.js';
import { lowerTensor } from './tensor.js';

export function lowerWorkload(node: ast.Workload, outer: Scope, files: TensorFiles, problems: Problems): Workload {
  // Parameters and indices meet in subscripts, so they share their names.
  checkDuplicateNames([...node.parameters, ...node.indices], problems);
  checkDuplicateNames(node.tensors, problems);

  const scope = tensorScope(outer, files, problems);
  const tensors = problems.attempt(() => problems.each(node.tensors, (tensor) => scope.declarationOf(tensor)));
  const indices = problems.each(node.indices, ({ name, size }) => ({
    name,
    size: evaluateNumber(size, scope, `The size of ${name}`, positiveWhole),
  }));
  const compute = onlyCompute(node);
  const [output, ...factors] = problems.each([compute.output, ...compute.factors], (access) =>
    lowerAccess(access, indices, scope),
  );
  if (!tensors || problems.failed) abandon();
  const workload = { name: node.name, indices, tensors, output, factors };
  checkProduct(node, workload, problems);
  return workload;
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

function lowerAccess(node: ast.Access, indices: Index[], scope: TensorScope): Access {
  const tensor = resolve(scope.symbols, 'tensor', node.tensor, node);
  const { shape } = scope.declarationOf(tensor, node.subscripts[0]);
  if (node.subscripts.length !== shape.length) {
    const needed = `${shape.length} ${shape.length === 1 ? 'subscript' : 'subscripts'}`;
    const given = node.subscripts.length;
    const message = `${tensor.name} has shape ${formatShape(shape)}, so it needs ${needed}, not ${given}.`;
    fail('subscript', message, sourceOf(node));
  }
  return {
    tensor: tensor.$container.tensors.indexOf(tensor),
    subscripts: node.subscripts.map((subscript) => lowerSubscript(subscript, indices, scope)),
  };
}
