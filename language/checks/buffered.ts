import * as ast from '../generated/ast.js';
import { isLoop, type Nest, type Step, type StepOf } from '../lowering/nest.js';
import { sourceOf, type Problems } from '../problem.js';

export function checkBuffered(nest: Nest, problems: Problems): void {
  nest.steps.forEach((keep, position) => {
    if (keep.kind !== 'keep' || keep.buffers === undefined) return;
    const before = nest.steps.slice(0, position);
    const fault = placementFault(keep, keep.buffers) ?? tileFault(nest, keep, before);
    if (fault) problems.error('buffered', fault, sourceOf(keep.node, 'buffers'));
  });
}

function placementFault({ node }: StepOf<'keep'>, buffers: number): string | undefined {
  const block = node.$container;
  const first = block.statements.filter(ast.isKeep).find((keep) => keep.buffers);
  if (first && first !== node) {
    return `A block has one 'buffered' keep, and this one's is on line ${sourceOf(first).line}.`;
  }
  if (block.statements.some((loop) => ast.isParallel(loop) && loop.slack)) {
    return "Timed transfers hold up all PEs of a block together, so its 'parallel' cannot have 'slack'.";
  }
  if (buffers === 1 || ast.isFor(block.$container)) return undefined;
  return (
    `${buffers} buffers overlap transfers with other pieces of a 'for', so this 'keep' must stand directly in one. ` +
    "Here only 'buffered 1' can."
  );
}

function tileFault({ workload }: Nest, { tiles }: StepOf<'keep'>, before: Step[]): string | undefined {
  const kept = before.flatMap((step) => (step.kind === 'keep' ? step.tiles.map(({ tensor }) => tensor) : []));
  const unserved = tiles.find(({ tensor }) => !kept.includes(tensor));
  if (unserved) {
    return `This is the first 'keep' of ${workload.tensors[unserved.tensor].name}, so it has no transfer to time.`;
  }
  const { output, indices, tensors } = workload;
  if (!tiles.some(({ tensor }) => tensor === output.tensor)) return undefined;
  const selects = (index: number): boolean =>
    output.subscripts.some(({ terms }) => terms.length === 1 && terms[0].index === index);
  // The search keeps to this rule where it chooses the step.
  const cuts = before
    .filter(isLoop)
    .flatMap(({ cuts, node }) => cuts.filter((_, position) => !node.anyCuts && !node.cuts[position].hole));
  const summed = cuts.find(({ index, step }) => step < indices[index].size && !selects(index));
  if (!summed) return undefined;
  const { name } = tensors[output.tensor];
  return (
    `Only finished sums can be timed, but the loop over ${indices[summed.index].name} comes back to the same ` +
    `elements of ${name}. Keep ${name} outside that loop, or in a 'keep' of its own without 'buffered'.`
  );
}
