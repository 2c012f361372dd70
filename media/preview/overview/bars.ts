import { formatCount, formatEnergy, formatPercent } from '../../../language/format.js';
import type { Outline } from '../../../language/model/outline.js';
import type { Result } from '../../../language/model/result.js';
import type { SourceRange } from '../../../language/model/source.js';
import {
  countOf,
  describeBlame,
  describeLoss,
  shareOfSlots,
  slotMeanings,
} from '../../../server/evaluation/describe.js';
import type { LegendItem } from '../shared/legend.js';
import { seriesColour, slotColour } from '../shared/palette.js';
import type { Bar } from './bar-chart.js';

/** From every unit busy in every cycle, down by each loss, to what is achieved; in products per cycle. */
export function waterfallBars(result: Result, outline?: Outline): Bar[] {
  const { units, cycles, utilization, slots, blame } = result;
  const step = (from: number, to: number, colour: string): Bar['segments'] => [{ from, to, colour }];
  let left = units;
  const losses = blame.map((loss): Bar => {
    const rate = loss.slots / cycles;
    left -= rate;
    return {
      label: describeLoss(loss),
      value: `−${threeDigits(rate)} (${formatPercent(shareOfSlots(loss.slots, result))})`,
      segments: step(left, left + rate, slotColour(loss.class)),
      details: [
        describeBlame(loss, result),
        `${formatCount(rate)} products per cycle; ${slotMeanings[loss.class]}`,
        `Line ${loss.source.line}`,
      ],
      source: loss.source,
    };
  });
  const peak = {
    label: 'Peak',
    value: formatCount(units),
    segments: step(0, units, 'var(--muted)'),
    details: [`${countOf(units, 'unit')}, each with an effectual product in every cycle`],
    source: outline?.units.find(({ isRun }) => isRun)?.source,
  };
  const achieved = {
    label: 'Achieved',
    value: `${threeDigits(utilization * units)} (${formatPercent(utilization)})`,
    segments: step(0, utilization * units, slotColour('effectual')),
    details: [
      `${countOf(slots.effectual, 'effectual product')} in ${countOf(cycles, 'cycle')}`,
      `${formatPercent(utilization)} of the peak`,
    ],
    source: outline?.source,
  };
  return [peak, ...losses, achieved];
}

/** A bar for each part, divided by tensor, with its static energy last. */
export function energyBars({ energy_pj: total }: Result, outline: Outline): { bars: Bar[]; legend: LegendItem[] } {
  const entries = outline.energy
    .filter(({ pj }) => pj > 0)
    .map(({ part, tensor, isStatic, pj }) => {
      const place = outline.tensors.findIndex(({ name }) => name === tensor);
      if (isStatic) return { part, pj, label: 'static', place: Infinity, colour: slotColour('unfilled') };
      if (tensor === undefined) return { part, pj, label: 'compute', place, colour: 'var(--muted)' };
      return { part, pj, label: tensor, place, colour: seriesColour(place) };
    });
  const sourceOf = (part: string): SourceRange | undefined =>
    [...outline.memories, ...outline.units].find(({ name }) => name === part)?.source;
  const bars = [...new Set(entries.map(({ part }) => part))].map((part): Bar => {
    const own = entries.filter((entry) => entry.part === part).sort((a, b) => a.place - b.place);
    let sum = 0;
    const segments = own.map(({ colour, pj }) => ({ from: sum, to: (sum += pj), colour }));
    const shares =
      own.length === 1 && own[0].place < 0 ? [] : own.map(({ label, pj }) => `${label}: ${formatEnergy(pj)}`);
    const details = [`${formatPercent(sum / total)} of all energy`, ...shares];
    return { label: part, value: formatEnergy(sum), segments, details, source: sourceOf(part) };
  });
  const legend = [...new Set(entries.map(({ place }) => place))].map((place) => {
    const own = entries.filter((entry) => entry.place === place);
    return {
      colour: own[0].colour,
      label: own[0].label,
      value: formatEnergy(own.reduce((sum, { pj }) => sum + pj, 0)),
    };
  });
  return { bars, legend };
}

/** Or all the digits of its whole part, if those are more. */
function threeDigits(rate: number): string {
  return formatCount(rate >= 100 ? Math.round(rate) : Number(rate.toPrecision(3)));
}
