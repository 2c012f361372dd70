import { max, mean } from 'd3-array';
import { formatCount } from '../../../language/format.js';
import { countOf } from '../../../server/evaluation/describe.js';
import { svg } from '../shared/dom.js';
import { slotColour } from '../shared/palette.js';
import { wholeTicks } from '../shared/ticks.js';
import { Chart } from './chart.js';
import { columnsOf, orderOf, type Column } from './columns.js';

const leastColumnWidth = 2;

export const workColours = { work: slotColour('effectual'), spread: slotColour('zero') };

export interface WorkChartOptions {
  label: string;
  work: number[];
  /** Shared by the charts that stand side by side. */
  highest: number;
  width: number;
  isSorted: boolean;
  nameOf(pe: number): string;
  choose(pe: number): void;
}

export interface WorkChart {
  element: SVGSVGElement;
  /** Above 1, a column shows the least and the most work among its PEs. */
  pesPerColumn: number;
  mark(pe: number | undefined): void;
}

export function workChart({ label, work, highest, width, isSorted, nameOf, choose }: WorkChartOptions): WorkChart {
  const pes = work.length;
  const xTitle = isSorted ? 'PEs, busiest first' : 'PE';
  const chart = new Chart({ label, width, places: pes, highest, xTitle, yTitle: 'cycles of work' });
  const order = orderOf(work, isSorted);
  const columns = columnsOf(work, order, chart.plotWidth / leastColumnWidth);
  const average = mean(work) ?? 0;
  const ticks = wholeTicks(0, isSorted ? pes : pes - 1, chart.plotWidth);
  chart.addTicks(isSorted ? ticks : ticks.map((tick) => ({ ...tick, value: tick.value + 0.5 })));
  chart.addBars(
    workColours.spread,
    columns.map((column) => ({ ...column, from: column.least, to: column.most })),
  );
  chart.addBars(
    workColours.work,
    columns.map((column) => ({ ...column, from: 0, to: column.least })),
  );
  const rounded = average < 100 ? average : Math.round(average);
  const figures = `max ${formatCount(max(work) ?? 0)}, mean ${formatCount(rounded)}`;
  const chosen = svg('path', { class: 'chosen' });
  chart.element.append(
    svg('path', { class: 'mean', d: `M${chart.x(0)} ${chart.y(average)}H${chart.x(pes)}` }),
    svg('text', { class: 'axis', x: chart.x(pes), y: 10, 'text-anchor': 'end' }, figures),
    chosen,
  );

  function linesOf({ first, end, least, most, busiest }: Column): string[] {
    const ratio = average > 0 ? `, ${formatRatio(most / average)} the mean` : '';
    const amount = `${countOf(most, 'cycle')} of work${ratio}`;
    if (end - first === 1) return [nameOf(busiest), amount];
    const group = isSorted ? countOf(end - first, 'PE') : `PEs ${formatCount(first)} to ${formatCount(end - 1)}`;
    return [group, `Most: ${nameOf(busiest)}, ${amount}`, `Least: ${countOf(least, 'cycle')}`];
  }
  chart.makePointable(
    columns.map((column) => ({ ...column, lines: () => linesOf(column) })),
    ({ busiest }) => choose(busiest),
  );
  return {
    element: chart.element,
    pesPerColumn: columns[0].end,
    mark(pe) {
      const place = pe === undefined ? -1 : order.indexOf(pe);
      chosen.setAttribute('d', place < 0 ? '' : chart.band(place, place + 1));
    },
  };
}

/** `1.2345` as "1.23×". */
export function formatRatio(ratio: number): string {
  return `${ratio < 0.1 ? formatCount(ratio) : ratio.toFixed(2)}×`;
}
