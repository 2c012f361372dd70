import { formatBits, formatCount } from '../../../language/format.js';
import type { Link, Outline } from '../../../language/model/outline.js';
import { button, element } from '../shared/dom.js';
import { swatch } from '../shared/legend.js';
import { seriesColour } from '../shared/palette.js';
import type { Subject, Table } from '../view.js';

export function tensorColour({ tensors }: Outline, tensor: string): string {
  return seriesColour(tensors.findIndex(({ name }) => name === tensor));
}

/** Every link, also those within collapsed arrays. */
export function trafficTable(outline: Outline, reveal: (link: Link) => void): HTMLElement {
  const rows = outline.links.map((link) => {
    const path = button(`${link.from} – ${link.to}`, () => reveal(link));
    path.className = 'link';
    return element(
      'tr',
      {},
      element('td', {}, swatch(tensorColour(outline, link.tensor)), link.tensor),
      element('td', { class: 'words' }, path),
      element('td', { class: 'wide' }, formatCount(link.reads)),
      element('td', { class: 'wide' }, formatCount(link.updates)),
      element('td', {}, formatBits(link.bits)),
    );
  });
  const headings = Object.entries({
    Tensor: undefined,
    Between: 'words',
    'Words read': 'wide',
    Updated: 'wide',
    Traffic: undefined,
  }).map(([text, kind]) => element('th', { scope: 'col', class: kind }, text));
  return element(
    'table',
    { class: 'figures', 'aria-label': 'Traffic' },
    element('thead', {}, element('tr', {}, ...headings)),
    element('tbody', {}, ...rows),
  );
}

export function trafficCsv({ outline, result }: Subject): Table {
  return {
    columns: ['memory', 'instances', 'size_bits', 'peak_bits', 'tensor', 'serves', 'reads', 'updates', 'bits'],
    rows: outline.links.map(({ tensor, from, to, reads, updates, bits }) => {
      const { instances, size_bits, peak_bits } = result.memories[from];
      return [from, instances, size_bits, peak_bits, tensor, to, reads, updates, bits];
    }),
  };
}
