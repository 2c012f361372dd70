import { formatCount } from '../../language/format.js';
import { nearestName } from '../../language/nearest.js';
import type { Tensor } from '../simulator/tensors/tensor.js';
import { checkSparseShape, EntryList, type ValueKind } from './entry-list.js';
import type { NumberScanner } from './number-scanner.js';
import { quote } from './tensor-file-error.js';
import type { TensorReader } from './tensor-reader.js';
import type { TextSource } from './text-source.js';

const layouts = ['coordinate', 'array'] as const;
const fields = ['real', 'double', 'integer', 'unsigned-integer', 'complex', 'pattern'] as const;
const symmetries = ['general', 'symmetric', 'skew-symmetric', 'hermitian'] as const;
const EXAMPLE_BANNER = '%%MatrixMarket matrix coordinate real general';

interface Header {
  layout: (typeof layouts)[number];
  kind: ValueKind;
  symmetry: (typeof symmetries)[number];
  rows: number;
  columns: number;
  /** Lines of data. */
  entries: number;
}

export function matrixMarketReader(text: TextSource): TensorReader {
  const { rows, columns } = readHeader(text.header());
  return { shape: [rows, columns], read: () => readMatrix(text.whole()) };
}

/** Some collections write the banner with one `%`. */
export function isMatrixMarketBanner(line: string): boolean {
  return /^%%?MatrixMarket\b/i.test(line);
}

function readBanner(scanner: NumberScanner): Pick<Header, 'layout' | 'kind' | 'symmetry'> {
  let banner = scanner.restOfLine();
  while (banner === '' && scanner.nextLine()) banner = scanner.restOfLine();
  const words = banner.toLowerCase().split(/\s+/);
  if (!isMatrixMarketBanner(banner) || words.length !== 5) {
    scanner.fail(`expected a banner such as "${EXAMPLE_BANNER}", but found ${quote(banner)}`);
  }
  const choose = <Word extends string>(word: string, what: string, choices: readonly Word[]): Word => {
    const choice = choices.find((known) => known === word);
    if (choice) return choice;
    const nearest = nearestName(word, [...choices]);
    const help = nearest === undefined ? `Use one of: ${choices.join(', ')}` : `Did you mean "${nearest}"?`;
    return scanner.fail(`the banner has the unknown ${what} ${quote(word)}. ${help}`);
  };
  choose(words[1], 'object', ['matrix']);
  const layout = choose(words[2], 'format', layouts);
  const field = choose(words[3], 'field', fields);
  if (layout === 'array' && field === 'pattern') scanner.fail('a pattern needs the coordinate format, not array');
  const kind = field === 'complex' || field === 'pattern' ? field : 'real';
  return { layout, kind, symmetry: choose(words[4], 'symmetry', symmetries) };
}

function readHeader(scanner: NumberScanner): Header {
  const banner = readBanner(scanner);
  const { layout, symmetry } = banner;
  if (!scanner.findContent()) scanner.fail('it is truncated: it ends before the line that gives its size');
  const rows = scanner.wholeNumber('the number of rows');
  const columns = scanner.wholeNumber('the number of columns');
  checkSparseShape([rows, columns], scanner.line);
  if (symmetry !== 'general' && rows !== columns) {
    scanner.fail(`a ${symmetry} matrix must be square, but this one is ${rows} x ${columns}`);
  }
  const triangle = (rows * (symmetry === 'skew-symmetric' ? rows - 1 : rows + 1)) / 2;
  const stored = symmetry === 'general' ? rows * columns : triangle;
  const entries = layout === 'array' ? stored : scanner.wholeNumber('the number of entries');
  scanner.expectLineEnd(layout === 'array' ? 'the rows and columns of an array' : 'the rows, columns and entries');
  return { ...banner, rows, columns, entries };
}

function readMatrix(scanner: NumberScanner): Tensor {
  const { layout, kind, symmetry, rows, columns, entries } = readHeader(scanner);
  const promise = `line ${scanner.line} promises ${formatCount(entries)}`;
  const mirrored = symmetry !== 'general';
  const realSign = symmetry === 'skew-symmetric' ? -1 : 1;
  const imaginarySign = symmetry === 'symmetric' ? 1 : -1;
  const lastPart = kind === 'pattern' ? 'the row and column of a pattern entry' : `a ${kind} value`;
  // A line takes two bytes at least, so a lying header cannot make us allocate much.
  const capacity = Math.min(entries, Math.ceil(scanner.bytesLeft / 2)) * (mirrored ? 2 : 1);
  const list = new EntryList([rows, columns], capacity, kind);

  // An array runs down its columns; with symmetry, from the diagonal, or from just below it if skew.
  const firstRow = (column: number): number => (mirrored ? column + Number(symmetry === 'skew-symmetric') : 0);
  let column = 0;
  let row = firstRow(0) - 1;
  for (let entry = 0; entry < entries; entry++) {
    if (!scanner.findContent()) {
      const found = entry === 1 ? '1 entry' : `${formatCount(entry)} entries`;
      scanner.fail(`it is truncated: it ends after ${found}, but ${promise}`);
    }
    if (layout === 'coordinate') {
      row = scanner.wholeNumber('a row') - 1;
      column = scanner.wholeNumber('a column') - 1;
      if (row < 0 || row >= rows || column < 0 || column >= columns) {
        scanner.fail(
          `entry (${row + 1}, ${column + 1}) is outside the ${rows} x ${columns} matrix; indices count from 1`,
        );
      }
    } else if (++row === rows) row = firstRow(++column);
    const real = kind === 'pattern' ? 1 : scanner.real('a value');
    const imaginary = kind === 'complex' ? scanner.real('an imaginary part') : 0;
    scanner.expectLineEnd(lastPart);
    list.add(row * columns + column, real, imaginary);
    if (mirrored && row !== column) list.add(column * columns + row, realSign * real, imaginarySign * imaginary);
  }
  if (scanner.findContent()) scanner.fail(`it has too many entries: ${promise}`);
  return list.toTensor();
}
