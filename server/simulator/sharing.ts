import type { Subscript } from '../../language/model/design.js';
import { leavesOf } from '../../language/model/formula.js';
import type { Level, Nest, ParallelLevel } from './nest.js';
import { policyOf } from './policies/index.js';

/** The tensors whose data sets the time of this block. */
export function timedTensors(level: Level): number[] {
  return level.statements.flatMap((statement) => {
    if (statement.kind === 'skip') return statement.tensors;
    if (statement.kind !== 'takes') return [];
    return leavesOf(statement.time).flatMap((leaf) => (leaf.kind === 'nnz' ? [leaf.tensor] : []));
  });
}

export function selects(nest: Nest, parallel: Level, tensor: number): boolean {
  const indices = nest.indicesOf(tensor);
  return parallel.cuts.some(({ index }) => indices.includes(index));
}

/** Whether the PEs of `parallel` share a transfer of the tensor that a statement at `depth` asks for. */
export function sharesAcross(nest: Nest, parallel: ParallelLevel, depth: number, tensor: number): boolean {
  const { lockStep } = policyOf(parallel.end.policy);
  if (lockStep && selects(nest, parallel, tensor)) return false;
  const hasLists = !lockStep && nest.mostPieces(parallel.depth) > parallel.pes;
  const hasLoopBetween = depth > parallel.depth + 1;
  if (!hasLists && !hasLoopBetween) return true;
  const repeated = nest.levels.slice(parallel.depth + (hasLists ? 1 : 2));
  return !repeated.flatMap(timedTensors).some((timed) => selects(nest, parallel, timed));
}

/** Whether different values of the subscript's indices, in ranges as long as at `depth`, always give different sums. */
export function isOneToOne(nest: Nest, subscript: Subscript, depth: number): boolean {
  const terms = subscript.terms
    .map(({ index, coefficient }) => ({ stride: Math.abs(coefficient), steps: nest.longest(depth, index) - 1 }))
    .filter(({ steps }) => steps > 0)
    .sort((a, b) => a.stride - b.stride);
  let span = 0;
  return terms.every(({ stride, steps }) => {
    const clears = stride > span;
    span += stride * steps;
    return clears;
  });
}

/** Whether the subscripts allow two PEs of `parallel` to touch the same element of the tensor in one visit. */
export function mayOverlap(nest: Nest, parallel: ParallelLevel, tensor: number): boolean {
  const { depth, cuts, pes } = parallel;
  const [access, ...others] = nest.accessesOf(tensor);
  const separates = (index: number): boolean =>
    others.length === 0 &&
    access.subscripts.some(
      (subscript) => subscript.terms.some((term) => term.index === index) && isOneToOne(nest, subscript, depth),
    );
  return pes > 1 && cuts.some(({ index }) => nest.divides(index, depth, depth + 1) && !separates(index));
}

/** The parallels across which requests made at depth `to`, of a parent at depth `from`, can be shared. */
export function sharingParallels(nest: Nest, from: number, to: number, tensor: number): ParallelLevel[] {
  const inStep = nest.parallels(from, to).filter((level) => sharesAcross(nest, level, to, tensor));
  const first = inStep.findIndex((level) => mayOverlap(nest, level, tensor));
  return first < 0 ? [] : inStep.slice(first);
}

/** Whether a parent at depth `from` adds up partial sums itself, because PEs out of step may hold the same one. */
export function parentAdds(nest: Nest, from: number, to: number): boolean {
  const { tensor } = nest.mapping.workload.output;
  return nest
    .parallels(from, to)
    .some((parallel) => !sharesAcross(nest, parallel, to, tensor) && mayOverlap(nest, parallel, tensor));
}
