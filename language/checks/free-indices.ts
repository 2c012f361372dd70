import { formatCount } from '../format.js';
import { formulaOf, isLoop, type Nest } from '../lowering/nest.js';
import { freeVariables } from '../model/formula.js';
import type { Problems } from '../problem.js';

/** An index has one value only where the loops have cut its range down to length 1. */
export function checkFreeIndices({ workload: { indices }, steps }: Nest, problems: Problems): void {
  const extents = indices.map(({ size }) => size);
  for (const step of steps) {
    if (isLoop(step)) for (const cut of step.cuts) extents[cut.index] = Math.min(extents[cut.index], cut.step);
    const formula = formulaOf(step);
    const open = formula && freeVariables(formula).find((index) => extents[index] > 1);
    if (open === undefined) continue;
    const { name } = indices[open];
    const message =
      `${name} still spans ${formatCount(extents[open])} here, so it has no one value. ` +
      `Go over its range, as in 'sum(... for ${name})', or move this further in.`;
    problems.error('value', message, step.source);
  }
}
