import { formatCount } from '../../language/format.js';
import { product, type NumericArray, type Tensor } from '../simulator/tensors/tensor.js';
import type { ByteSource } from './byte-source.js';
import { checkSparseShape, EntryList } from './entry-list.js';
import { checkRanks } from './file-limits.js';
import { openNpy, readNpyString, type NpyArray } from './npy.js';
import { quote, TensorFileError } from './tensor-file-error.js';
import type { TensorReader } from './tensor-reader.js';
import { MAX_RATIO } from './zip.js';

/** An entry takes many times the memory of its packed bytes, so entries have a limit of their own. */
const ALWAYS_READ_ENTRIES = 2 ** 24;

type Members = (key: string) => ByteSource;

/** Whether `scipy.sparse.save_npz` wrote an archive with these keys. */
export function isScipySparse(keys: string[]): boolean {
  return ['format', 'shape', 'data'].every((key) => keys.includes(key));
}

export function scipySparseReader(member: Members, keys: string[], archiveBytes: number): TensorReader {
  const format = readNpyString(member('format'));
  if (!['csr', 'csc', 'coo', 'bsr', 'dia'].includes(format)) {
    throw new TensorFileError(
      `SciPy's ${quote(format)} format is not read. Save it with scipy.sparse.save_npz("a.npz", a.tocsr())`,
    );
  }
  const values = (key: string): NumericArray => openNpy(member(key)).values();
  checkRanks(product(openNpy(member('shape')).shape));
  const shape = Array.from(values('shape'));
  checkSparseShape(shape);
  const data = openNpy(member('data'));
  if (product(data.shape) > Math.max(ALWAYS_READ_ENTRIES, MAX_RATIO * archiveBytes)) {
    throw new TensorFileError(
      `it packs ${formatCount(product(data.shape))} entries into ${formatCount(archiveBytes)} B, like a zip bomb. ` +
        'Save it with compressed=False',
    );
  }
  const dtype = data.type.name;
  if (format === 'bsr')
    return { shape, dtype, read: () => readBlocks(shape, data, values('indptr'), values('indices')) };
  if (format === 'dia') return { shape, dtype, read: () => readDiagonals(shape, data, values('offsets')) };

  const coordinates = (count: number): NumericArray[] => {
    if (format === 'coo') {
      return keys.includes('coords') ? splitRows(member('coords'), shape.length) : [values('row'), values('col')];
    }
    if (shape.length === 1) return [values('indices')];
    const outer = expandOffsets(values('indptr'), shape[format === 'csr' ? 0 : 1], count);
    return format === 'csr' ? [outer, values('indices')] : [values('indices'), outer];
  };
  const read = (): Tensor => {
    const { complex } = data.type;
    const numbers = data.values();
    const count = numbers.length / (complex ? 2 : 1);
    const ranks = coordinates(count);
    if (ranks.length !== shape.length || ranks.some((rank) => rank.length !== count)) {
      throw mismatch(data);
    }
    const entries = new EntryList(shape, count, complex ? 'complex' : 'real');
    for (let entry = 0; entry < count; entry++) {
      const position = positionOf(ranks, entry, shape);
      if (complex) entries.add(position, numbers[2 * entry], numbers[2 * entry + 1]);
      else entries.add(position, numbers[entry], 0);
    }
    return entries.toTensor();
  };
  return { shape, dtype, read };
}

function readBlocks(shape: number[], data: NpyArray, offsets: NumericArray, columns: NumericArray): Tensor {
  const [blocks, height, width] = data.shape;
  const grid = [shape[0] / height, shape[1] / width];
  if (shape.length !== 2 || data.shape.length !== 3 || columns.length !== blocks || !grid.every(Number.isInteger)) {
    throw mismatch(data);
  }
  const rows = expandOffsets(offsets, grid[0], blocks);
  return placeValues(shape, data, ([block, row, column]) => {
    positionOf([rows, columns], block, grid);
    return (rows[block] * height + row) * shape[1] + columns[block] * width + column;
  });
}

/** Each diagonal is stored by column, with padding where it lies outside the matrix. */
function readDiagonals(shape: number[], data: NpyArray, offsets: NumericArray): Tensor {
  const fits = data.shape.length === 2 && offsets.length === data.shape[0] && offsets.every(Number.isInteger);
  if (shape.length !== 2 || !fits) throw mismatch(data);
  return placeValues(shape, data, ([diagonal, column]) => {
    const row = column - offsets[diagonal];
    return row >= 0 && row < shape[0] && column < shape[1] ? row * shape[1] + column : undefined;
  });
}

/** Puts each element of `data` at the position that its indices stand for, if any. */
function placeValues(shape: number[], data: NpyArray, place: (indices: number[]) => number | undefined): Tensor {
  const { complex } = data.type;
  const numbers = data.values();
  const count = product(data.shape);
  const entries = new EntryList(shape, count, complex ? 'complex' : 'real');
  const indices = data.shape.map(() => 0);
  const fastestFirst = data.fortranOrder ? [...indices.keys()] : [...indices.keys()].reverse();
  for (let at = 0; at < count; at++) {
    const position = place(indices);
    if (position !== undefined)
      entries.add(position, numbers[complex ? 2 * at : at], complex ? numbers[2 * at + 1] : 0);
    for (const rank of fastestFirst) {
      if (++indices[rank] < data.shape[rank]) break;
      indices[rank] = 0;
    }
  }
  return entries.toTensor();
}

function mismatch(data: NpyArray): TensorFileError {
  return new TensorFileError(`its indices do not match its ${formatCount(product(data.shape))} values and its shape`);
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
