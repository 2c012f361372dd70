import type { FigureSpread, SweepRow, SweepTable } from '../../../language/model/sweep-table.js';
import { activatable, element, svg, type Attributes } from '../shared/dom.js';
import { seriesColour } from '../shared/palette.js';
import { withTooltip } from '../shared/tooltip.js';
import type { Size } from './axes.js';
import type { Choices } from './choices.js';
import { describeRow } from './words.js';

export interface Plot {
  table: SweepTable;
  choices: Choices;
  size: Size;
  /** The point that was opened last. */
  chosen?: string;
  open(row: SweepRow): void;
}

/** A circle, square, triangle and diamond, so that series stay apart in grey and beyond the palette's colours. */
const outlines = ['M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0', 'M-3.5-3.5h7v7h-7z', 'M0-5L4.5 3.5h-9z', 'M0-5L5 0L0 5L-5 0z'];
const steps: Record<string, number> = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

export function symbol(series: number, attributes: Attributes = {}): SVGElement {
  const colour = seriesColour(series);
  return svg('path', { d: outlines[series % outlines.length], fill: colour, stroke: colour, ...attributes });
}

/** Stands for a point without figures. */
export function cross(stroke: string, attributes: Attributes = {}): SVGElement {
  return svg('path', { d: 'M-4-4l8 8M-4 4l8-8', stroke, 'stroke-width': 1.75, fill: 'none', ...attributes });
}

/** A point of the sweep, with its tooltip. A click or Enter opens it. */
export function mark(row: SweepRow, plot: Plot, shapes: SVGElement[], ...notes: string[]): SVGElement {
  const lines = [...describeRow(row, plot.table), ...notes];
  const attributes = { class: 'mark', 'data-key': row.point, 'aria-current': row.point === plot.chosen };
  const made = activatable(svg('g', attributes, ...shapes), lines.join('; '), () => plot.open(row));
  made.tabIndex = -1;
  return withTooltip(made, () => lines);
}

/** The ring shows the focus. What takes the pointer is smaller, so that it does not cover a neighbour. */
export function dot(x: number, y: number, shape: SVGElement): SVGElement[] {
  const ring = svg('circle', { class: 'ring no-export', r: 8 });
  const target = svg('circle', { class: 'no-export', r: 5.5, fill: 'transparent' });
  return [svg('g', { transform: `translate(${x} ${y})` }, ring, target, shape)];
}

export function reachOf(spread: FigureSpread | null): number[] {
  const { mean = 0, deviation = 0 } = spread ?? {};
  return [mean - deviation, mean + deviation];
}

export function errorBar(x1: number, y1: number, x2: number, y2: number, stroke: string): SVGElement[] {
  if (x1 === x2 && y1 === y2) return [];
  const cap = (x: number, y: number): string => (x1 === x2 ? `M${x - 3} ${y}h6` : `M${x} ${y - 3}v6`);
  return [svg('path', { class: 'error-bar', d: `M${x1} ${y1}L${x2} ${y2}${cap(x1, y1)}${cap(x2, y2)}`, stroke })];
}

/** The marks are one stop for Tab. Up and down go by `stride` of them. */
export function chart(label: string, size: Size, shapes: SVGElement[], marks: SVGElement[], stride = 1): SVGElement {
  const drawing = svg('svg', { ...size, class: 'chart', role: 'group', 'aria-label': label });
  for (const shape of [...shapes, ...marks]) drawing.append(shape);
  let stop = marks.find((each) => each.getAttribute('aria-current') === 'true') ?? marks.at(0);
  if (stop) stop.tabIndex = 0;
  // A listener for `focusin` would make the drawing itself a stop.
  for (const each of marks) {
    each.addEventListener('focus', () => {
      if (stop) stop.tabIndex = -1;
      (stop = each).tabIndex = 0;
    });
  }
  drawing.addEventListener('keydown', (event) => {
    const { key } = event;
    const step = steps[key] * (key === 'ArrowUp' || key === 'ArrowDown' ? stride : 1);
    const place = { Home: 0, End: marks.length - 1 }[key] ?? marks.indexOf(event.target as SVGElement) + step;
    if (Number.isNaN(place)) return;
    event.preventDefault();
    marks[place]?.focus();
  });
  return drawing;
}

export function key(entries: [shape: SVGElement | undefined, label: string][]): HTMLElement {
  const items = entries.map(([shape, label]) =>
    element('li', {}, shape && svg('svg', { width: 12, height: 12, viewBox: '-6 -6 12 12' }, shape), label),
  );
  return element('ul', { class: 'legend', 'aria-label': 'Legend' }, ...items);
}

export function seriesKey({ parameters }: SweepTable, parameter: number | undefined): Parameters<typeof key>[0] {
  if (parameter === undefined) return [];
  const { name, values } = parameters[parameter];
  return [[undefined, `${name}:`], ...values.map(({ text }, place): [SVGElement, string] => [symbol(place), text])];
}
