import { formatCount, formatPercent } from '../../../language/format.js';
import type { Balance } from '../../../language/model/inspection.js';
import { countOf } from '../../../server/evaluation/describe.js';
import { slotColour } from '../shared/palette.js';
import { wholeTicks } from '../shared/ticks.js';
import { Chart } from './chart.js';

const fewestSteps = 10;

/** Such as "5% to 10%", or "200% or more" for the last step. */
export function overheadRange({ overheads, overheadStep }: Balance, step: number): string {
  const from = formatPercent(step * overheadStep);
  return step === overheads.length - 1 ? `${from} or more` : `${from} to ${formatPercent((step + 1) * overheadStep)}`;
}

/** A histogram of the rounds, without its empty tail. */
export function overheadChart(balance: Balance, width: number, activate: () => void): SVGSVGElement {
  const { overheads, overheadStep, rounds } = balance;
  const counts = overheads.slice(0, Math.max(fewestSteps, overheads.findLastIndex((count) => count > 0) + 2));
  const chart = new Chart({
    label: 'Rounds by overhead',
    width,
    places: counts.length,
    highest: Math.max(...counts),
    xTitle: 'time beyond the mean work of the round',
    yTitle: 'rounds',
  });
  const open = overheads.length - 1;
  chart.addTicks(
    wholeTicks(0, Math.min(counts.length, open), chart.plotWidth * 0.8).map(({ value }) => ({
      value,
      label: `${value === open ? '≥' : ''}${formatPercent(value * overheadStep)}`,
    })),
  );
  const bars = counts.map((count, step) => ({
    first: step,
    end: step + 1,
    from: 0,
    to: count,
    lines: () => [
      `Overhead of ${overheadRange(balance, step)}`,
      `${formatCount(count)} of ${countOf(rounds, 'round')} (${formatPercent(count / rounds)})`,
    ],
  }));
  chart.addBars(slotColour('imbalance'), bars);
  chart.makePointable(bars, activate);
  return chart.element;
}
