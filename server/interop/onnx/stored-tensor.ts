import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve, sep, win32 } from 'node:path';
import { formatCount } from '../../../language/format.js';
import { MAX_BIT_MASK_SIZE } from '../../simulator/tensors/mask.js';
import { product, type NumericArray } from '../../simulator/tensors/tensor.js';
import { withFile } from '../byte-source.js';
import { quote, TensorFileError } from '../tensor-file-error.js';
import { DOUBLE, FLOAT, INT64, onnxTypes, type OnnxType } from './element-types.js';
import type { StoredTensor } from './model.js';
import { Wire } from './wire.js';

/** The model is sound, but does not give the elements of this tensor. */
export class NoValues extends TensorFileError {}

/** It gives only the shape of these weights, so it cannot be run either. */
export class Placeholder extends NoValues {}

/** Of a tensor that takes more room than its part of the file. */
export const MAX_EXPANDED_ELEMENTS = 2 ** 26;

/** Checks that the elements are all there, and gives the way to read them. */
export function openStored(modelPath: string, tensor: StoredTensor): () => NumericArray {
  const type = onnxTypes[tensor.type];
  if (!type) throw new NoValues(`the tensor ${quote(tensor.name)} has element type ${tensor.type}, which is not read`);
  if (tensor.sparse) return openSparse(modelPath, tensor, tensor.sparse);
  const count = product(tensor.shape);
  const needed = Math.ceil((count * type.bits) / 8);
  const { path, start, end } = tensor.external
    ? externalSpan(modelPath, tensor, needed)
    : { path: modelPath, ...(tensor.raw ?? tensor.message) };
  const listed = !tensor.external && !tensor.raw;
  if (listed) withFile(path, (source) => checkListed(new Wire(source), tensor, type));
  else if (end - start !== needed) {
    throw wrongSize(tensor, `needs ${formatCount(needed)} B, but has ${formatCount(end - start)} B`);
  }
  if (count > MAX_BIT_MASK_SIZE) throw wrongSize(tensor, `has more than ${formatCount(MAX_BIT_MASK_SIZE)} elements`);
  return () =>
    withFile(path, (source) =>
      listed ? readListed(new Wire(source), tensor, type) : type.decode(source.read(start, needed), count),
    );
}

/** The file that holds a tensor's external data. A model cannot name one outside its own folder. */
export function externalFile(modelPath: string, tensor: StoredTensor): string {
  const location = tensor.external?.get('location') ?? '';
  const refusal = new TensorFileError(
    `the external data of ${quote(tensor.name)} is at ${quote(location)}, which is not a file in the model's folder`,
  );
  const folder = dirname(resolve(modelPath));
  const path = resolve(folder, location.replaceAll('\\', '/'));
  if (location.includes('\0') || win32.isAbsolute(location) || !isInside(folder, path)) throw refusal;
  if (!existsSync(path)) throw new Placeholder(`the file of external data ${quote(location)} is missing`);
  // Download caches link both the model and its data into one other folder.
  const homes = [realpathSync(folder), dirname(realpathSync(modelPath))];
  if (!homes.some((home) => isInside(home, realpathSync(path))) || !statSync(path).isFile()) throw refusal;
  return path;
}

function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '' && way.split(sep)[0] !== '..' && !isAbsolute(way);
}

function externalSpan(
  modelPath: string,
  tensor: StoredTensor,
  needed: number,
): { path: string; start: number; end: number } {
  const path = externalFile(modelPath, tensor);
  const bytesIn = (key: string): number => {
    const text = tensor.external?.get(key) ?? '0';
    if (/^\d{1,15}$/.test(text)) return Number(text);
    throw new TensorFileError(`the external data of ${quote(tensor.name)} has the invalid ${key} ${quote(text)}`);
  };
  const start = bytesIn('offset');
  const end = start + (bytesIn('length') || needed);
  const { size } = statSync(path);
  if (end <= size) return { path, start, end };
  throw new TensorFileError(
    `its external data is truncated: ${quote(tensor.name)} ends at byte ${formatCount(end)} ` +
      `of ${quote(tensor.external?.get('location') ?? '')}, which has ${formatCount(size)}`,
  );
}

/** Where float_data and its kin hold a type. Those narrower than 32 bits are listed as their bit patterns. */
function listOf(tensor: StoredTensor, type: OnnxType): { field: number; entries: number; floatBytes?: 4 | 8 } {
  const entries = Math.ceil(product(tensor.shape) * Math.min(1, type.bits / 8));
  if (tensor.type === FLOAT) return { field: 4, entries, floatBytes: 4 };
  if (tensor.type === DOUBLE) return { field: 10, entries, floatBytes: 8 };
  return { field: tensor.type === INT64 ? 7 : type.bits >= 32 && type.range?.[0] === 0 ? 11 : 5, entries };
}

function checkListed(wire: Wire, tensor: StoredTensor, type: OnnxType): void {
  const { field, entries, floatBytes } = listOf(tensor, type);
  let found = 0;
  wire.fields(tensor.message, (number) => {
    if (number !== field) return;
    if (floatBytes) found += (wire.end - wire.start) / floatBytes;
    else wire.integers(() => found++);
  });
  if (found === entries) return;
  throw wrongSize(tensor, `needs ${formatCount(entries)} numbers, but has ${formatCount(found)}`);
}

function readListed(wire: Wire, tensor: StoredTensor, type: OnnxType): NumericArray {
  const { field, entries, floatBytes } = listOf(tensor, type);
  const wide = tensor.type === FLOAT ? Float32Array : Float64Array;
  const values = new (type.bits <= 8 ? Uint8Array : type.bits === 16 ? Uint16Array : wide)(entries);
  const unsigned = type.bits === 64 && type.range?.[0] === 0;
  let at = 0;
  const take = (value: number): void => void (values[at++] = unsigned && value < 0 ? value + 2 ** 64 : value);
  wire.fields(tensor.message, (number) => {
    if (number !== field) return;
    if (floatBytes) wire.floats(floatBytes, take);
    else wire.integers(take);
  });
  return type.bits >= 32 ? values : type.decode(Buffer.from(values.buffer), product(tensor.shape));
}

function openSparse(
  modelPath: string,
  tensor: StoredTensor,
  parts: NonNullable<StoredTensor['sparse']>,
): () => NumericArray {
  const { shape } = tensor;
  if (product(shape) > MAX_EXPANDED_ELEMENTS) {
    throw wrongSize(tensor, `is sparse, and has more than ${formatCount(MAX_EXPANDED_ELEMENTS)} elements`);
  }
  const [readValues, readIndices] = [openStored(modelPath, parts.values), openStored(modelPath, parts.indices)];
  const sizes = parts.indices.shape.length === 1 ? [product(shape)] : shape;
  if (product(parts.indices.shape) !== product(parts.values.shape) * sizes.length) {
    throw wrongSize(tensor, 'does not have an index for each value');
  }
  return () => {
    const indices = readIndices();
    const dense = new (tensor.type === FLOAT ? Float32Array : Float64Array)(product(shape));
    readValues().forEach((value, entry) => {
      const position = sizes.reduce((outer, size, rank) => {
        const index = indices[entry * sizes.length + rank];
        if (!(index >= 0 && index < size)) throw wrongSize(tensor, `has no place for the index ${index}`);
        return outer * size + index;
      }, 0);
      dense[position] = value;
    });
    return dense;
  };
}

function wrongSize({ name, shape }: StoredTensor, fault: string): TensorFileError {
  return new TensorFileError(`the tensor ${quote(name)} of shape [${shape.join(', ')}] ${fault}`);
}
