import { productTensors } from '../../../language/lowering/nest.js';
import type { Access, Mapping, Workload } from '../../../language/model/design.js';
import { product } from '../../simulator/tensors/tensor.js';
import { cutText } from '../edits/loops.js';

interface PlannedLoop {
  cuts: { index: number; step: number }[];
  axis?: number;
}

/** A nest over the indices `all` that uses every axis of the first unit. */
export function plannedBody(mapping: Mapping, all: number[], indent: string): string[] {
  const { workload, architecture } = mapping;
  const loops = planLoops(mapping, all);
  const keeps = planKeeps(mapping, loops);
  const linesAt = (depth: number): string[] => {
    const loop = loops.at(depth);
    if (!loop) return [...keeps[depth], `run ${architecture.units[0].name}`];
    const cuts = loop.cuts.map(({ index, step }) => cutText(workload.indices[index].name, step)).join(', ');
    const header =
      loop.axis === undefined ? `for ${cuts}` : `parallel ${cuts} over ${architecture.axes[loop.axis].name}`;
    return [...keeps[depth], `${header} {`, ...linesAt(depth + 1).map((line) => indent + line), '}'];
  };
  return linesAt(0);
}

/** Each axis takes the index that fills it best: one of the output if it can, so that no sums cross PEs. */
function planLoops({ workload: { indices, output }, architecture }: Mapping, all: number[]): PlannedLoop[] {
  const covered = indices.map(() => 1);
  const isOutput = (index: number): boolean =>
    output.subscripts.some(({ terms }) => terms.some((term) => term.index === index));
  const parallels: PlannedLoop[] = [];
  for (const axis of all.length > 0 ? architecture.units[0].axes.toReversed() : []) {
    const pes = architecture.axes[axis].size;
    const fill = (index: number): number => {
      const items = Math.ceil(indices[index].size / covered[index]);
      return items / (Math.ceil(items / pes) * pes);
    };
    const [index] = all.toSorted(
      (a, b) => fill(b) - fill(a) || Number(isOutput(b)) - Number(isOutput(a)) || covered[a] - covered[b] || b - a,
    );
    parallels.unshift({ cuts: [{ index, step: covered[index] }], axis });
    covered[index] *= pes;
  }
  const isSpatial = (index: number): boolean => parallels.some(({ cuts }) => cuts[0].index === index);
  const outer = all.filter((index) => isSpatial(index) || isOutput(index));
  const loopOver = (some: number[]): PlannedLoop => ({ cuts: some.map((index) => ({ index, step: covered[index] })) });
  const loops = [loopOver(outer), ...parallels, loopOver(all.filter((index) => !outer.includes(index)))];
  return loops.filter(({ cuts }) => cuts.length > 0);
}

/**
 * The statements above each loop, and above `run`. Each memory takes the tensors one by one, at the outermost place
 * where it may stand and has room for the box around the tile. So the result fits whatever the data.
 */
function planKeeps({ workload, architecture }: Mapping, loops: PlannedLoop[]): string[][] {
  const keeps = Array.from({ length: loops.length + 1 }, (): string[] => []);
  const depthOfKeep = new Map<number, number>();
  // The output goes first, since partial sums are both read and written.
  const typed = [...new Set([workload.output.tensor, ...productTensors(workload)])].filter(
    (tensor) => workload.tensors[tensor].wordBits !== undefined,
  );
  const memories = architecture.memories
    .filter(({ axes }) => axes.every((axis) => architecture.units[0].axes.includes(axis)))
    .sort((a, b) => a.axes.length - b.axes.length);
  for (const { name, axes, sizeBits = Infinity } of memories) {
    const mayStandAt = (depth: number): boolean =>
      loops.every(({ axis }, level) => axis === undefined || axes.includes(axis) === level < depth);
    const depthsFor = (tensor: number): number[] => {
      const outer = depthOfKeep.get(tensor);
      return [...keeps.keys()].filter(
        (depth) => mayStandAt(depth) && (outer === undefined ? depth === 0 : depth >= outer),
      );
    };
    const chosen = keeps.map((): number[] => []);
    let room = sizeBits;
    for (const tensor of typed) {
      const bitsAt = (depth: number): number => boxBits(workload, tensor, loops.slice(0, depth));
      const depths = depthsFor(tensor);
      const depth =
        depths.find((each) => bitsAt(each) <= Math.min(room, sizeBits / typed.length)) ??
        depths.find((each) => bitsAt(each) <= Math.min(room, ...depths.map(bitsAt)));
      if (depth === undefined) continue;
      room -= bitsAt(depth);
      depthOfKeep.set(tensor, depth);
      chosen[depth].push(tensor);
    }
    chosen.forEach((some, depth) => {
      const names = some.sort((a, b) => a - b).map((tensor) => workload.tensors[tensor].name);
      if (names.length > 0) keeps[depth].push(`keep ${names.join(', ')} in ${name}`);
    });
  }
  return keeps;
}

/** At least the size of any dense tile inside `loops`. */
function boxBits({ indices, tensors, output, factors }: Workload, tensor: number, loops: PlannedLoop[]): number {
  const spans = indices.map(({ size }) => size);
  for (const { index, step } of loops.flatMap(({ cuts }) => cuts)) spans[index] = Math.min(spans[index], step);
  const { shape, wordBits = 0 } = tensors[tensor];
  const boxOf = ({ subscripts }: Access): number =>
    product(
      subscripts.map(({ terms }, rank) => {
        const reach = terms.reduce((sum, term) => sum + Math.abs(term.coefficient) * (spans[term.index] - 1), 1);
        return Math.min(shape[rank], reach);
      }),
    );
  const boxes = [output, ...factors].filter((access) => access.tensor === tensor).map(boxOf);
  return (
    Math.min(
      product(shape),
      boxes.reduce((a, b) => a + b),
    ) * wordBits
  );
}
