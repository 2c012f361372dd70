import { formatBits, formatCount } from '../../../language/format.js';
import type { Pattern } from '../../../language/model/inspection.js';
import { countOf } from '../../../server/evaluation/describe.js';
import { element } from '../shared/dom.js';
import { swatch } from '../shared/legend.js';
import { withTooltip } from '../shared/tooltip.js';
import type { Table } from '../view.js';

type Tile = Pattern['tile'];

const metadataColour = 'var(--series-6)';
/** From here on, `formatBits` never counts in bits. */
const mostBits = 80_000;

export const sizeColumns = ['tensor', 'part', 'elements', 'non_zeros', 'format', 'bits', 'metadata_bits'];

export function sizeRows(tensor: string, part: string, { elements, nonZeros, sizes }: Tile): Table['rows'] {
  const counts = [tensor, part, elements, nonZeros];
  return sizes.length > 0
    ? sizes.map(({ format, bits, metadataBits }) => [...counts, format, bits, metadataBits])
    : [counts];
}

/** The bars are those of the tile if there is one, and the smallest size of each column is bold. */
export function sizesTable(name: string, colour: string, whole: Tile, tile: Tile | undefined): HTMLElement {
  if (whole.sizes.length === 0) return element('p', { class: 'muted' }, `${name} has no type, so it has no size.`);
  const parts = tile ? [whole, tile] : [whole];
  const drawn = (tile ?? whole).sizes;
  const largest = Math.max(1, ...drawn.map(({ bits }) => bits));
  const segment = (bits: number, background: string): HTMLElement => {
    const made = element('span');
    Object.assign(made.style, { width: `${(100 * bits) / largest}%`, background });
    return made;
  };
  const rows = drawn.map(({ format, bits, metadataBits }, at) => {
    const cells = parts.map(({ sizes }) => {
      const isSmallest = sizes.every((other) => other.bits >= sizes[at].bits);
      return element('td', {}, element(isSmallest ? 'b' : 'span', {}, sizeText(sizes[at].bits, sizes)));
    });
    const bar = element(
      'div',
      { class: 'bar' },
      segment(bits - metadataBits, colour),
      segment(metadataBits, metadataColour),
    );
    const row = element(
      'tr',
      {},
      element('th', { scope: 'row' }, format),
      ...cells,
      element('td', { class: 'track' }, bar),
    );
    return withTooltip(row, () => [
      `${name} as ${format}`,
      ...parts.map(({ sizes }, part) => {
        const { bits, metadataBits } = sizes[at];
        return `${part ? 'Tile' : 'Tensor'}: ${formatBits(bits)}, of which ${formatBits(metadataBits)} metadata`;
      }),
    ]);
  });
  const headings = ['Format', 'Tensor', ...(tile ? ['Tile'] : [])].map((text) => element('th', { scope: 'col' }, text));
  const key = element('th', { scope: 'col' }, swatch(metadataColour), 'metadata');
  return element(
    'table',
    { class: 'figures', 'aria-label': `Size of ${name} in each format` },
    element('thead', {}, element('tr', {}, ...headings, key)),
    element('tbody', {}, ...rows),
  );
}

/** Small sizes go in bits, all of them if one must, so that a column can be compared by eye. */
function sizeText(bits: number, column: Tile['sizes']): string {
  const isInBits = column.some((size) => size.bits % 8 !== 0) && column.every((size) => size.bits < mostBits);
  if (isInBits) return countOf(bits, 'bit');
  return bits % 8 !== 0 && bits < mostBits ? `${formatCount(bits / 8)} B` : formatBits(bits);
}
