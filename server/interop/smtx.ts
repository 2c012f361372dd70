import { formatCount } from '../../language/format.js';
import { sparseTensor, type Tensor } from '../simulator/tensors/tensor.js';
import { checkSparseShape } from './entry-list.js';
import type { NumberScanner } from './number-scanner.js';
import type { TensorReader } from './tensor-reader.js';
import type { TextSource } from './text-source.js';

/** The Deep Learning Matrix Collection's CSR pattern: a line of sizes, one of row offsets, and one of columns. */
export function smtxReader(text: TextSource): TensorReader {
  const { rows, columns } = readSizes(text.header());
  return { shape: [rows, columns], read: () => readPattern(text.whole()) };
}

function readSizes(scanner: NumberScanner): { rows: number; columns: number; nonZeros: number } {
  scanner.findContent();
  const [rows, columns, nonZeros] = ['rows', 'columns', 'non-zeros'].map((what) => {
    const size = scanner.wholeNumber(`the number of ${what}`, true);
    scanner.skipComma();
    return size;
  });
  scanner.expectLineEnd('"rows, columns, non-zeros"');
  checkSparseShape([rows, columns], scanner.line);
  return { rows, columns, nonZeros };
}

function readPattern(scanner: NumberScanner): Tensor {
  const { rows, columns, nonZeros } = readSizes(scanner);
  const offsets = readLine(scanner, rows + 1, 'row offset', `${formatCount(rows)} rows need ${formatCount(rows + 1)}`);
  const fall = offsets.findIndex((offset, row) => row > 0 && offset < offsets[row - 1]);
  if (fall >= 0) scanner.fail(`the row offsets fall from ${offsets[fall - 1]} to ${offsets[fall]}`);
  if (offsets[0] !== 0 || offsets[rows] !== nonZeros) {
    scanner.fail(`the row offsets run from ${offsets[0]} to ${offsets[rows]}, not from 0 to the ${nonZeros} non-zeros`);
  }

  const positions = readLine(scanner, nonZeros, 'column', `the first line promises ${formatCount(nonZeros)}`);
  for (let row = 0; row < rows; row++) {
    const entries = positions.subarray(offsets[row], offsets[row + 1]).sort();
    for (let at = 0, previous = -1; at < entries.length; at++) {
      const column = entries[at];
      if (column >= columns) scanner.fail(`row ${row} has column ${column}, but columns run from 0 to ${columns - 1}`);
      if (column === previous) scanner.fail(`row ${row} has column ${column} twice`);
      previous = column;
      entries[at] = row * columns + column;
    }
  }
  if (scanner.findContent()) scanner.fail('expected nothing after the sizes, the row offsets and the columns');
  return sparseTensor([rows, columns], positions);
}

function readLine(scanner: NumberScanner, count: number, what: string, reason: string): Float64Array {
  // A number takes two bytes at least, so a lying header cannot make us allocate much.
  const numbers = new Float64Array(Math.min(count, Math.ceil(scanner.bytesLeft / 2)));
  const one = `a ${what}`;
  let found = 0;
  if (count > 0) scanner.findContent();
  for (; !scanner.atLineEnd(); found++) {
    const value = scanner.wholeNumber(one);
    if (found < count) numbers[found] = value;
  }
  if (found === count) return numbers;
  const truncated = found < count && scanner.bytesLeft === 0 ? 'it is truncated: ' : '';
  return scanner.fail(`${truncated}it has ${formatCount(found)} ${what}${found === 1 ? '' : 's'}, but ${reason}`);
}
