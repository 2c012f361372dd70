import { group } from 'd3-array';
import type { SweepRow } from '../../../language/model/sweep-table.js';
import { svg } from '../shared/dom.js';
import { seriesColour } from '../shared/palette.js';
import { amountsOf, drawAxes, figureAxis, parameterAxis } from './axes.js';
import { heldRows } from './choices.js';
import { chart, cross, dot, errorBar, key, mark, reachOf, seriesKey, symbol, type Plot } from './marks.js';
import { describeMissing } from './words.js';

/** Of a strip above the plot, which has the points of one series that have no figures. */
const STRIP = 13;

/** A figure over one parameter, with a line for each value of a second. */
export function linePlot(plot: Plot): Element[] {
  const { table, choices, size } = plot;
  const { figure, across, second } = choices;
  const rows = heldRows(table, choices);
  const seriesOf = ({ at }: SweepRow): number => (second === undefined ? 0 : at[second]);
  const spreads = rows.flatMap(({ figures }) => figures.at(figure) ?? []);
  const means = spreads.map(({ mean }) => mean);
  const reach = spreads.flatMap(reachOf);
  const horizontal = parameterAxis(table.parameters[across], choices.acrossScale);
  const vertical = figureAxis(table.figures[figure], means, choices.figureScale, { zero: true, reach });
  const missing = rows.filter(({ figures }) => !figures[figure]);
  const failing = [...new Set(missing.map(seriesOf))].sort((a, b) => a - b);
  const headroom = Math.min(failing.length, 5) * STRIP;
  const { shapes, x, y, top, bottom } = drawAxes(horizontal, vertical, size, { headroom });
  const isOrdered = amountsOf(table.parameters[across].values) !== undefined;

  const marks: SVGElement[] = [];
  for (const [series, members] of group(rows, seriesOf)) {
    const colour = seriesColour(series);
    const byValue = new Map(members.map((row) => [row.at[across], row]));
    // A line stops at a point that has no figures, or none yet.
    let [path, pen] = ['', 'M'];
    for (const { value } of horizontal.ticks) {
      const row = byValue.get(value);
      const spread = row?.figures.at(figure);
      if (spread) path += `${pen}${x(value)} ${y(spread.mean)}`;
      pen = spread ? 'L' : 'M';
      if (!row) continue;
      if (spread) {
        const [low, high] = reachOf(spread).map((end) => (vertical.isLog && end <= 0 ? bottom : y(end)));
        shapes.push(...errorBar(x(value), low, x(value), high, colour));
      }
      const height = spread ? y(spread.mean) : top - ((failing.indexOf(series) + 0.75) * headroom) / failing.length;
      marks.push(mark(row, plot, dot(x(value), height, spread ? symbol(series) : cross(colour))));
    }
    // There is nothing between two policies, so their line only guides the eye.
    const style = { 'stroke-width': isOrdered ? 1.75 : 1, 'stroke-dasharray': !isOrdered && '2 4' };
    shapes.push(svg('path', { class: 'curve', d: path, fill: 'none', stroke: colour, ...style }));
  }
  const entries = seriesKey(table, second);
  if (failing.length > 0) entries.push([cross('var(--foreground)'), describeMissing(missing)]);
  return [chart(`${vertical.title} over ${horizontal.title}`, size, shapes, marks), key(entries)];
}
