import { scaleSqrt } from 'd3-scale';
import type { ElkPoint } from 'elkjs/lib/elk-api.js';
import type { Link } from '../../../language/model/outline.js';
import { activatable, svg } from '../shared/dom.js';
import { withTooltip } from '../shared/tooltip.js';
import { shorten, textWidth } from './boxes.js';
import { linkDetails, linkText } from './labels.js';
import type { Layout, Size } from './layout.js';

const headLength = 8;

export function labelSizeOf(link: Link): Size {
  return { width: textWidth(linkText(link)) + 8, height: 18 };
}

/** By the root of the traffic, which spans orders of magnitude within one design. */
export function thicknessScale(links: Link[]): (bits: number) => number {
  return scaleSqrt([0, Math.max(1, ...links.map(({ bits }) => bits))], [1, 9]);
}

export interface WireStyle {
  colour: string;
  thickness: number;
}

/** Reads point down the hierarchy, and updates up. The label is apart, to be drawn over all the lines. */
export function drawWire(
  link: Link,
  route: Layout['routes'][number],
  { colour, thickness }: WireStyle,
  reveal: () => void,
): { line: SVGGElement; label: SVGGElement } {
  const points = [...route.points];
  const heads: string[] = [];
  const addHead = (tip: number, before: number): void => {
    const { base, path } = arrowHead(route.points[before], route.points[tip], thickness);
    points[tip] = base;
    heads.push(path);
  };
  if (link.updates > 0) addHead(0, 1);
  if (link.reads > 0 || (link.updates === 0 && link.bits > 0)) addHead(points.length - 1, points.length - 2);
  const d = `M${points.map(({ x, y }) => `${x} ${y}`).join('L')}`;
  const dashes = link.bits === 0 ? '3 3' : undefined;
  const line = svg(
    'g',
    { class: 'wire' },
    svg('path', { d, fill: 'none', stroke: colour, 'stroke-width': thickness, 'stroke-dasharray': dashes }),
    svg('path', { d: heads.join(''), fill: colour }),
  );
  line.addEventListener('click', reveal);
  const { x, y, width, height } = route.label;
  const label = svg(
    'g',
    { class: 'traffic' },
    svg('rect', { x, y, width, height, rx: 4, stroke: colour }),
    svg('text', { x: x + width / 2, y: y + 13, 'text-anchor': 'middle' }, shortText(link)),
  );
  const lines = linkDetails(link);
  activatable(label, lines.join('. '), reveal);
  return { line: withTooltip(line, () => lines), label: withTooltip(label, () => lines) };
}

/** A long name gives way to the figure. */
function shortText(link: Link): string {
  const text = linkText(link);
  return shorten(text) === text ? text : linkText({ ...link, tensor: `${link.tensor.slice(0, 18)}…` });
}

function arrowHead(from: ElkPoint, tip: ElkPoint, thickness: number): { base: ElkPoint; path: string } {
  const length = Math.hypot(tip.x - from.x, tip.y - from.y) || 1;
  const [dx, dy] = [(tip.x - from.x) / length, (tip.y - from.y) / length];
  const base = { x: tip.x - dx * headLength, y: tip.y - dy * headLength };
  const half = thickness / 2 + 3.5;
  const corners = `${base.x - dy * half} ${base.y + dx * half}L${base.x + dy * half} ${base.y - dx * half}`;
  return { base, path: `M${tip.x} ${tip.y}L${corners}Z` };
}
