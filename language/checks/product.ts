import type * as ast from '../generated/ast.js';
import type { Workload } from '../model/design.js';
import { fail, keywordOf, sourceOf, type Problems } from '../problem.js';

export function onlyCompute(node: ast.Workload): ast.Compute {
  const [first, second] = node.computes;
  if (!first) {
    const message = `${node.name} needs a product, such as 'compute Z[m] += A[m, k] * B[k]'.`;
    fail('product', message, sourceOf(node, 'name'));
  }
  if (second) {
    const message = `A workload has one 'compute', and ${node.name} has it on line ${sourceOf(first).line}.`;
    fail('product', message, keywordOf(second));
  }
  return first;
}

export function checkProduct(node: ast.Workload, workload: Workload, problems: Problems): void {
  const { indices, tensors, output, factors } = workload;
  factors.forEach((factor, position) => {
    if (factor.tensor !== output.tensor) return;
    const message = `${tensors[output.tensor].name} is the output, so it cannot also be a factor.`;
    problems.error('product', message, sourceOf(node.computes[0].factors[position], 'tensor'));
  });

  const terms = [output, ...factors].flatMap((access) => access.subscripts).flatMap((subscript) => subscript.terms);
  indices.forEach(({ name }, position) => {
    if (terms.some((term) => term.index === position)) return;
    const message = `The product does not use the index ${name}. Put it in a subscript, or remove it.`;
    problems.error('product', message, sourceOf(node.indices[position], 'name'));
  });

  let products = 1;
  const excess = indices.findIndex(({ size }) => !Number.isSafeInteger((products *= size)));
  if (excess >= 0) {
    const sizes = indices.map(({ size }) => size).join(' x ');
    const message = `${node.name} has ${sizes} products, but counts must stay below 2^53.`;
    problems.error('limit', message, sourceOf(node.indices[excess]));
  }
}
