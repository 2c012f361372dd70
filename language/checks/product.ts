import type * as ast from '../generated/ast.js';
import type { Compute } from '../lowering/computes.js';
import type { Index } from '../model/design.js';
import { usesIndex } from '../model/workload.js';
import { fail, keywordOf, sourceOf, type Problems } from '../problem.js';
import { checkDuplicateNames } from './duplicate-names.js';

export function checkComputeNames(node: ast.Workload, problems: Problems): void {
  const { computes } = node;
  if (computes.length === 0) {
    const message = `${node.name} needs a product, such as 'compute Z[m] += A[m, k] * B[k]'.`;
    fail('product', message, sourceOf(node, 'name'));
  }
  const unnamed = computes.length > 1 && computes.findLast(({ name }) => name === undefined);
  if (unnamed) {
    const example = `'compute Name: ${unnamed.output.tensor.$refText}[...] += ...'`;
    fail('product', `${node.name} has several products, so each needs a name: ${example}.`, keywordOf(unnamed));
  }
  const named = computes.filter((compute): compute is ast.Compute & { name: string } => compute.name !== undefined);
  checkDuplicateNames(named, problems);
}

export function checkProducts(node: ast.Workload, indices: Index[], computes: Compute[], problems: Problems): void {
  const writerOf = (tensor: number): number => computes.findIndex(({ output }) => output.tensor === tensor);
  computes.forEach(({ output, factors }, place) => {
    const written = node.computes[place];
    const report = (access: ast.Access, fault: string): void =>
      problems.error('product', `${access.tensor.$refText} is the output${fault}`, sourceOf(access, 'tensor'));
    const first = writerOf(output.tensor);
    if (first < place) report(written.output, ` of ${computes[first].name}. Give each product its own.`);
    factors.forEach(({ tensor }, position) => {
      const writer = writerOf(tensor);
      if (writer === place) report(written.factors[position], ', so it cannot also be a factor.');
      if (writer > place) report(written.factors[position], ` of ${computes[writer].name}, which must come first.`);
    });
  });

  indices.forEach(({ name }, index) => {
    if (computes.some((compute) => usesIndex(compute, index))) return;
    const subject = computes.length > 1 ? 'No product uses' : 'The product does not use';
    const message = `${subject} the index ${name}. Put it in a subscript, or remove it.`;
    problems.error('product', message, sourceOf(node.indices[index], 'name'));
  });
  if (problems.failed) return;

  for (const compute of computes) {
    const sizes = indices.map(({ size }, index) => (usesIndex(compute, index) ? size : 1));
    let products = 1;
    const excess = sizes.findIndex((size) => !Number.isSafeInteger((products *= size)));
    if (excess < 0) continue;
    const own = sizes.filter((_, index) => usesIndex(compute, index)).join(' x ');
    const subject = computes.length > 1 ? compute.name : node.name;
    const message = `${subject} has ${own} products, but counts must stay below 2^53.`;
    problems.error('limit', message, sourceOf(node.indices[excess]));
  }
}
