import { max } from 'd3-array';
import { formatCount, formatPercent } from '../../../language/format.js';
import type { Balance } from '../../../language/model/inspection.js';
import { countOf } from '../../../server/evaluation/describe.js';
import { button, element, type Child } from '../shared/dom.js';
import { legend } from '../shared/legend.js';
import type { ViewContext } from '../view.js';
import { peName, peSelection } from './loop-pes.js';
import { overheadChart } from './overhead-chart.js';
import { formatRatio, workChart, workColours, type WorkChart } from './work-chart.js';

/** As in the styles. */
const columnGap = 16;
const narrowestChart = 280;
const widestChart = 760;

export interface RoundsOptions {
  loop: number;
  balance: Balance;
  width: number;
  isSorted: boolean;
}

/** What the view says about the rounds of one loop. */
export function roundsSections(
  context: ViewContext,
  { loop, balance, width, isSorted }: RoundsOptions,
): { sections: Child[]; charts: WorkChart[] } {
  const { outline } = context.subject;
  const { policy = 'blocks', slack, source } = outline.loops[loop];
  const { before, after, maxOverMean, rounds, isComplete } = balance;
  if (rounds === 0) {
    const text = isComplete ? 'No round of this loop has any work.' : 'The rounds of this loop are too long to show.';
    return { sections: [element('p', { class: 'muted' }, text)], charts: [] };
  }
  const sides =
    policy === 'blocks'
      ? [{ title: 'Under blocks', work: after, ratio: maxOverMean.after }]
      : [
          { title: 'Before: blocks', work: before, ratio: maxOverMean.before },
          { title: `After: ${policy}`, work: after, ratio: maxOverMean.after },
        ];
  const half = Math.floor((width - columnGap) / 2);
  const chartWidth = Math.min(widestChart, sides.length > 1 && half >= narrowestChart ? half : width);
  const highest = max(sides.flatMap(({ work }) => work)) ?? 0;
  const charts = sides.map(({ title, work }) =>
    workChart({
      label: `Work per PE. ${title}`,
      work,
      highest,
      width: chartWidth,
      isSorted,
      nameOf: (pe) => peName(outline, loop, pe),
      choose(pe) {
        context.select({ pe: peSelection(outline, loop, pe, context.selection.pe), item: undefined });
        context.reveal(source);
      },
    }),
  );
  const figures = sides.map(({ title, ratio }, side) => {
    const headline = element('span', { class: 'ratio' }, element('b', {}, formatRatio(ratio)), ' max over mean');
    return element('figure', {}, element('figcaption', {}, element('span', {}, title), headline), charts[side].element);
  });
  const scope = isComplete ? countOf(rounds, 'round') : `the first ${countOf(rounds, 'round')}`;
  const explanation = [
    'Max over mean is taken round by round, since PEs wait for each other in each.',
    outline.parallels[0] !== loop && 'The rounds of all outer PEs are added together.',
    slack !== undefined && slack > 0 && `These figures leave out what slack ${slack} wins back.`,
  ];
  const sections = [
    !isComplete &&
      element(
        'p',
        { class: 'partial', role: 'note' },
        `The charts and max over mean cover only ${scope} of this loop.`,
      ),
    element(
      'section',
      {},
      element('h2', {}, `Work per PE, over ${scope}`),
      element('div', { class: 'charts' }, ...figures),
      workLegend(charts[0].pesPerColumn),
      element('p', { class: 'muted' }, explanation.filter(Boolean).join(' ')),
    ),
    element(
      'section',
      {},
      element('h2', {}, `Round overheads under ${policy}`),
      overheadChart(balance, Math.min(widestChart, width), () => context.reveal(source)),
      worstRound(context, balance),
    ),
  ];
  return { sections, charts };
}

function workLegend(pesPerColumn: number): HTMLElement {
  const made = legend(
    pesPerColumn === 1
      ? [{ colour: workColours.work, label: 'work' }]
      : [
          { colour: workColours.work, label: `least of ${formatCount(pesPerColumn)} PEs` },
          { colour: workColours.spread, label: `most of ${formatCount(pesPerColumn)} PEs` },
        ],
  );
  made.append(element('li', {}, '- - mean'));
  return made;
}

function worstRound(context: ViewContext, { worst, isComplete }: Balance): Child {
  if (!worst || worst.overhead === 0) return undefined;
  const show = (): void => {
    context.select({ range: { from: worst.start, to: worst.end }, cycle: worst.start });
    context.showView('timeline');
  };
  const text =
    `The round that loses most${isComplete ? '' : ' of these'} starts at cycle ${formatCount(worst.start)} and takes ` +
    `${countOf(worst.end - worst.start, 'cycle')}, ${formatPercent(worst.overhead)} over its mean work.`;
  return element('p', { class: 'toolbar' }, element('span', {}, text), button('Show in timeline', show));
}
