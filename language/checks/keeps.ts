import { formatList } from '../format.js';
import { isLoop, productTensors, type Nest, type StepOf } from '../lowering/nest.js';
import { sourceOf, type Problems } from '../problem.js';

export function checkKeeps(nest: Nest, problems: Problems): void {
  const { workload, architecture, steps } = nest;
  const firstLoop = steps.findIndex(isLoop);
  /** By tensor, then by memory: the line of the `keep`. */
  const keptOnLine = workload.tensors.map(() => new Map<number, number>());
  steps.forEach((keep, position) => {
    if (keep.kind !== 'keep') return;
    const misplacement = describeMisplacement(nest, keep, position);
    if (misplacement) problems.error('keep-placement', misplacement, sourceOf(keep.node, 'memory'));

    keep.tiles.forEach(({ tensor }, tile) => {
      const { name, wordBits } = workload.tensors[tensor];
      const lines = keptOnLine[tensor];
      // A stage sees only its own tiles of a shared keep.
      const written = keep.isShared ? keep.node.tiles.find((each) => each.tensor.$refText === name) : undefined;
      const source = sourceOf(written ?? keep.node.tiles[tile], 'tensor');
      if (lines.has(keep.memory)) {
        const memory = architecture.memories[keep.memory].name;
        problems.error('keep-placement', `${memory} already keeps ${name}, on line ${lines.get(keep.memory)}.`, source);
      } else if (lines.size === 0 && wordBits === undefined) {
        const message = `${name} has no type, so its size is unknown. Give it one, such as int8, to keep it.`;
        problems.error('untyped-tensor', message, source);
      } else if (lines.size === 0 && firstLoop >= 0 && firstLoop < position && !misplacement && !keep.isShared) {
        const message = `Nothing fills this tile: the first 'keep' of ${name} must stand outside all loops.`;
        problems.error('keep-placement', message, source);
      }
      lines.set(keep.memory, keep.source.line);
    });
  });

  const unkept = productTensors(workload)
    .filter((tensor) => keptOnLine[tensor].size === 0 && workload.tensors[tensor].wordBits !== undefined)
    .map((tensor) => workload.tensors[tensor].name);
  if (architecture.memories.length > 0 && unkept.length > 0) {
    const whose = unkept.length > 1 ? 'their' : 'its';
    const message = `No memory keeps ${formatList(unkept, 'or')}, so ${whose} traffic is not counted.`;
    problems.warning('unkept-tensor', message, nest.source);
  }
}

/** A memory is kept inside each `parallel` whose PEs have their own instance, and outside each whose PEs share it. */
function describeMisplacement(
  { architecture, steps }: Nest,
  keep: StepOf<'keep'>,
  position: number,
): string | undefined {
  const { name, axes } = architecture.memories[keep.memory];
  const namesOf = (some: number[]): string => formatList(some.map((axis) => architecture.axes[axis].name));
  for (const [loopPosition, loop] of steps.entries()) {
    if (loop.kind !== 'parallel') continue;
    const own = namesOf(loop.axes.filter((axis) => axes.includes(axis)));
    const shared = namesOf(loop.axes.filter((axis) => !axes.includes(axis)));
    const parallel = `the 'parallel' on line ${loop.source.line}`;
    if (own && shared) {
      return `${name} is inside ${own} but outside ${shared}. Split ${parallel} in two, and keep it between them.`;
    }
    if (own && position < loopPosition)
      return `Each PE of ${own} has its own ${name}. Move this 'keep' inside ${parallel}.`;
    if (shared && position > loopPosition)
      return `The PEs of ${shared} share ${name}. Move this 'keep' outside ${parallel}.`;
  }
  return undefined;
}
