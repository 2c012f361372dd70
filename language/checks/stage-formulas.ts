import type { Compute } from '../lowering/computes.js';
import { formulaOf, isLoop, type Nest, type StepOf } from '../lowering/nest.js';
import type { VisitFormula } from '../model/design.js';
import { freeVariables, nodesOf } from '../model/formula.js';
import { usesIndex } from '../model/workload.js';
import { sourceOf, type Problems } from '../problem.js';

/** A stage has no range for an index that its product does not use. */
export function checkStageIndices({ workload, steps }: Nest, compute: Compute, problems: Problems): void {
  const isForeign = (index: number): boolean => index < workload.indices.length && !usesIndex(compute, index);
  const fault = (index: number): string => `${compute.name} does not use the index ${workload.indices[index].name}`;
  for (const step of steps) {
    const cuts = isLoop(step) ? step.cuts : [];
    cuts.forEach(({ index }, position) => {
      if (!isLoop(step) || !isForeign(index)) return;
      const message = `${fault(index)}, so no loop over it can stand around that stage or in it.`;
      problems.error('stage', message, sourceOf(step.node.cuts[position], 'index'));
    });
    const formula = formulaOf(step);
    const foreign = formula && rangesReadBy(formula).find(isForeign);
    if (foreign !== undefined) problems.error('stage', `${fault(foreign)}, so it has no range here.`, step.source);
  }
}

export function checkSharedTakes({ time, node }: StepOf<'takes'>, problems: Problems): void {
  const readsData = nodesOf(time).some((part) =>
    part.kind === 'leaf' ? part.leaf.kind === 'nnz' : ['variable', 'element', 'reduction'].includes(part.kind),
  );
  if (!readsData) return;
  const message = "Around stages, 'takes' can read only body, extents and constants. Move it inside a stage.";
  problems.error('stage', message, sourceOf(node, 'time'));
}

function rangesReadBy(formula: VisitFormula): number[] {
  const ranged = nodesOf(formula).flatMap((part) => {
    if (part.kind === 'reduction') return part.over.flatMap(({ variable, size }) => (size ? [] : [variable]));
    return part.kind === 'leaf' && part.leaf.kind === 'extent' ? [part.leaf.index] : [];
  });
  return [...ranged, ...freeVariables(formula)];
}
