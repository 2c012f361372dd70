import type { Nest } from '../lowering/nest.js';
import { sourceOf, type Problems } from '../problem.js';

/** Each axis is dealt over at most once, and its PEs must hold the unit that does the work. */
export function checkParallelAxes({ architecture, steps, run }: Nest, problems: Problems): void {
  const unit = architecture.units[run.unit];
  const usedOnLine = new Map<number, number>();
  for (const loop of steps.filter((step) => step.kind === 'parallel')) {
    loop.axes.forEach((axis, position) => {
      const { name } = architecture.axes[axis];
      const source = sourceOf(loop.node, 'axes', position);
      if (usedOnLine.has(axis)) {
        problems.error('axis', `The 'parallel' on line ${usedOnLine.get(axis)} already uses the axis ${name}.`, source);
      } else if (!unit.axes.includes(axis)) {
        problems.error('axis', `The PEs of ${name} have no ${unit.name}, the unit that this mapping runs.`, source);
      }
      usedOnLine.set(axis, loop.source.line);
    });
  }
}
