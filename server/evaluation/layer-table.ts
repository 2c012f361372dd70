import { formatCount, formatEnergy, formatPercent } from '../../language/format.js';
import { describeBottleneck } from './describe.js';
import type { LayerOutcome, NetworkOutcome } from './network-outcome.js';
import { fits } from './outcomes.js';

export interface LayerTable {
  /** A letter per column: `l` for left, `r` for right. */
  alignment: string;
  /** The header, then a row for each layer. */
  rows: string[][];
  /** How to read it, if a layer is repeated. */
  note?: string;
}

interface Column {
  title: string;
  side: 'l' | 'r';
  cell(outcome: LayerOutcome): string | undefined;
  hidden?: boolean;
}

/** The table that the report and the editor share. It leaves out the columns that would say nothing. */
export function layerTable(outcome: NetworkOutcome): LayerTable {
  const { layers } = outcome;
  const hasRepeats = layers.some(({ layer }) => layer.repeats > 1);
  const all: Column[] = [
    { title: 'Layer', side: 'l', cell: ({ layer }) => layer.name },
    {
      title: 'Mapping',
      side: 'l',
      cell: ({ layer }) => layer.mapping.name,
      hidden: new Set(layers.map(({ layer }) => layer.mapping.name)).size === 1,
    },
    { title: 'Times', side: 'r', cell: ({ layer }) => formatCount(layer.repeats), hidden: !hasRepeats },
    { title: 'Products', side: 'r', cell: ({ result }) => result && formatCount(result.products.dense) },
    { title: 'Cycles', side: 'r', cell: ({ result }) => result && formatCount(result.cycles) },
    { title: 'Of all time', side: 'r', cell: (layer) => shareOfTime(layer, outcome), hidden: !outcome.result },
    { title: 'Utilisation', side: 'r', cell: ({ result }) => result && formatPercent(result.utilization) },
    {
      title: 'Energy',
      side: 'r',
      cell: ({ result }) => result && formatEnergy(result.energy_pj),
      hidden: !layers.some(({ result }) => result?.energy_pj),
    },
    { title: 'Bottleneck', side: 'l', cell: verdictOn },
  ];
  const columns = all.filter(({ hidden }) => !hidden);
  return {
    alignment: columns.map(({ side }) => side).join(''),
    rows: [columns.map(({ title }) => title), ...layers.map((row) => columns.map((column) => column.cell(row) ?? '-'))],
    ...(hasRepeats && { note: 'Figures are for one run of a layer; only its share of all time counts the repeats.' }),
  };
}

/** With all its repeats. Nothing if there is no total. */
export function shareOfTime({ result }: LayerOutcome, { result: total }: NetworkOutcome): string | undefined {
  return result && total && formatPercent(total.cycles === 0 ? 0 : (result.cycles * result.repeats) / total.cycles);
}

function verdictOn(outcome: LayerOutcome): string {
  if (!outcome.result) return 'has an error';
  return fits(outcome) ? describeBottleneck(outcome.result.bottleneck) : 'DOES NOT FIT';
}
