import { formatList } from '../../language/format.js';
import { layerTable } from '../evaluation/layer-table.js';
import type { NetworkOutcome } from '../evaluation/network-outcome.js';
import { fits } from '../evaluation/outcomes.js';
import { estimateReport } from './estimate-report.js';
import { figureSections, misfitNotice } from './mapping-report.js';
import { indent, paragraphs, table } from './terminal-text.js';

/** The totals, laid out like the figures of a mapping, and then a row for each layer. */
export function networkReport(outcome: NetworkOutcome): string[] {
  const { network, result } = outcome;
  const mappings = formatList([...new Set(network.layers.map(({ mapping }) => mapping.name))]);
  const title = `${network.name}: ${network.network} on ${network.architecture.name}, with ${mappings}`;
  if (outcome.estimate) return estimateReport(title, outcome.estimate, outcome.layers);
  const { alignment, rows, note } = layerTable(outcome);
  const sections = paragraphs([
    result && !fits(outcome) ? misfitNotice('network', outcome) : [],
    ...(result ? figureSections(network, result) : [['No total, because of an error.']]),
    [...table(alignment, rows), ...(note ? [note] : [])],
  ]);
  return [fits(outcome) ? title : `${title} (DOES NOT FIT)`, '', ...indent(sections)];
}
