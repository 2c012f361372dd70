import type * as ast from '../generated/ast.js';
import type { Access, Index, TensorContents } from '../model/design.js';
import { fail, sourceOf } from '../problem.js';
import { positiveWhole } from '../registry/signature.js';
import { computed } from '../registry/transforms.js';
import { resolve } from '../scoping/resolve.js';
import { argumentsFor, type CallSite } from './arguments.js';
import { evaluateNumber } from './number.js';
import { lowerSubscript } from './subscript.js';
import type { TensorScope } from './tensor-data.js';
import { formatShape } from './tensor-list.js';

/** What the compute of a tensor gives, in its declared shape. */
export function lowerComputed(tensor: ast.Tensor, site: CallSite, scope: TensorScope): TensorContents {
  argumentsFor(site, computed);
  const { name, $container: workload } = tensor;
  const compute = workload.computes.find(({ output }) => output.tensor.$refText === name);
  if (!compute) {
    fail('value', `${name} is the output of no compute, so there is nothing for it to hold.`, site.source);
  }
  const sizeOf = (size: ast.Expression, owner: string): number =>
    evaluateNumber(size, scope, `The size of ${owner}`, positiveWhole);
  const shape = tensor.shape?.sizes.map((size) => sizeOf(size, name)) ?? [];
  const indices = workload.indices.map((index) => ({ name: index.name, size: sizeOf(index.size, index.name) }));
  return lowerProduct(compute, shape, indices, scope);
}

function lowerProduct(compute: ast.Compute, shape: number[], indices: Index[], scope: TensorScope): TensorContents {
  const subscriptsOf = (access: ast.Access, sizes: number[]): Access['subscripts'] => {
    if (access.subscripts.length !== sizes.length) {
      const needed = `${sizes.length} ${sizes.length === 1 ? 'subscript' : 'subscripts'}`;
      const given = access.subscripts.length;
      const message = `${access.tensor.$refText} has shape ${formatShape(sizes)}, so it needs ${needed}, not ${given}.`;
      fail('subscript', message, sourceOf(access));
    }
    return access.subscripts.map((subscript) => lowerSubscript(subscript, indices, scope));
  };
  const inputs = compute.factors.map((factor): TensorContents => {
    if (factor.tensor.$refText === compute.output.tensor.$refText) {
      fail('value', `${factor.tensor.$refText} is computed, so it cannot be a factor of itself.`, sourceOf(factor));
    }
    const tensor = resolve(scope.symbols, 'tensor', factor.tensor, factor);
    const declaration = scope.declarationOf(tensor, factor.subscripts[0]);
    return { shape: declaration.shape, data: declaration.data };
  });
  const output = subscriptsOf(compute.output, shape);
  const factors = compute.factors.map((factor, tensor) => ({
    tensor,
    subscripts: subscriptsOf(factor, inputs[tensor].shape),
  }));
  // A compute has only the indices of its subscripts.
  const terms = [...output, ...factors.flatMap(({ subscripts }) => subscripts)].flatMap((each) => each.terms);
  const sizes = indices.map(({ size }, place) => (terms.some(({ index }) => index === place) ? size : 1));
  return { shape, data: { kind: 'computed', sizes, output, factors, inputs } };
}
