import type * as ast from '../generated/ast.js';
import type { Access, Index, TensorContents } from '../model/design.js';
import type { Formula } from '../model/formula.js';
import { fail, sourceOf } from '../problem.js';
import { positiveWhole } from '../registry/signature.js';
import { computed } from '../registry/transforms.js';
import { resolve } from '../scoping/resolve.js';
import { argumentsFor, type CallSite } from './arguments.js';
import { evaluateNumber } from './number.js';
import { lowerSubscript } from './subscript.js';
import type { TensorScope } from './tensor-data.js';
import { formatShape } from './tensor-list.js';

/** What the computes that add to a tensor give, in its declared shape. */
export function lowerComputed(tensor: ast.Tensor, site: CallSite, scope: TensorScope): TensorContents {
  argumentsFor(site, computed);
  const { name, $container: workload } = tensor;
  const computes = workload.computes.filter(({ output }) => output.tensor.$refText === name);
  if (computes.length === 0) {
    fail('value', `${name} is the output of no compute, so there is nothing for it to hold.`, site.source);
  }
  const sizeOf = (size: ast.Expression, owner: string): number =>
    evaluateNumber(size, scope, `The size of ${owner}`, positiveWhole);
  const shape = tensor.shape?.sizes.map((size) => sizeOf(size, name)) ?? [];
  const indices = workload.indices.map((index) => ({ name: index.name, size: sizeOf(index.size, index.name) }));
  const inputs = computes.map((compute) => lowerProduct(compute, shape, indices, scope));
  if (inputs.length === 1) return inputs[0];

  const subscripts = shape.map((_, variable): Formula<never> => ({ kind: 'variable', variable }));
  const formula = inputs
    .map((_, place): Formula<never> => ({ kind: 'element', tensor: place, subscripts }))
    .reduce((left, right) => ({ kind: 'binary', operator: '+', left, right }));
  return { shape, data: { kind: 'derived', formula, inputs } };
}

function lowerProduct(compute: ast.Compute, shape: number[], indices: Index[], scope: TensorScope): TensorContents {
  const subscriptsOf = (access: ast.Access, sizes: number[]): Access['subscripts'] => {
    if (access.subscripts.length !== sizes.length) {
      const needed = `${sizes.length} ${sizes.length === 1 ? 'subscript' : 'subscripts'}, not ${access.subscripts.length}`;
      const message = `${access.tensor.$refText} has shape ${formatShape(sizes)}, so it needs ${needed}.`;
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
