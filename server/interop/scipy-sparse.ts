import { formatCount } from '../../language/format.js';
import type { NumericArray, Tensor } from '../simulator/tensors/tensor.js';
import type { ByteSource } from './byte-source.js';
import { checkSparseShape, EntryList } from './entry-list.js';
import { openNpy, readNpyString } from './npy.js';
import { quote, TensorFileError } from './tensor-file-error.js';
import type { TensorReader } from './tensor-reader.js';

type Members = (key: string) => ByteSource;

/** Whether `scipy.sparse.save_npz` wrote an archive with these keys. */
export function isScipySparse(keys: string[]): boolean {
  return ['format', 'shape', 'data'].every((key) => keys.includes(key));
}

export function scipySparseReader(member: Members, keys: string[]): TensorReader {
  const format = readNpyString(member('format'));
  if (!['csr', 'csc', 'coo'].includes(format)) {
    throw new TensorFileError(
      `SciPy's ${quote(format)} format is not read. Save it with scipy.sparse.save_npz("a.npz", a.tocsr())`,
    );
  }
  const values = (key: string): NumericArray => openNpy(member(key)).values();
  const shape = Array.from(values('shape'));
  checkSparseShape(shape);

  const coordinates = (count: number): NumericArray[] => {
    if (format === 'coo') {
      return keys.includes('coords') ? splitRows(member('coords'), shape.length) : [values('row'), values('col')];
    }
    if (shape.length === 1) return [values('indices')];
    const outer = expandOffsets(values('indptr'), shape[format === 'csr' ? 0 : 1], count);
    return format === 'csr' ? [outer, values('indices')] : [values('indices'), outer];
  };
  const read = (): Tensor => {
    const data = openNpy(member('data'));
    const { complex } = data.type;
    const numbers = data.values();
    const count = numbers.length / (complex ? 2 : 1);
    const ranks = coordinates(count);
    if (ranks.length !== shape.length || ranks.some((rank) => rank.length !== count)) {
      throw new TensorFileError(`its indices do not match its ${formatCount(count)} values and its shape`);
    }
    const entries = new EntryList(shape, count, complex ? 'complex' : 'real');
    for (let entry = 0; entry < count; entry++) {
      const position = positionOf(ranks, entry, shape);
      if (complex) entries.add(position, numbers[2 * entry], numbers[2 * entry + 1]);
      else entries.add(position, numbers[entry], 0);
    }
    return entries.toTensor();
  };
  return { shape, read };
}

function positionOf(ranks: NumericArray[], entry: number, shape: number[]): number {
  let position = 0;
  for (let rank = 0; rank < shape.length; rank++) {
    const index = ranks[rank][entry];
    if (!Number.isInteger(index) || index < 0 || index >= shape[rank]) {
      const place = ranks.map((indices) => indices[entry]).join(', ');
      throw new TensorFileError(`it has an entry at [${place}], outside its shape [${shape.join(', ')}]`);
    }
    position = position * shape[rank] + index;
  }
  return position;
}

/** The row (or column) of each entry. */
function expandOffsets(offsets: NumericArray, rows: number, count: number): Float64Array {
  const rising = offsets.every((offset, row) => row === 0 || offset >= offsets[row - 1]);
  if (offsets.length !== rows + 1 || offsets[0] !== 0 || offsets[rows] !== count || !rising) {
    throw new TensorFileError(`"indptr" must hold ${formatCount(rows + 1)} offsets from 0 up to ${formatCount(count)}`);
  }
  const expanded = new Float64Array(count);
  for (let row = 0; row < rows; row++) expanded.fill(row, offsets[row], offsets[row + 1]);
  return expanded;
}

/** SciPy stores the coordinates of an array of any rank as a matrix with a row per rank. */
function splitRows(source: ByteSource, rows: number): NumericArray[] {
  const array = openNpy(source);
  const values = array.values();
  const length = values.length / rows;
  return Array.from({ length: rows }, (_, row) =>
    array.fortranOrder
      ? values.filter((_, at) => at % rows === row)
      : values.subarray(row * length, (row + 1) * length),
  );
}
