import { formatCount } from '../../language/format.js';
import type { Layer } from '../../language/model/design.js';
import type { Result } from '../../language/model/result.js';
import type { Estimate } from '../simulator/index.js';
import { sum } from '../simulator/totals.js';

/** What is known of a mapping's cycles. */
export interface Figures {
  result?: Pick<Result, 'cycles'>;
  estimate?: Estimate;
}

/**
 * The sum over the layers, with their repeats, if each has a figure and some are estimates. The sum can miss its bound
 * only if a layer misses its own, so the risks add up. Layers that share one estimate run one risk.
 */
export function networkEstimate(layers: Layer[], figures: (Figures | undefined)[]): Estimate | undefined {
  const estimates = [...new Set(figures.flatMap((each) => (each?.result ? [] : (each?.estimate ?? []))))];
  if (estimates.length === 0 || figures.some((each) => !each?.result && !each?.estimate)) return undefined;
  const total = (field: 'cycles' | 'low' | 'high'): number =>
    sum(
      layers.map(({ repeats }, at) => repeats * (figures[at]?.result?.cycles ?? figures[at]?.estimate?.[field] ?? 0)),
    );
  const risk = sum(estimates.map(({ confidence }) => 1 - confidence));
  return {
    cycles: total('cycles'),
    low: total('low'),
    high: total('high'),
    confidence: Math.max(0, Number((1 - risk).toFixed(12))),
    samples: sum(estimates.map(({ samples }) => samples)),
    beforeBandwidth: estimates.some(({ beforeBandwidth }) => beforeBandwidth),
  };
}

/** Such as "≈ 1,230,000 cycles ± 2.5%". The margin covers the bound on both sides, and the rounding. */
export function briefEstimate({ cycles, low, high }: Estimate): string {
  const shown = Math.round(Number(cycles.toPrecision(3)));
  const percent = (100 * Math.max(high - shown, shown - low)) / shown;
  if (!(percent < 100)) return `≈ ${formatCount(shown)} cycles, from ${formatCount(low)} to ${formatCount(high)}`;
  const margin = percent < 10 ? Math.ceil(10 * percent) / 10 : Math.ceil(percent);
  return `≈ ${formatCount(shown)} cycles ± ${margin}%`;
}

/** Such as "≈ 1,230,000 cycles ± 2.5% before bandwidth (99% confidence)". */
export function describeEstimate(estimate: Estimate): string {
  const caveat = estimate.beforeBandwidth ? ' before bandwidth' : '';
  return `${briefEstimate(estimate)}${caveat} (${describeConfidence(estimate)})`;
}

export function describeConfidence({ confidence }: Estimate): string {
  return `${Math.floor(1000 * confidence + 1e-6) / 10}% confidence`;
}
