import { formatCount } from '../../../language/format.js';
import type { IndexRanges } from '../../../language/model/inspection.js';
import type { Outline } from '../../../language/model/outline.js';
import type { SourceRange } from '../../../language/model/source.js';

/** A row at a depth: a PE of that many outermost `parallel` loops. */
export interface Pe {
  depth: number;
  row: number;
}

export function pesAt(outline: Outline, depth: number): number {
  return outline.parallels.slice(0, depth).reduce((count, loop) => count * outline.loops[loop].pes, 1);
}

/** The axes whose places are the digits of a row at this depth, the highest first. */
export function axesAt(outline: Outline, depth: number): number[] {
  return outline.parallels.slice(0, depth).flatMap((loop) => outline.loops[loop].axes);
}

/** The PE at a smaller depth that holds this one, or the first at a greater depth that it holds. */
export function rowAtDepth(outline: Outline, pe: Pe, depth: number): number {
  const [own, other] = [pesAt(outline, pe.depth), pesAt(outline, depth)];
  return depth < pe.depth ? Math.floor(pe.row / (own / other)) : pe.row * (other / own);
}

export function unitOf(outline: Outline): Outline['units'][number] {
  return outline.units.find(({ isRun }) => isRun) ?? outline.units[0];
}

/** Such as "pe 5, lane 3". The axes of the first `outerDepth` loops are left out. */
export function nameOfPe(outline: Outline, { depth, row }: Pe, outerDepth = 0): string {
  if (depth === 0) return outline.parallels.length === 0 ? unitOf(outline).name : 'all PEs';
  const words: string[] = [];
  let rest = row;
  for (const axis of axesAt(outline, depth).slice(axesAt(outline, outerDepth).length).reverse()) {
    const { name, size } = outline.axes[axis];
    words.unshift(`${name} ${rest % size}`);
    rest = Math.floor(rest / size);
  }
  return words.join(', ');
}

/** The line that deals out the work of the PEs at this depth. */
export function sourceAt(outline: Outline, depth: number): SourceRange {
  return depth === 0 ? outline.source : outline.loops[outline.parallels[depth - 1]].source;
}

export function nameOfLoop(outline: Outline, loop: number): string {
  const { kind, cuts, axes, isSystolic } = outline.loops[loop];
  const over = axes.length > 0 ? ` over ${axes.map((axis) => outline.axes[axis].name).join(', ')}` : '';
  return `${kind} ${cuts}${over}${isSystolic ? ' systolic' : ''}`;
}

/** Such as "k 3, c 16–31", both ends included. Indices whose range is as in `outer`, or whole, are left out. */
export function describeRanges(outline: Pick<Outline, 'indices'>, ranges: IndexRanges, outer?: IndexRanges): string {
  const words = outline.indices.flatMap(({ name, size }, index) => {
    const [lo, hi] = [ranges.lo[index], ranges.hi[index]];
    if (lo === (outer?.lo[index] ?? 0) && hi === (outer?.hi[index] ?? size)) return [];
    return hi - lo === 1 ? `${name} ${lo}` : `${name} ${lo}–${hi - 1}`;
  });
  return words.join(', ') || 'the whole range';
}

/** Such as "cycle 7" or "cycles 7–1,200", both ends included. */
export function describeCycles(from: number, to: number): string {
  return to - from <= 1 ? `cycle ${formatCount(from)}` : `cycles ${formatCount(from)}–${formatCount(to - 1)}`;
}
