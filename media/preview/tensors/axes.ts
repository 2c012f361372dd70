import { ticks } from 'd3-array';
import { formatCount } from '../../../language/format.js';
import { svg } from '../shared/dom.js';
import { wholeTicks } from '../shared/ticks.js';
import type { Matrix, Viewport } from './viewport.js';

export const topMargin = 18;
export const rightMargin = 2;

export function leftMarginFor({ rows }: Matrix): number {
  return rows === 1 ? 2 : formatCount(rows - 1).length * 7 + 8;
}

/** Row and column numbers at the middles of their elements, and the frame of the plot. */
export function drawAxes(axes: SVGSVGElement, view: Viewport): void {
  const { width, height } = view.size;
  const left = leftMarginFor(view.matrix);
  const { firstRow, rows, firstColumn, columns } = view.window;
  const columnTicks = wholeTicks(firstColumn, firstColumn + columns - 1, width).flatMap(({ value, label }) => {
    const x = view.xOf(value + 0.5);
    if (x < 0 || x > width || view.matrix.columns === 1) return [];
    const half = label.length * 3.5;
    const middle = Math.max(half, Math.min(left + x, left + width + rightMargin - half));
    return [
      svg('path', { d: `M${left + x} ${topMargin}v-4` }),
      svg('text', { x: middle, y: topMargin - 7, 'text-anchor': 'middle' }, label),
    ];
  });
  const rowTicks = ticks(firstRow, firstRow + rows - 1, Math.max(2, height / 40)).flatMap((value) => {
    const y = view.yOf(value + 0.5);
    if (y < 0 || y > height || !Number.isInteger(value) || view.matrix.rows === 1) return [];
    return [
      svg('path', { d: `M${left} ${topMargin + y}h-4` }),
      svg('text', { x: left - 6, y: topMargin + y + 4, 'text-anchor': 'end' }, formatCount(value)),
    ];
  });
  axes.setAttribute('width', String(left + width + rightMargin));
  axes.setAttribute('height', String(topMargin + height + 5));
  const frame = svg('path', { d: `M${left - 0.5} ${topMargin - 0.5}h${width + 1}v${height + 1}h${-width - 1}Z` });
  axes.replaceChildren(frame, ...columnTicks, ...rowTicks);
}
