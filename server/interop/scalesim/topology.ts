import { formatCount } from '../../../language/format.js';
import { ImportError, type ImportNote } from '../import/importer.js';
import { countIn, excerpt, linesOf } from '../import/input-text.js';

const columnNames = {
  gemm: ['M', 'N', 'K'],
  conv: ['IFMAP height', 'IFMAP width', 'filter height', 'filter width', 'channels', 'number of filters', 'stride'],
};
/** What the header of each column may be called. */
const headings = {
  gemm: [/^m$/i, /^n$/i, /^k$/i],
  conv: [
    /^i.*(height|h)$/i,
    /^i.*(width|w)$/i,
    /^f.*(height|h)$/i,
    /^f.*(width|w)$/i,
    /^chan/i,
    /^num.*filter/i,
    /^stride/i,
  ],
};
const MOST_LAYERS = 5000;
const MOST_CELLS = 64;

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
  const moved = headings[kind].findIndex((heading, place) => {
    const found = header.findIndex((cell) => heading.test(cell));
    return found >= 0 && !heading.test(header[place + 1] ?? '');
  });
  if (moved >= 0) {
    const order = ['name', ...columnNames[kind]].join(', ');
    const message = `The header has ${columnNames[kind][moved]} elsewhere, but SCALE-Sim reads by position: ${order}.`;
    const { line } = rows[first - 1];
    if (!startsWithNumbers(rows[first], columnNames[kind].length)) throw new ImportError(message, file, line);
    notes.push({ file, line, message: `${message} So does this import.` });
  }
  const data = rows.slice(first);
  const last = data[data.length - 1];
  if (data.length > 1 && /^(grand )?(totals?|sum):?$/i.test(last.cells[0])) {
    notes.push({ file, line: last.line, message: 'This row is taken for a total, and left out.' });
    data.pop();
  }
  const garbled = data.find(({ cells: [name] }) => name.includes('\ufffd'));
  if (garbled) notes.push({ file, line: garbled.line, message: 'The file is not UTF-8, so this name lost letters.' });
  return { kind, layers: data.map((row) => layerOf(row, columnNames[kind], file)), notes };
}

const startsWithNumbers = ({ cells }: Row, count: number): boolean =>
  cells.length > count && cells.slice(1, count + 1).every((cell) => /^[-+]?\d[^:]*$/.test(cell));

/** A row with one wrong size is still a layer, which gets an error rather than being passed over. */
const isData = ({ cells }: Row): boolean =>
  cells.slice(1, 4).filter((cell) => /^[-+]?[\d.,]+(e[-+]?\d+)?$/i.test(cell)).length >= 2;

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
    split(lines, separator).filter(({ cells }) => cells.some(Boolean) && !/^(#|```)/.test(cells[0])),
  );
  return splits.reduce((best, rows) => (rows.filter(isData).length > best.filter(isData).length ? rows : best));
}

/** A cell in quotes may hold separators and line breaks. One that is never closed ends with its line. */
function split(lines: string[], separator: string): Row[] {
  const rows: Row[] = [];
  const isOdd = (text: string): boolean => text.split('"').length % 2 === 0;
  for (let at = 0; at < lines.length; at++) {
    const opens = isOdd(lines[at]) && !isData({ cells: cellsOf(lines[at], separator), line: at });
    const more = opens ? lines.slice(at + 1, at + 4).findIndex(isOdd) + 1 : 0;
    rows.push({ cells: cellsOf(lines.slice(at, at + more + 1).join(' '), separator), line: at + 1 });
    at += more;
  }
  return rows;
}

function cellsOf(text: string, separator: string): string[] {
  const parts = text.split('"');
  const cells = [''];
  parts.forEach((part, place) => {
    const isQuoted = place % 2 === 1 && place < parts.length - 1;
    const [head, ...rest] = isQuoted ? [part] : part.split(separator, MOST_CELLS);
    cells[cells.length - 1] += head;
    if (cells.length < MOST_CELLS) cells.push(...rest);
  });
  return cells.map((cell) => cell.trim());
}
