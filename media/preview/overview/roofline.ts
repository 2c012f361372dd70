import { scaleLog } from 'd3-scale';
import { formatCount } from '../../../language/format.js';
import type { Outline } from '../../../language/model/outline.js';
import { activatable, svg } from '../shared/dom.js';
import { legend } from '../shared/legend.js';
import { seriesColour } from '../shared/palette.js';
import { formatShort } from '../shared/ticks.js';
import { withTooltip } from '../shared/tooltip.js';
import type { ViewContext } from '../view.js';

const HEIGHT = 210;
const margin = { top: 16, right: 16, bottom: 36, left: 54 };

/** A roof and a point for each memory, on logarithmic axes. Nothing without traffic or effectual products. */
export function roofline(
  { roofline, memories: parts, tensors }: Outline,
  width: number,
  context: ViewContext,
): Element[] {
  const { peak, achieved } = roofline;
  const memories = roofline.memories.filter(({ intensity }) => intensity > 0);
  if (memories.length === 0 || achieved === 0) return [];
  // The first colours stand for tensors, in the chart beside this one.
  const colourOf = (place: number): string => seriesColour(tensors.length + place);
  const xs = memories.flatMap(({ intensity, bytesPerCycle }) => [
    intensity,
    bytesPerCycle ? peak / bytesPerCycle : intensity,
  ]);
  const [left, right, top, bottom] = [margin.left, width - margin.right, margin.top, HEIGHT - margin.bottom];
  const x = scaleLog([Math.min(...xs) / 2, Math.max(...xs) * 2], [left, right]).nice();
  const y = scaleLog([10 ** Math.floor(Math.log10(achieved / 10)), peak * 1.5], [bottom, top]);
  const line = (x1: number, y1: number, x2: number, y2: number, stroke: string, thickness = 1): SVGElement =>
    svg('line', { x1, y1, x2, y2, stroke, 'stroke-width': thickness });
  const label = (text: string, attributes: Record<string, string | number>): SVGElement =>
    svg('text', { fill: 'var(--muted)', 'text-anchor': 'middle', ...attributes }, text);

  const grid = [
    ...decades(x.domain(), (right - left) / 44).flatMap((value) => [
      line(x(value), top, x(value), bottom, 'var(--grid)'),
      label(formatShort(value), { x: x(value), y: bottom + 14 }),
    ]),
    ...decades(y.domain(), 8).flatMap((value) => [
      line(left, y(value), right, y(value), 'var(--grid)'),
      label(formatShort(value), { x: left - 5, y: y(value) + 4, 'text-anchor': 'end' }),
    ]),
    label('effectual products per byte', { x: (left + right) / 2, y: HEIGHT - 4 }),
    label('products per cycle', { transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)` }),
    line(left, y(peak), right, y(peak), 'var(--muted)', 2),
    label(`peak ${formatCount(peak)}`, { x: right - 3, y: y(peak) - 5, 'text-anchor': 'end' }),
  ];
  const roofs = memories.flatMap(({ bytesPerCycle }, place) => {
    if (!bytesPerCycle) return [];
    const start = Math.max(x.domain()[0], y.domain()[0] / bytesPerCycle);
    return line(x(start), y(start * bytesPerCycle), x(peak / bytesPerCycle), y(peak), colourOf(place), 2);
  });
  const points = memories.map(({ name, intensity, bytesPerCycle }, place) => {
    const facts = [
      `${formatCount(intensity)} effectual products per byte`,
      `${formatCount(achieved)} products per cycle`,
      bytesPerCycle
        ? `Its bandwidth allows ${formatCount(intensity * bytesPerCycle)} per cycle`
        : 'Its bandwidth is unlimited',
    ];
    const point = svg('circle', {
      cx: x(intensity),
      cy: y(achieved),
      r: 5,
      fill: colourOf(place),
      stroke: 'var(--background)',
    });
    const source = parts.find((part) => part.name === name)?.source;
    activatable(point, `${name}: ${facts.join(', ')}`, () => source && context.reveal(source));
    return withTooltip(point, () => [name, ...facts]);
  });
  const items = memories.map(({ name, bytesPerCycle }, place) => ({
    colour: colourOf(place),
    label: name,
    value: bytesPerCycle ? `${formatCount(bytesPerCycle)} B/cycle` : 'unlimited',
  }));
  const frame = { width, height: HEIGHT, role: 'group', 'aria-label': 'Roofline' };
  return [svg('svg', frame, ...grid, ...roofs, ...points), legend(items)];
}

/** At most so many powers of ten within the domain. */
function decades([low, high]: number[], most: number): number[] {
  const [first, last] = [Math.ceil(Math.log10(low) - 1e-9), Math.floor(Math.log10(high) + 1e-9)];
  const step = Math.max(1, Math.ceil((last - first + 1) / most));
  return Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, at) => 10 ** (first + at * step));
}
