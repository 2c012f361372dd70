import { formatCount, formatEnergy, formatPercent } from '../../../language/format.js';
import type { LayerResult, NetworkResult } from '../../../language/model/result.js';
import { describeBottleneck } from '../../../server/evaluation/describe.js';
import { button, element } from '../shared/dom.js';
import type { Table } from '../view.js';

export interface Sorting {
  column: string;
  isRising: boolean;
}

export interface LayerActions {
  sort(sorting: Sorting | undefined): void;
  choose(layer: string): void;
}

interface Column {
  title: string;
  /** For the CSV file, where numbers have no units. */
  field: string;
  value(layer: LayerResult): number | string;
  format?(value: number): string;
  hidden?: boolean;
}

function columnsOf(network: NetworkResult): Column[] {
  const layers = Object.values(network.layers);
  const share = ({ cycles, repeats }: LayerResult): number => (cycles * repeats) / (network.cycles || 1);
  return [
    { title: 'Layer', field: 'layer', value: ({ name }) => name },
    {
      title: 'Mapping',
      field: 'mapping',
      value: ({ mapping }) => mapping,
      hidden: layers.every(({ mapping }) => mapping === layers[0].mapping),
    },
    {
      title: 'Times',
      field: 'repeats',
      value: ({ repeats }) => repeats,
      format: formatCount,
      hidden: layers.every(({ repeats }) => repeats === 1),
    },
    { title: 'Cycles', field: 'cycles', value: ({ cycles }) => cycles, format: formatCount },
    { title: 'Of all time', field: 'share_of_time', value: share, format: formatPercent },
    { title: 'Utilisation', field: 'utilization', value: ({ utilization }) => utilization, format: formatPercent },
    {
      title: 'Energy',
      field: 'energy_pj',
      value: ({ energy_pj }) => energy_pj,
      format: formatEnergy,
      hidden: network.energy_pj === 0,
    },
    { title: 'Bottleneck', field: 'bottleneck', value: ({ bottleneck }) => describeBottleneck(bottleneck) },
  ];
}

function sorted(network: NetworkResult, sorting: Sorting | undefined): LayerResult[] {
  const layers = Object.values(network.layers);
  const column = columnsOf(network).find(({ field }) => field === sorting?.column);
  if (!column) return layers;
  return layers.sort((one, other) => {
    const [a, b] = [column.value(one), column.value(other)];
    const order = typeof a === 'number' ? a - Number(b) : a.localeCompare(String(b), 'en', { numeric: true });
    return sorting?.isRising ? order : -order;
  });
}

export function layerFigures(network: NetworkResult, sorting: Sorting | undefined): Table {
  const columns = columnsOf(network);
  const rows = sorted(network, sorting).map((layer) => columns.map(({ value }) => value(layer)));
  return { columns: columns.map(({ field }) => field), rows };
}

/** A header sorts one way, then the other, then as written. */
export function layerTable(
  network: NetworkResult,
  chosen: string,
  sorting: Sorting | undefined,
  actions: LayerActions,
): Element[] {
  const columns = columnsOf(network).filter(({ hidden }) => !hidden);
  const headers = columns.map(({ title, field, format }) => {
    const isRising = sorting?.column === field ? sorting.isRising : undefined;
    const risesFirst = !format;
    const next =
      isRising === !risesFirst
        ? undefined
        : { column: field, isRising: isRising === undefined ? risesFirst : !isRising };
    const [arrow, direction] = isRising === undefined ? [''] : isRising ? [' ↑', 'ascending'] : [' ↓', 'descending'];
    const control = button(title + arrow, () => actions.sort(next));
    control.dataset.key = field;
    return element('th', { scope: 'col', class: !format && 'words', 'aria-sort': direction }, control);
  });
  const rows = sorted(network, sorting).map((layer) => {
    const name = element('button', { type: 'button', class: 'link', 'data-key': `layer ${layer.name}` }, layer.name);
    const cells = columns
      .slice(1)
      .map(({ value, format }) =>
        element('td', { class: !format && 'words' }, format ? format(Number(value(layer))) : String(value(layer))),
      );
    const row = element(
      'tr',
      { 'aria-current': layer.name === chosen },
      element('th', { scope: 'row' }, name),
      ...cells,
    );
    row.addEventListener('click', () => actions.choose(layer.name));
    return row;
  });
  const head = element('thead', {}, element('tr', {}, ...headers));
  const table = element(
    'table',
    { class: 'figures layers', 'aria-label': 'Layers' },
    head,
    element('tbody', {}, ...rows),
  );
  const repeatNote = 'Figures are for one run of a layer; only its share of all time counts the repeats.';
  return [
    element('div', { class: 'scroller' }, table),
    ...(columns.some(({ field }) => field === 'repeats') ? [element('p', { class: 'muted' }, repeatNote)] : []),
  ];
}
