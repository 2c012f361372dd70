import { formatCount, formatPercent } from '../../language/format.js';
import type { Assumption } from '../../language/model/design.js';
import { assumptionsOf } from '../evaluation/assumptions.js';
import { describeBottleneck } from '../evaluation/describe.js';
import { describeEstimate } from '../evaluation/estimates.js';
import { fits, subjectOf, type Evaluation, type Outcome } from '../evaluation/outcomes.js';
import { energyOf, mappingReport } from './mapping-report.js';
import { networkReport } from './network-report.js';
import { pathOf } from './sources.js';
import { differenceLines, expectationSummary, hasErrors } from './summary.js';
import { indent, paragraphs, table } from './terminal-text.js';

export function runReport(path: string, { mappings, networks, expectations, diagnostics }: Evaluation): string[] {
  return paragraphs([
    mappings.length + networks.length === 0 && !hasErrors(diagnostics) ? [`${path} has no mapping to cost.`] : [],
    ...mappings.map(mappingReport),
    mappings.length > 1 ? comparison('Mapping', mappings) : [],
    ...networks.map(networkReport),
    networks.length > 1 ? comparison('Network', networks) : [],
    assumptionTable([
      ...[...mappings, ...networks].map(subjectOf),
      ...expectations.map(({ expectation }) => expectation),
    ]),
    differenceLines(expectations),
    expectations.length > 0 ? [expectationSummary(expectations)] : [],
  ]);
}

function assumptionTable(parts: { assumptions?: Assumption[] }[]): string[] {
  const rows = assumptionsOf(parts).map(({ kind, name, value, note = '', source }) => [
    kind,
    `${name} = ${value}`,
    `${pathOf(source.file)}:${source.line}`,
    note,
  ]);
  return rows.length > 0 ? ['Assumed and fitted constants', '', ...indent(table('llll', rows))] : [];
}

function comparison(noun: string, outcomes: Outcome[]): string[] {
  const rows = outcomes.map((outcome) => {
    const { result } = outcome;
    const mapping = subjectOf(outcome);
    if (outcome.estimate) return [mapping.name, '-', '-', '-', describeEstimate(outcome.estimate)];
    if (!result || !fits(outcome)) return [mapping.name, '-', '-', '-', result ? 'does not fit' : 'has an error'];
    const figures = [formatCount(result.cycles), formatPercent(result.utilization), energyOf(mapping, result) ?? '-'];
    return [mapping.name, ...figures, describeBottleneck(result.bottleneck)];
  });
  return [
    'Comparison',
    '',
    ...indent(table('lrrrl', [[noun, 'Cycles', 'Utilisation', 'Energy', 'Bottleneck'], ...rows])),
  ];
}
