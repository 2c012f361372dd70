import { checkProduct, onlyCompute } from '../checks/product.js';
import type * as ast from '../generated/ast.js';
import type { Access, Index, TensorDeclaration, Workload } from '../model/design.js';
import { abandon, fail, sourceOf, type Problems } from '../problem.js';
import { resolve } from '../scoping/resolve.js';
import { lowerSubscript } from './subscript.js';
import type { TensorScope } from './tensor-data.js';
import { formatShape } from './tensor-list.js';

export type LoweredWorkload = Workload;

/** Completes a workload with its products. `tensors` is absent if one of them has an error. */
export function lowerComputes(
  node: ast.Workload,
  indices: Index[],
  tensors: TensorDeclaration[] | undefined,
  scope: TensorScope,
  problems: Problems,
): LoweredWorkload {
  const compute = onlyCompute(node);
  const [output, ...factors] = problems.each([compute.output, ...compute.factors], (access) =>
    lowerAccess(access, indices, scope),
  );
  if (!tensors || problems.failed) abandon();
  const workload = { name: node.name, indices, tensors, output, factors };
  checkProduct(node, workload, problems);
  return workload;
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
    tensor: scope.symbols.visible('tensor', node).indexOf(tensor),
    subscripts: node.subscripts.map((subscript) => lowerSubscript(subscript, indices, scope)),
  };
}
