import type { Outline } from '../../../language/model/outline.js';
import type { Selection } from '../view.js';

/** The `parallel` that a loop stands for: itself, else the nearest around it, else the outermost. */
export function parallelFor({ parallels }: Outline, loop: number | undefined): number | undefined {
  return parallels.findLast((parallel) => parallel <= (loop ?? -1)) ?? parallels.at(0);
}

/** Such as `k, c by 16 over pe`. */
export function loopTitle({ loops, axes }: Outline, loop: number): string {
  return `${loops[loop].cuts} over ${loops[loop].axes.map((axis) => axes[axis].name).join(', ')}`;
}

/** Such as `row 1, col 2`. */
export function peName({ loops, axes }: Outline, loop: number, pe: number): string {
  const own = loops[loop].axes.map((axis) => axes[axis]);
  const strideOf = (at: number): number => own.slice(at + 1).reduce((stride, { size }) => stride * size, 1);
  return own.map(({ name, size }, at) => `${name} ${Math.floor(pe / strideOf(at)) % size}`).join(', ');
}

/** The row at `depth` in which the selected PE lies, if it is that far in. */
function rowAt({ loops, parallels }: Outline, depth: number, selected: Selection['pe']): number | undefined {
  if (!selected || selected.depth < depth) return undefined;
  return parallels.slice(depth, selected.depth).reduce((row, at) => Math.floor(row / loops[at].pes), selected.row);
}

/** Which PE of a loop is selected. */
export function selectedPe(outline: Outline, loop: number, selected: Selection['pe']): number | undefined {
  const row = rowAt(outline, outline.parallels.indexOf(loop) + 1, selected);
  return row === undefined ? undefined : row % outline.loops[loop].pes;
}

/** A PE of a loop as a selection, within the outer PE that is selected or else the first. */
export function peSelection(outline: Outline, loop: number, pe: number, selected: Selection['pe']): Selection['pe'] {
  const outer = outline.parallels.indexOf(loop);
  return { depth: outer + 1, row: (rowAt(outline, outer, selected) ?? 0) * outline.loops[loop].pes + pe };
}
