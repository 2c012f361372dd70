import { formatCount, formatPercent } from '../../../language/format.js';
import type { StageSpan } from '../../../language/model/inspection.js';
import type { WholeMapping } from '../../../language/model/preview.js';
import { countOf } from '../../../server/evaluation/describe.js';
import { element, type Child } from '../shared/dom.js';
import { legend, type LegendItem } from '../shared/legend.js';
import { slotColour } from '../shared/palette.js';
import { wholeTicks } from '../shared/ticks.js';
import { withTooltip } from '../shared/tooltip.js';
import { describeCycles, describeRanges } from '../timeline/pes.js';
import type { CycleRange, ViewContext } from '../view.js';

/** The width that labels are chosen for. */
const usualPixels = 420;

/** From Paul Tol's palettes: dark enough for white text, and unlike the colours of the waits. */
const stageColours = ['#4477aa', '#228833', '#aa3377', '#332288', '#225555', '#666633'];

const kinds: Record<Exclude<StageSpan['kind'], 'stage'>, LegendItem> = {
  loop: { colour: 'var(--series-6)', label: 'a loop with too many pieces to draw' },
  stall: { colour: slotColour('stall'), label: 'stall', meaning: 'waiting for another stage of the overlap' },
  overhead: { colour: slotColour('overhead'), label: 'overhead', meaning: 'added by a takes around stages' },
  memory: { colour: slotColour('memory'), label: 'memory', meaning: 'what bandwidth adds to the phase before it' },
};
const idle = { colour: slotColour('unfilled'), label: 'unfilled', meaning: 'while stages run on other units' };

/** A row for each unit: the whole run, and then the start of each loop that is too long to draw in it. */
export function stageChart(whole: WholeMapping, context: ViewContext): Child[] {
  const { spans, starts } = whole.chart;
  const drawn = new Set([spans, ...starts.map((start) => start.spans)].flat().map(({ kind }) => kind));
  const closer = starts.flatMap((start) => {
    const { from, to, end, source } = start;
    const share = `${formatPercent((to - from) / (end - from))} of its ${countOf(end - from, 'cycle')}`;
    const caption = `The start of the loop on line ${source.line}: ${share}. The rest is not drawn.`;
    return to > from ? [element('p', { class: 'muted' }, caption), rows(start.spans, start, whole, context)] : [];
  });
  const items = Object.entries(kinds).flatMap(([kind, item]) => (drawn.has(kind as StageSpan['kind']) ? [item] : []));
  const stages = whole.stages.map(({ name }) => ({ colour: colourOf(name, whole), label: name }));
  const all = rows(spans, { from: 0, to: whole.result.cycles }, whole, context);
  return [all, ...closer, legend([...stages, ...items, idle])];
}

function colourOf(stage: string, { stages }: WholeMapping): string {
  return stageColours[stages.findIndex(({ name }) => name === stage) % stageColours.length];
}

function rows(spans: StageSpan[], { from, to }: CycleRange, whole: WholeMapping, context: ViewContext): HTMLElement {
  const percent = (cycles: number): string => `${(100 * cycles) / (to - from)}%`;
  const units = new Set(whole.stages.flatMap(({ outline }) => outline.units.filter(({ isRun }) => isRun)[0].name));
  const lines = [...units].map((unit) => {
    const parts = spans
      .filter((span) => span.unit === unit)
      .map((span) => {
        const { start, end, kind, names, source } = span;
        const label = kind === 'stage' || kind === 'loop' ? names.join(', ') : '';
        const fits = ((end - start) / (to - from)) * usualPixels >= Math.max(40, 7 * label.length + 4);
        const part = element('span', { 'data-kind': kind }, fits && label);
        Object.assign(part.style, { left: percent(start - from), width: percent(end - start) });
        part.style.background = kind === 'stage' ? colourOf(names[0], whole) : kinds[kind].colour;
        part.addEventListener('click', () => {
          context.reveal(source);
          if (kind === 'stage') context.show({ ...context.target, stage: names[0] });
        });
        return withTooltip(part, () => [`${unit}, ${describeCycles(start, end)}`, ...describe(span, whole)]);
      });
    const track = element('span', { class: 'track' }, ...parts);
    return element('div', { class: 'unit-row' }, element('span', {}, unit), track);
  });
  const marks = wholeTicks(from, to, usualPixels).map(({ value, label }) => {
    const mark = element('span', {}, label);
    mark.style.left = percent(value - from);
    return mark;
  });
  const axis = element('div', { class: 'axis muted' }, ...marks, element('div', {}, 'cycles'));
  const label = `When each unit works and waits, ${describeCycles(from, to)}`;
  return element('div', { class: 'stage-chart', role: 'img', 'aria-label': label }, ...lines, axis);
}

function describe({ kind, names, ranges, source }: StageSpan, whole: WholeMapping): string[] {
  const line = `Line ${formatCount(source.line)}`;
  if (kind === 'stage') return [`Stage ${names[0]}${ranges ? `: ${describeRanges(whole, ranges)}` : ''}`, line];
  if (kind === 'loop') return [`A loop around ${names.join(', ')}, with its waits`, line];
  if (kind === 'memory') return [`Waiting for the bandwidth of ${names[0]}`, line];
  return [`${kind}: ${kinds[kind].meaning}`, line];
}
