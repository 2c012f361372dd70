import { checkComputeNames, checkProducts } from '../checks/product.js';
import type * as ast from '../generated/ast.js';
import type { Access, Index, Product, TensorDeclaration, Workload } from '../model/design.js';
import { abandon, fail, sourceOf, type Problems } from '../problem.js';
import { resolve } from '../scoping/resolve.js';
import { lowerSubscript } from './subscript.js';
import type { TensorScope } from './tensor-data.js';
import { formatShape } from './tensor-list.js';

export interface LoweredWorkload extends Workload {
  /** Only if there are several products. `output` and `factors` are then those of the first. */
  computes?: Compute[];
}

export interface Compute extends Product {
  name: string;
}

/** Completes a workload with its products. `tensors` is absent if one of them has an error. */
export function lowerComputes(
  node: ast.Workload,
  indices: Index[],
  tensors: TensorDeclaration[] | undefined,
  scope: TensorScope,
  problems: Problems,
): LoweredWorkload {
  checkComputeNames(node, problems);
  const computes = problems.each(node.computes, (compute): Compute => {
    const [output, ...factors] = problems.each([compute.output, ...compute.factors], (access) =>
      lowerAccess(access, indices, scope),
    );
    return { name: compute.name ?? node.name, output, factors };
  });
  if (!tensors || problems.failed) abandon();
  checkProducts(node, indices, computes, problems);
  const [{ output, factors }] = computes;
  return { name: node.name, indices, tensors, output, factors, ...(computes.length > 1 && { computes }) };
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
