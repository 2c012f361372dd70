import { formatCount } from '../../language/format.js';
import { denseTensor } from '../simulator/tensors/tensor.js';
import { cellsOf, isFormulaError, isValue, separatorOf } from './csv-cells.js';
import { CsvValues, notNumber } from './csv-values.js';
import { NumberScanner } from './number-scanner.js';
import { TensorFileError } from './tensor-file-error.js';
import type { TensorReader } from './tensor-reader.js';
import type { TextSource } from './text-source.js';

const SAMPLE_LINES = 32;
const SAMPLE_BYTES = 2 ** 18;
const MAX_LINE_BYTES = 2 ** 24;
const MAX_TITLE_LINES = 1000;

interface Row {
  line: number;
  cells: string[];
}

/** A matrix with a line for each row. Titles, a header and a column of labels are left out. */
export function csvReader(text: TextSource): TensorReader {
  const bytes = text.bytes();
  const separator = findSeparator(bytes);
  const { header, first, labelled } = findTable(rowsOf(bytes, separator));
  const skipped = Number(labelled);
  const columns = first.cells.length - skipped;
  const values = new CsvValues(separator);
  let rowNumber = /^[01]$/.test(first.cells[0]) && !labelled && columns > 1 ? Number(first.cells[0]) : NaN;
  for (const { line, cells } of rowsOf(bytes, separator)) {
    if (line < first.line) continue;
    rowNumber = cells[0] === String(rowNumber) ? rowNumber + 1 : NaN;
    if (cells.length !== first.cells.length) {
      const found = `${formatCount(cells.length)} ${cells.length === 1 ? 'cell' : 'cells'}`;
      const message = `the row has ${found}, but line ${first.line} has ${formatCount(first.cells.length)}`;
      throw new TensorFileError(
        `${message}. A row needs a number in every column, and nothing may follow the rows`,
        line,
      );
    }
    if (labelled && header?.cells[0] !== '' && isValue(cells[0])) throw notNumber(first.cells[0], 0, first.line);
    for (let column = skipped; column < cells.length; column++) values.add(cells[column], column, line);
  }
  const all = values.finish();
  const shape = [all.length / columns, columns];
  if (rowNumber > 0 && mayBeNumbering(shape[0], first.cells.slice(1))) {
    throw new TensorFileError(
      'the first column may be the numbers of the rows. If so, remove it (in pandas, index=False); ' +
        `if it is data, write its ${first.cells[0]} as ${first.cells[0]}.0`,
      first.line,
    );
  }
  const notes = [
    ...(header ? [`The numbers start on line ${first.line}; what is above is taken as a header.`] : []),
    ...(labelled ? ['The first column is taken as labels.'] : []),
  ];
  return { shape, notes, read: () => denseTensor(shape, all.slice()) };
}

function* linesOf(bytes: Buffer): Generator<{ line: number; text: string }> {
  const scanner = new NumberScanner(bytes);
  do {
    const text = scanner.wholeLine(MAX_LINE_BYTES);
    const start = text.trimStart();
    if (start !== '' && (!/^[#%]/.test(start) || isFormulaError(start))) yield { line: scanner.line, text };
  } while (scanner.nextLine());
}

function findSeparator(bytes: Buffer): string {
  const sample: string[] = [];
  let length = 0;
  for (const { text } of linesOf(bytes)) {
    const named = /^"?sep=(.)/i.exec(text);
    if (named) return named[1];
    if (/\d|true|false/i.test(text)) length += sample[sample.push(text.slice(0, SAMPLE_BYTES)) - 1].length;
    if (sample.length === SAMPLE_LINES || length > SAMPLE_BYTES) break;
  }
  return separatorOf(sample);
}

function* rowsOf(bytes: Buffer, separator: string): Generator<Row, undefined> {
  for (const { line, text } of linesOf(bytes)) {
    const cells = cellsOf(text, separator);
    if (cells.length > 0) yield { line, cells };
  }
}

function findTable(rows: Generator<Row, undefined>): { header?: Row; first: Row; labelled: boolean } {
  let header: Row | undefined;
  let first = rows.next().value;
  for (let titles = 0; first && !first.cells.some(isValue) && titles < MAX_TITLE_LINES; titles++) {
    [header, first] = [first, rows.next().value];
  }
  if (!first?.cells.some(isValue)) throw new TensorFileError('it has no row of real numbers');
  const second = rows.next().value;
  const hasLabel = !isValue(first.cells[0]);
  if (second && countsColumns(first.cells.slice(Number(hasLabel)))) {
    // What pandas writes by default: numbers for the columns, and for the rows.
    if (first.cells[0] === '' && second.cells[0] !== '') return { header: first, first: second, labelled: true };
    if (!header) refuseColumnNumbers(first, second, Number(hasLabel));
  }
  if (header) checkHeader(header, first, hasLabel);
  const hasCorner = header?.cells[0] === '' && header.cells.length === first.cells.length;
  return { header, first, labelled: hasLabel || hasCorner };
}

function countsColumns(cells: string[]): boolean {
  return cells.every((cell, column) => cell === String(column));
}

/** A short run of 0, 1, 2 beside other whole numbers is most likely data. */
function mayBeNumbering(length: number, neighbours: string[]): boolean {
  return length >= 8 || (length >= 2 && !neighbours.some((cell) => /^-?\d+$/.test(cell)));
}

function refuseColumnNumbers(first: Row, second: Row, skipped: number): void {
  if (!mayBeNumbering(first.cells.length - skipped, second.cells.slice(skipped))) return;
  throw new TensorFileError(
    'the row 0, 1, … may be the numbers of the columns. If so, remove it (in pandas, header=False); ' +
      'if it is data, write its 0 as 0.0',
    first.line,
  );
}

function checkHeader({ cells, line }: Row, first: Row, hasLabel: boolean): void {
  if (first.cells.length <= 3 && /^(rows?|i|src|source),(cols?|columns?|j|dst|target)(,|$)/i.test(cells.join())) {
    throw new TensorFileError(
      'it lists coordinates, but a CSV file is read as a whole matrix. Save the lines as .tns, with blanks for commas',
      line,
    );
  }
  if (first.cells.length > 1 && cells.length > first.cells.length) throw notNumber('', first.cells.length, first.line);
  if (!hasLabel && cells.length > 1 && cells.length === first.cells.length - 1) {
    throw new TensorFileError(
      'the header is one cell shorter than the rows. If they start with labels, start it with an empty cell; ' +
        'if it is a title, start it with #',
      line,
    );
  }
}
