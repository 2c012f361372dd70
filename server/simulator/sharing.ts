import type { Subscript } from '../../language/model/design.js';
import type { Level, Nest, ParallelLevel } from './nest.js';
import { policyOf } from './policies/index.js';
import { countedIn, indicesRead } from './visit-formulas.js';

/** The tensors whose data sets the time of this block. */
export function timedTensors(level: Level): number[] {
  return level.statements.flatMap((statement) => {
    if (statement.kind === 'skip') return statement.tensors;
    return statement.kind === 'takes' ? countedIn(statement.time) : [];
  });
}

/** The indices whose place sets the time of this block through its `takes` or its timed transfers. */
export function timingIndices(nest: Nest, { takes, buffered }: Level): number[] {
  const uneven = buffered?.tiles.filter(({ tensor }) => !tilesAreEqual(nest, tensor)) ?? [];
  return [...indicesRead(takes?.time, nest.sizes.length), ...uneven.flatMap(({ tensor }) => nest.indicesOf(tensor))];
}

/** Whether the text shows that the tensor's tiles of one shape have one size, in each of its memories. */
function tilesAreEqual(nest: Nest, tensor: number): boolean {
  const { shape } = nest.mapping.workload.tensors[tensor];
  const [{ subscripts }, ...others] = nest.accessesOf(tensor);
  const isInside = ({ terms, offset }: Subscript, rank: number): boolean => {
    const reaches = terms.map(({ index, coefficient }) => coefficient * (nest.sizes[index] - 1));
    const [lowest, highest] = [Math.min, Math.max].map((side) => reaches.reduce((at, by) => at + side(0, by), offset));
    return lowest >= 0 && highest < shape[rank];
  };
  const isDense = nest.keepsOf(tensor).every(({ format }) => format.name === 'dense');
  return isDense && others.length === 0 && subscripts.every(isInside);
}

/** Whether data can give the items of `parallel` different times in these blocks, or deal differently inside them. */
export function timeDiffers(nest: Nest, parallel: Level, levels: readonly Level[]): boolean {
  const inner = nest.parallels(parallel.depth + 1, nest.runDepth);
  const indices = [
    ...levels.flatMap(timedTensors).flatMap((tensor) => nest.indicesOf(tensor)),
    ...levels.flatMap((level) => timingIndices(nest, level)),
    ...inner.flatMap(({ end }) => indicesRead(end.estimate, nest.sizes.length)),
  ];
  return parallel.cuts.some(({ index }) => indices.includes(index));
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
  return !timeDiffers(nest, parallel, nest.levels.slice(parallel.depth + (hasLists ? 1 : 2)));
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
