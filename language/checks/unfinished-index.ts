import { formatCount, formatList } from '../format.js';
import { isLoop, type Nest } from '../lowering/nest.js';
import type { Problems } from '../problem.js';

/** `run` is one product, so the loops around it must have cut every range down to length 1. */
export function checkUnfinishedIndices({ workload, steps, run }: Nest, problems: Problems): void {
  const extents = workload.indices.map(({ size }) => size);
  for (const { index, step } of steps.filter(isLoop).flatMap((loop) => loop.cuts)) {
    extents[index] = Math.min(extents[index], step);
  }
  const open = workload.indices
    .map(({ name }, index) => ({ name, extent: extents[index] }))
    .filter(({ extent }) => extent > 1);
  if (open.length === 0) return;
  const ranges = formatList(open.map(({ name, extent }) => `${name} still spans ${formatCount(extent)}`));
  const openIndices = open.map(({ name }) => name);
  const message = `'run' is one product, but ${ranges}. Put it inside 'for ${openIndices.join(', ')} { }'.`;
  problems.error('unfinished-index', message, run.source, { openIndices });
}
