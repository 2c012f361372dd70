import { formatCount } from '../../language/format.js';
import { denseTensor, product, type NumericArray, type Tensor } from '../simulator/tensors/tensor.js';
import { startsWith, type ByteSource } from './byte-source.js';
import { checkDenseShape, checkRanks } from './file-limits.js';
import { elementType, moduli, type ElementType } from './npy-types.js';
import type { TensorReader } from './tensor-reader.js';
import { HOW_TO_EXPORT, quote, TensorFileError } from './tensor-file-error.js';

export const NPY_MAGIC = '\x93NUMPY';
const MAX_HEADER_BYTES = 2 ** 14;

interface Header {
  descr: string;
  fortranOrder: boolean;
  shape: number[];
  dataOffset: number;
}

export function npyReader(source: ByteSource): TensorReader {
  const array = openNpy(source);
  const { shape } = array;
  const read = (): Tensor => {
    const stored = array.type.complex ? moduli(array.values()) : array.values();
    return denseTensor(shape, array.fortranOrder ? toRowMajor(shape, stored) : stored);
  };
  return { shape, dtype: array.type.name, read };
}

export interface NpyArray {
  shape: number[];
  fortranOrder: boolean;
  type: ElementType;
  /** In the order of the file. */
  values(): NumericArray;
}

/** Reads the header, and checks it against the size of the file. */
export function openNpy(source: ByteSource): NpyArray {
  const { descr, fortranOrder, shape, dataOffset } = readHeader(source);
  const type = elementType(descr);
  checkRanks(shape.length);
  const needed = product(shape) * type.bytes;
  const present = source.size - dataOffset;
  if (present !== needed) {
    throw new TensorFileError(
      `${present < needed ? 'it is truncated' : 'it is longer than its header says'}: shape [${shape.join(', ')}] ` +
        `at ${type.bytes} B an element needs ${formatCount(needed)} B, but ${formatCount(present)} B follow the header`,
    );
  }
  checkDenseShape(shape);
  return { shape, fortranOrder, type, values: () => type.decode(source.read(dataOffset, needed)) };
}

/** The content of an array that holds one ASCII string, as bytes or as UTF-32. */
export function readNpyString(source: ByteSource): string {
  return source.read(readHeader(source).dataOffset, 256).toString('latin1').replaceAll('\0', '');
}

function readHeader(source: ByteSource): Header {
  const start = source.read(0, 12);
  if (start.length < 12) throw truncatedHeader();
  if (!startsWith(start, NPY_MAGIC)) throw new TensorFileError(`it is not a NumPy array. ${HOW_TO_EXPORT}`);
  const version = start[6];
  if (version < 1 || version > 3) throw new TensorFileError(`.npy version ${version} is unknown; 1 to 3 are read`);
  const [offset, length] = version === 1 ? [10, start.readUInt16LE(8)] : [12, start.readUInt32LE(8)];
  if (offset + length > source.size) throw truncatedHeader();
  const text = source.read(offset, Math.min(length, MAX_HEADER_BYTES)).toString(version === 3 ? 'utf8' : 'latin1');
  return { ...parseDictionary(text), dataOffset: offset + length };
}

/** The header is a Python literal with three keys in any order. Python 2 wrote sizes as `3L`. */
function parseDictionary(text: string): Omit<Header, 'dataOffset'> {
  if (/['"]descr['"]\s*:\s*\[/.test(text)) {
    throw new TensorFileError(`it holds records with named fields, not numbers. ${HOW_TO_EXPORT}`);
  }
  const descr = /['"]descr['"]\s*:\s*['"]([^'"]*)['"]/.exec(text)?.[1];
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(text)?.[1];
  const sizes = /['"]shape['"]\s*:\s*\(([^)]*)\)/
    .exec(text)?.[1]
    .split(',')
    .map((size) => size.trim());
  if (sizes?.at(-1) === '') sizes.pop();
  if (descr === undefined || order === undefined || !sizes?.every((size) => /^\d{1,15}L?$/.test(size))) {
    throw new TensorFileError(`its header does not give a valid descr, fortran_order and shape: ${quote(text.trim())}`);
  }
  return { descr, fortranOrder: order === 'True', shape: sizes.map((size) => parseInt(size, 10)) };
}

function truncatedHeader(): TensorFileError {
  return new TensorFileError('it is truncated: it ends inside its header');
}

function toRowMajor(shape: number[], stored: NumericArray): NumericArray {
  const values = stored.slice();
  const strides = shape.map((_, rank) => product(shape.slice(0, rank)));
  let position = 0;
  const copy = (rank: number, from: number): void => {
    const stride = strides[rank];
    const end = from + shape[rank] * stride;
    if (rank === shape.length - 1) for (let at = from; at < end; at += stride) values[position++] = stored[at];
    else for (let at = from; at < end; at += stride) copy(rank + 1, at);
  };
  if (shape.length > 1 && stored.length > 0) copy(0, 0);
  return values;
}
