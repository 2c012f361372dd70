import { formatCount } from '../../language/format.js';
import type { Tensor } from '../simulator/tensors/tensor.js';
import { checkSparseShape, EntryList } from './entry-list.js';
import { checkRanks } from './file-limits.js';
import { NumberScanner } from './number-scanner.js';
import type { TensorReader } from './tensor-reader.js';
import type { TextSource } from './text-source.js';

interface Header {
  ranks: number;
  shape?: number[];
  entries?: number;
}

/** FROSTT's form: a line for each entry, with its indices and then its value. The shape takes a pass over them all. */
export function frosttReader(text: TextSource): TensorReader {
  const bytes = text.bytes();
  const { shape, base, entries } = survey(new NumberScanner(bytes));
  const read = (): Tensor => {
    const scanner = new NumberScanner(bytes);
    const { ranks } = readHeader(scanner);
    const list = new EntryList(shape, entries, 'real');
    while (scanner.findContent()) {
      let position = 0;
      for (let rank = 0; rank < ranks; rank++) position = position * shape[rank] + (scanner.wholeNumber('') - base);
      list.add(position, scanner.real('a value'), 0);
    }
    return list.toTensor();
  };
  return { shape, notes: base === 0 ? ['An index is 0, so all indices count from 0.'] : [], read };
}

function survey(scanner: NumberScanner): { shape: number[]; base: number; entries: number } {
  const header = readHeader(scanner);
  const { ranks } = header;
  const largest = new Array<number>(ranks).fill(0);
  const lastPart = `${ranks} ${ranks === 1 ? 'index' : 'indices'} and a value`;
  const value = `the last of ${lastPart}`;
  let base = 1;
  let entries = 0;
  for (; scanner.findContent(); entries++) {
    for (let rank = 0; rank < ranks; rank++) {
      const index = scanner.wholeNumber('an index');
      if (index > largest[rank]) largest[rank] = index;
      if (index === 0) base = 0;
    }
    scanner.skipWord(value);
    scanner.expectLineEnd(lastPart);
  }
  if (header.entries !== undefined && header.entries !== entries) {
    scanner.fail(`its header promises ${formatCount(header.entries)} entries, but it has ${formatCount(entries)}`);
  }
  const reached = largest.map((index) => index + 1 - base);
  const shape = header.shape ?? reached;
  if (reached.some((size, rank) => size > shape[rank])) {
    scanner.fail(`its entries need the shape [${reached.join(', ')}], but its header gives [${shape.join(', ')}]`);
  }
  checkSparseShape(shape);
  return { shape, base, entries };
}

/** Some tools put the number of ranks, perhaps with that of entries, on a first line, and the sizes on a second. */
function readHeader(scanner: NumberScanner): Header {
  if (!scanner.findContent()) scanner.fail('it has no entries, so it has no shape');
  const ahead = scanner.copy();
  const [first, second, third] = [0, 1, 2].map(() => (ahead.findContent() ? ahead.countWords() : 0));
  if (first > 2 || (first === 2 && second === 2 && third !== 3) || (first === 2 && second === 0)) {
    checkRanks(first - 1, scanner.line);
    return { ranks: first - 1 };
  }
  const ranks = scanner.wholeNumber('indices and a value with blanks between them, or the number of ranks');
  if (ranks !== second || ranks === 0) {
    scanner.fail('expected indices and a value, as many on each line, or the number of ranks above their sizes');
  }
  checkRanks(ranks, scanner.line);
  const entries = first === 2 ? scanner.wholeNumber('the number of entries') : undefined;
  scanner.findContent();
  return { ranks, entries, shape: Array.from({ length: ranks }, () => scanner.wholeNumber('a size')) };
}
