import type { Timeline } from '../../../language/model/inspection.js';
import type { Outline } from '../../../language/model/outline.js';
import { axesAt, nameOfPe, rowAtDepth } from './pes.js';

/** Where the instance lies whose contents an answer gives; nothing for a memory of which one instance is used. */
export function nameOfInstance(
  outline: Outline,
  memory: number,
  { depth, timeline }: { depth: number; timeline: Timeline },
): string | undefined {
  const used = outline.memories[memory].axes.filter((axis) => outline.axes[axis].isUsed);
  if (used.length === 0) return undefined;
  const isInside = (loops: number): boolean => used.every((axis) => axesAt(outline, loops).includes(axis));
  let own = 1;
  while (own < outline.parallels.length && !isInside(own)) own++;
  return nameOfPe(outline, { depth: own, row: rowAtDepth(outline, { depth, row: timeline.firstRow }, own) });
}
