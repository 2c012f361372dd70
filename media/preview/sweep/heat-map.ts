import { extent } from 'd3-array';
import { scaleLinear, scaleLog } from 'd3-scale';
import type { SweptParameter } from '../../../language/model/sweep-table.js';
import { svg } from '../shared/dom.js';
import { formatShort } from '../shared/ticks.js';
import { drawAxes, figureAxis, parameterAxis, PIXELS_PER_CHARACTER, type Axis } from './axes.js';
import { heldRows } from './choices.js';
import { chart, cross, key, mark, type Plot } from './marks.js';
import { describeMissing, formatFigure } from './words.js';

/** Viridis, which is even in lightness, so that it reads in grey and under colour blindness. */
const ramp = ['#440154', '#472d7b', '#3b528b', '#2c728e', '#21918c', '#28ae80', '#5ec962', '#addc30', '#fde725'];
const colourOf = scaleLinear(
  ramp.map((_, place) => place / (ramp.length - 1)),
  ramp,
);
const MOST_ROW_HEIGHT = 64;
const RAMP_STEPS = 40;

/** A figure over two parameters. */
export function heatMap(plot: Plot): Element[] {
  const { table, choices } = plot;
  const { figure, across, second = across } = choices;
  const rows = heldRows(table, choices);
  const means = rows.flatMap(({ figures }) => figures.at(figure)?.mean ?? []);
  const [least = 0, most = 0] = extent(means);
  const { title, isLog } = figureAxis(table.figures[figure], means, choices.figureScale, {});
  const shade = (isLog ? scaleLog : scaleLinear)([least, most], [0, 1]);
  const [horizontal, vertical] = [across, second].map((place) => cellAxis(table.parameters[place]));
  const size = { ...plot.size, height: Math.min(plot.size.height, vertical.ticks.length * MOST_ROW_HEIGHT + 48) };
  const { shapes, x, y, left, right, top, bottom } = drawAxes(horizontal, vertical, size, { grid: false });
  const [width, height] = [(right - left) / horizontal.ticks.length, (bottom - top) / vertical.ticks.length];
  const gap = Math.min(width, height) > 8 ? 1 : 0;

  const cells = rows.map((row) => ({ row, cx: x(row.at[across]), cy: y(row.at[second]) }));
  const marks = cells
    .sort((a, b) => a.cy - b.cy || a.cx - b.cx)
    .map(({ row, cx, cy }) => {
      const mean = row.figures.at(figure)?.mean;
      const box = {
        x: cx - width / 2 + gap,
        y: cy - height / 2 + gap,
        width: width - 2 * gap,
        height: height - 2 * gap,
      };
      const cell = svg('rect', { ...box, fill: mean === undefined ? 'var(--hover)' : colourOf(shade(mean)) });
      if (mean === undefined) {
        const transform = `translate(${cx} ${cy}) scale(${Math.min(1, width / 10, height / 10)})`;
        return mark(row, plot, [cell, cross('var(--foreground)', { transform })]);
      }
      const labels = Math.abs(mean) < 1e-3 ? [formatFigure(mean)] : [formatFigure(mean), formatShort(mean)];
      const label = height >= 16 && labels.find((text) => text.length * PIXELS_PER_CHARACTER + 4 <= width);
      const ink = { x: cx, y: cy + 4, 'text-anchor': 'middle', fill: shade(mean) < 0.45 ? '#ffffff' : '#000000' };
      return mark(row, plot, label ? [cell, svg('text', ink, label)] : [cell]);
    });
  const label = `${title} over ${horizontal.title} and ${vertical.title}`;
  const missing = rows.filter(({ figures }) => !figures[figure]);
  const legend = key(missing.length > 0 ? [[cross('var(--foreground)'), describeMissing(missing)]] : []);
  if (means.length > 0) legend.prepend(colourBar(isLog ? `${title} (log)` : title, least, most));
  return [chart(label, size, shapes, marks, horizontal.ticks.length), legend];
}

/** Every value gets the same room, and numbers rise. */
function cellAxis(parameter: SweptParameter): Axis {
  const { title, ticks } = parameterAxis(parameter, 'linear');
  const ranks = new Map(ticks.map(({ value }, rank) => [value, rank]));
  return { title, ticks, isLog: false, share: (value) => ((ranks.get(value) ?? 0) + 0.5) / ticks.length };
}

function colourBar(title: string, least: number, most: number): HTMLElement {
  const shades = least === most ? [0.5] : Array.from({ length: RAMP_STEPS }, (_, step) => step / (RAMP_STEPS - 1));
  const steps = shades.map((shade, step) =>
    svg('rect', { x: step * 3, width: least === most ? 12 : 4, height: 10, fill: colourOf(shade) }),
  );
  const item = document.createElement('li');
  item.append(
    `${title}: ${formatFigure(least)}`,
    svg('svg', { width: Math.max(12, 3 * steps.length), height: 10 }, ...steps),
  );
  if (least < most) item.append(formatFigure(most));
  return item;
}
