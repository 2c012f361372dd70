import { formatCount } from '../../../language/format.js';
import { ImportError, type ImportNote } from '../import/importer.js';
import { countIn, excerpt, linesOf } from '../import/input-text.js';

const columnNames = {
  gemm: ['M', 'N', 'K'],
  conv: ['IFMAP height', 'IFMAP width', 'filter height', 'filter width', 'channels', 'number of filters', 'stride'],
};
const MOST_LAYERS = 5000;

export interface TopologyLayer {
  name: string;
  line: number;
  /** In the order of the columns. */
  sizes: number[];
  ratio?: { n: number; m: number };
}

export interface Topology {
  kind: keyof typeof columnNames;
  layers: TopologyLayer[];
  notes: ImportNote[];
}

interface Row {
  cells: string[];
  line: number;
}

/** Columns go by position, as in SCALE-Sim. Titles and headers are whatever comes before the first row of numbers. */
export function readTopology(file: string): Topology {
  const rows = rowsOf(linesOf(file));
  const first = rows.findIndex(isData);
  if (first < 0) {
    throw new ImportError(
      'It has no layer: a row with a name, and then M, N and K or the 7 sizes of a convolution.',
      file,
    );
  }
  if (rows.length - first > MOST_LAYERS) {
    throw new ImportError(`It has more than ${formatCount(MOST_LAYERS)} layers.`, file, rows[first + MOST_LAYERS].line);
  }
  const header = rows[first - 1]?.cells ?? [];
  const isConv =
    /ifmap|height/i.test(header[1] ?? '') || (!/^m$/i.test(header[1] ?? '') && startsWithNumbers(rows[first], 4));
  const kind = isConv ? 'conv' : 'gemm';
  const notes: ImportNote[] = [];
  if (first === 0) {
    notes.push({
      file,
      line: rows[0].line,
      message: 'This layer is kept, though SCALE-Sim would drop it as a header.',
    });
  }
  if (!isConv && /^[mnk]$/i.test(header[1] ?? '') && header.slice(1, 4).join().toUpperCase() !== 'M,N,K') {
    const message = 'The columns are read as M, N and K, as SCALE-Sim does, though the header has another order.';
    notes.push({ file, line: rows[first - 1].line, message });
  }
  return { kind, layers: rows.slice(first).map((row) => layerOf(row, columnNames[kind], file)), notes };
}

const startsWithNumbers = ({ cells }: Row, count: number): boolean =>
  cells.length > count && cells.slice(1, count + 1).every((cell) => /^[-+]?\d[^:]*$/.test(cell));

/** A row with one wrong size is still a layer, which gets an error rather than being passed over. */
const isData = ({ cells }: Row): boolean => cells.slice(1, 4).filter((cell) => /^[-+]?[\d.,]+$/.test(cell)).length >= 2;

function layerOf({ cells: [name, ...cells], line }: Row, columns: string[], file: string): TopologyLayer {
  const sizes = columns.map((column, place) => {
    const size = countIn(cells[place] ?? '');
    if (size !== undefined) return size;
    const fault = cells[place] ? `must be a positive whole number, but is ${excerpt(cells[place])}` : 'is missing';
    throw new ImportError(`The ${column} of ${excerpt(name)} ${fault}.`, file, line);
  });
  const [height, width, filterHeight, filterWidth] = sizes;
  if (sizes.length > 3 && (filterHeight > height || filterWidth > width)) {
    throw new ImportError(`The filter of ${excerpt(name)} is larger than its IFMAP.`, file, line);
  }
  const sparsity = cells[columns.length] ?? '';
  if (!sparsity.includes(':')) return { name, line, sizes };
  const [n, m, ...more] = sparsity.split(':').map(countIn);
  if (n && m && n <= m && more.length === 0) return { name, line, sizes, ratio: { n, m } };
  throw new ImportError(`The sparsity of ${excerpt(name)} must be like 2:4, but is ${excerpt(sparsity)}.`, file, line);
}

/** The rows that have any text, split by the separator that gives most layers. */
function rowsOf(lines: string[]): Row[] {
  const splits = [',', ';', '\t', '|'].map((separator) =>
    lines
      .map((text, place) => ({ cells: cellsOf(text, separator), line: place + 1 }))
      .filter(({ cells }) => cells.some(Boolean) && !cells[0].startsWith('#')),
  );
  return splits.reduce((best, rows) => (rows.filter(isData).length > best.filter(isData).length ? rows : best));
}

function cellsOf(line: string, separator: string): string[] {
  const cells = [''];
  let isQuoted = false;
  for (const sign of line) {
    if (sign === '"') isQuoted = !isQuoted;
    else if (sign === separator && !isQuoted) cells.push('');
    else cells[cells.length - 1] += sign;
  }
  return cells.map((cell) => cell.trim());
}
