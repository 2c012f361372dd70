import { formatCount, formatPercent } from '../../../language/format.js';
import type { IndexRanges, Pattern } from '../../../language/model/inspection.js';
import type { Outline, TensorOutline } from '../../../language/model/outline.js';
import { countOf } from '../../../server/evaluation/describe.js';
import { cellAt, stretchAt } from './cells.js';
import { unravel } from './viewport.js';

/** Sparse matrices often lie far below a thousandth, where `formatPercent` stops. */
export function formatDensity(share: number): string {
  if (share === 0 || share >= 0.001) return formatPercent(share);
  return `${(share * 100).toLocaleString('en-US', { maximumSignificantDigits: 2 })}%`;
}

export type Counts = Pick<Pattern['tile'], 'nonZeros' | 'elements'>;

export function nonZerosOf({ nonZeros, elements }: Counts): string {
  if (elements === 0) return 'all padding';
  return `${formatCount(nonZeros)} of ${formatCount(elements)} non-zero (${formatDensity(nonZeros / elements)})`;
}

/** Such as `k 3, c 16–31`. */
export function rangesText({ indices }: Outline, { lo, hi }: IndexRanges): string {
  return indices.map(({ name }, at) => `${name} ${stretchText(lo[at], hi[at], String)}`).join(', ');
}

/** Such as `Rows: 64 × 3`, by the sizes of the ranks that make them. */
export function splitText(shape: number[], rowRanks: number): string {
  return rowRanks === 0 ? 'One row' : `Rows: ${shape.slice(0, rowRanks).join(' × ')}`;
}

/** The tooltip for an element, or for its cell if that holds several. */
export function cellLines(
  { name, shape }: TensorOutline,
  rowRanks: number,
  pattern: Pattern,
  row: number,
  column: number,
): string[] {
  const { rowEdges, columnEdges, densities } = pattern;
  const [i, j] = [stretchAt(rowEdges, row), stretchAt(columnEdges, column)];
  const elements = (rowEdges[i + 1] - rowEdges[i]) * (columnEdges[j + 1] - columnEdges[j]);
  const density = densities[cellAt(pattern, row, column)];
  if (elements === 1) {
    const coordinates = [...unravel(row, shape.slice(0, rowRanks)), ...unravel(column, shape.slice(rowRanks))];
    return [`${name}[${coordinates.join(', ')}]`, density > 0 ? 'non-zero' : 'zero'];
  }
  const side = (noun: string, edges: number[], at: number): string =>
    `${noun}${edges[at + 1] - edges[at] > 1 ? 's' : ''} ${stretchText(edges[at], edges[at + 1], formatCount)}`;
  return [
    `${name}: ${side('row', rowEdges, i)}, ${side('column', columnEdges, j)}`,
    `${formatDensity(density)} of ${countOf(elements, 'element')} are non-zero`,
  ];
}

function stretchText(from: number, to: number, format: (value: number) => string): string {
  return to - from === 1 ? format(from) : `${format(from)}–${format(to - 1)}`;
}
