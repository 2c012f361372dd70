import type { SweepRow } from '../../../language/model/sweep-table.js';
import { countOf } from '../../../server/evaluation/describe.js';
import { svg } from '../shared/dom.js';
import { seriesColour } from '../shared/palette.js';
import { drawAxes, figureAxis, parameterAxis, type Axis, type Scale } from './axes.js';
import type { Measure } from './choices.js';
import { paretoFront } from './front.js';
import { chart, dot, errorBar, key, mark, reachOf, seriesKey, symbol, type Plot } from './marks.js';

/** With more values than colours, a parameter tells the points apart no better than none. */
const MOST_SERIES = 7;

/** Every point that has figures, by two measures, with the front of those that no other beats in both. */
export function paretoPlot(plot: Plot): Element[] {
  const { table, choices, size } = plot;
  const rows = table.rows.filter((row) => row.figures.some(Boolean) && choices.pareto.every(({ of }) => of(row)));
  const [across, up] = choices.pareto;
  const axisOf = ({ name, goal, parameter, of }: Measure, scale: Scale): Axis => {
    const title = `${name}, ${goal} is better`;
    if (parameter !== undefined) return { ...parameterAxis(table.parameters[parameter], scale), title };
    const spreads = rows.flatMap((row) => of(row) ?? []);
    const means = spreads.map(({ mean }) => mean);
    return figureAxis(title, means, scale, { reach: spreads.flatMap(reachOf) });
  };
  const [horizontal, vertical] = [axisOf(across, choices.acrossScale), axisOf(up, choices.figureScale)];
  const { shapes, x, y, left, bottom } = drawAxes(horizontal, vertical, size);
  const valueOf = (row: SweepRow, { parameter, of }: Measure): number =>
    parameter === undefined ? (of(row)?.mean ?? 0) : row.at[parameter];
  const placeOf = (row: SweepRow): number[] => [x(valueOf(row, across)), y(valueOf(row, up))];
  const costsOf = (row: SweepRow): number[] =>
    choices.pareto.map(({ goal, of }) => (goal === 'less' ? 1 : -1) * (of(row)?.mean ?? 0));
  const front = new Set(paretoFront(rows, costsOf));
  const coloured = [choices.second, choices.across].find((place) => {
    const count = table.parameters[place ?? -1]?.values.length;
    return count > 1 && count <= MOST_SERIES && choices.pareto.every(({ parameter }) => parameter !== place);
  });

  const stairs = [...front].map(placeOf).map(([px, py], place) => (place === 0 ? `M${px} ${py}` : `H${px}V${py}`));
  const line = { fill: 'none', stroke: 'var(--foreground)', 'stroke-dasharray': '4 3' };
  shapes.push(svg('path', { class: 'front', d: stairs.join(''), ...line }));
  // The front is drawn last, on top, and the arrow keys go along it.
  const marks = [...rows.filter((row) => !front.has(row)), ...front].map((row) => {
    const series = coloured === undefined ? 0 : row.at[coloured];
    const [px, py] = placeOf(row);
    if (across.parameter === undefined) {
      const [from, to] = reachOf(across.of(row)).map((end) => (horizontal.isLog && end <= 0 ? left : x(end)));
      shapes.push(...errorBar(from, py, to, py, seriesColour(series)));
    }
    if (up.parameter === undefined) {
      const [from, to] = reachOf(up.of(row)).map((end) => (vertical.isLog && end <= 0 ? bottom : y(end)));
      shapes.push(...errorBar(px, from, px, to, seriesColour(series)));
    }
    if (front.has(row)) return mark(row, plot, dot(px, py, symbol(series)), 'On the Pareto front');
    return mark(row, plot, dot(px, py, symbol(series, { fill: 'var(--background)' })));
  });
  const ink = { stroke: 'var(--foreground)' };
  const entries = seriesKey(table, coloured);
  entries.push(
    [symbol(0, { ...ink, fill: ink.stroke }), 'on the front'],
    [symbol(0, { ...ink, fill: 'none' }), 'beaten'],
  );
  const missing = table.rows.length - rows.length;
  if (missing > 0) entries.push([undefined, `not drawn: ${countOf(missing, 'point')} without these figures`]);
  return [chart(`Pareto front of ${across.name} and ${up.name}`, size, shapes, marks), key(entries)];
}
