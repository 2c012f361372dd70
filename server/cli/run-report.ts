import { formatCount, formatPercent } from '../../language/format.js';
import { describeBottleneck } from '../evaluation/describe.js';
import { fits, type Evaluation, type MappingOutcome } from '../evaluation/outcomes.js';
import { energyOf, mappingReport } from './mapping-report.js';
import { expectationSummary, hasErrors } from './summary.js';
import { indent, paragraphs, table } from './terminal-text.js';

export function runReport(path: string, { mappings, expectations, diagnostics }: Evaluation): string[] {
  return paragraphs([
    mappings.length === 0 && !hasErrors(diagnostics) ? [`${path} has no mapping to cost.`] : [],
    ...mappings.map(mappingReport),
    mappings.length > 1 ? comparison(mappings) : [],
    expectations.length > 0 ? [expectationSummary(expectations)] : [],
  ]);
}

function comparison(mappings: MappingOutcome[]): string[] {
  const rows = mappings.map((outcome) => {
    const { mapping, result } = outcome;
    if (!result || !fits(outcome)) return [mapping.name, '-', '-', '-', result ? 'does not fit' : 'has an error'];
    const figures = [formatCount(result.cycles), formatPercent(result.utilization), energyOf(mapping, result) ?? '-'];
    return [mapping.name, ...figures, describeBottleneck(result.bottleneck)];
  });
  return [
    'Comparison',
    '',
    ...indent(table('lrrrl', [['Mapping', 'Cycles', 'Utilisation', 'Energy', 'Bottleneck'], ...rows])),
  ];
}
