import { formatCount } from '../../language/format.js';
import { countOf } from '../evaluation/describe.js';
import { briefEstimate, describeConfidence, describeEstimate } from '../evaluation/estimates.js';
import type { LayerOutcome } from '../evaluation/network-outcome.js';
import type { Estimate } from '../simulator/index.js';
import { indent, paragraphs, table } from './terminal-text.js';

export function estimateReport(title: string, estimate: Estimate, layers: LayerOutcome[] = []): string[] {
  const { low, high, samples, beforeBandwidth } = estimate;
  const bound = `${formatCount(low)} to ${countOf(high, 'cycle')}, with ${describeConfidence(estimate)}`;
  const rows = layers.map(({ layer, result, estimate }) => [
    layer.name,
    formatCount(layer.repeats),
    estimate ? describeEstimate(estimate) : countOf(result?.cycles ?? NaN, 'cycle'),
  ]);
  const sections = paragraphs([
    table('ll', [
      ['Time', briefEstimate(estimate) + (beforeBandwidth ? ' before bandwidth: memories may lengthen the run' : '')],
      ['Bound', `${bound}, from ${countOf(samples, 'sample')}`],
    ]),
    rows.length > 0 ? table('lrl', [['Layer', 'Repeats', 'Time of one run'], ...rows]) : [],
    ['Energy, traffic and whether the tiles fit are known only from an exact run, without --estimate.'],
  ]);
  return [`${title} (ESTIMATE)`, '', ...indent(sections)];
}

/** The figures are one level down, so that no script takes them for exact ones. */
export function estimateJson({ beforeBandwidth, ...figures }: Estimate): object {
  return { fits: null, exact: false, estimate: { ...figures, before_bandwidth: beforeBandwidth } };
}
