import { activatable, svg } from '../shared/dom.js';
import { slotColour } from '../shared/palette.js';
import { withTooltip } from '../shared/tooltip.js';
import { gaugeValue, type Gauge, type Label } from './labels.js';
import type { Rectangle, Size } from './layout.js';
import type { Part } from './parts.js';

const padding = 8;
const titleHeight = 26;
const toggleWidth = 18;
const longestText = 36;
const flagText = '▲ bottleneck';

const gaugeColours: Record<Gauge['kind'], string> = {
  fill: slotColour('zero'),
  bandwidth: slotColour('memory'),
  utilisation: slotColour('effectual'),
};

export interface Box {
  part: Part;
  label: Label;
  isCollapsed: boolean;
  /** The words for the bottleneck, if it is here. */
  bottleneck?: string;
}

export interface BoxActions {
  reveal(box: Box): void;
  toggle(id: string): void;
}

let pen: CanvasRenderingContext2D | null | undefined;

/** Rounded up in steps, so that the diagram holds still while its figures change a little. */
export function textWidth(text: string, font = '11px'): number {
  pen ??= document.createElement('canvas').getContext('2d');
  if (!pen) return text.length * 8;
  pen.font = `${font} ${getComputedStyle(document.body).fontFamily}`;
  return Math.ceil(pen.measureText(shorten(text)).width / 8) * 8;
}

export function shorten(text: string): string {
  return text.length > longestText ? `${text.slice(0, longestText - 1)}…` : text;
}

const heightOf = ({ share }: Gauge): number => (share === undefined ? 16 : 24);

export function sizeOf({ part, label: { title, note, gauges }, isCollapsed, bottleneck }: Box): Size {
  const titleWidth = textWidth(title, '600 12px');
  const flagHeight = bottleneck ? 16 : 0;
  const least = bottleneck ? textWidth(flagText, '600 11px') : 0;
  if (part.kind === 'array') {
    const width = Math.max(least, toggleWidth + titleWidth, isCollapsed ? Math.max(130, textWidth(note)) : 0);
    return { width: width + 2 * padding, height: titleHeight + flagHeight + (isCollapsed ? 18 : 2) };
  }
  const lines = gauges.map((gauge) => textWidth(gauge.text) + (gauge.share === undefined ? 0 : 48));
  return {
    width: Math.max(gauges.length > 0 ? 150 : 0, least, titleWidth + textWidth(note) + padding, ...lines) + 2 * padding,
    height: gauges.reduce((height, gauge) => height + heightOf(gauge), titleHeight + flagHeight + 2),
  };
}

export function drawBox(box: Box, { x, y, width, height }: Rectangle, actions: BoxActions): SVGGElement {
  const { part, label, isCollapsed, bottleneck } = box;
  const isArray = part.kind === 'array';
  const classes = ['box', part.kind, label.isIdle && 'idle', bottleneck && 'bottleneck', isCollapsed && 'collapsed'];
  // The lines of an open array stand below its contents.
  let line = y + height - sizeOf(box).height + 18;
  const [left, right] = [x + padding, x + width - padding];
  const face = svg(
    'g',
    { class: 'face' },
    svg('rect', { class: 'frame', x, y, width, height, rx: part.kind === 'unit' ? 10 : 3 }),
    svg('text', { class: 'title', x: left + (isArray ? toggleWidth : 0), y: line }, shorten(label.title)),
    !isArray && svg('text', { class: 'note', x: right, y: line, 'text-anchor': 'end' }, label.note),
  );
  const toggle = isArray && part.parts.length > 0 && drawToggle(box, left, line, actions);
  if (isCollapsed) face.append(svg('text', { class: 'note', x: left, y: (line += 16) }, shorten(label.note)));
  for (const gauge of label.gauges) {
    face.append(...drawGauge(gauge, left, right, line + 16));
    line += heightOf(gauge);
  }
  if (bottleneck) face.append(svg('text', { class: 'flag', x: left, y: line + 16 }, flagText));
  const lines = [`${part.kind} ${label.title}`, ...label.details, ...(bottleneck ? [`Bottleneck: ${bottleneck}`] : [])];
  withTooltip(
    activatable(face, lines.join('. '), () => actions.reveal(box)),
    () => lines,
  );
  return svg('g', { class: classes.filter(Boolean).join(' '), 'data-part': part.id }, face, toggle);
}

function drawGauge(gauge: Gauge, left: number, right: number, line: number): SVGElement[] {
  const name = svg('text', { class: 'note', x: left, y: line }, gauge.text);
  if (gauge.share === undefined) return [name];
  const bar = { x: left, y: line + 4, height: 5 };
  const width = (right - left) * Math.min(1, gauge.share);
  return [
    name,
    svg('text', { x: right, y: line, 'text-anchor': 'end' }, gaugeValue(gauge)),
    svg('rect', { ...bar, class: 'track', width: right - left }),
    svg('rect', { ...bar, class: `gauge ${gauge.kind}`, width, fill: gaugeColours[gauge.kind] }),
  ];
}

function drawToggle({ part, label, isCollapsed }: Box, left: number, line: number, actions: BoxActions): SVGGElement {
  const sign = `M${left + 3} ${line - 4}h6${isCollapsed ? 'm-3 -3v6' : ''}`;
  const toggle = svg(
    'g',
    { class: 'toggle', 'aria-expanded': !isCollapsed },
    svg('rect', { class: 'target no-export', x: left - 6, y: line - 16, width: 22, height: 24 }),
    svg('path', { d: `M${left} ${line - 10}h12v12h-12Z${sign}` }),
  );
  return activatable(toggle, `${isCollapsed ? 'Expand' : 'Collapse'} ${label.title}`, () => actions.toggle(part.id));
}
