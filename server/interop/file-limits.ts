import { formatCount } from '../../language/format.js';
import { MAX_BIT_MASK_SIZE } from '../simulator/tensors/mask.js';
import { product } from '../simulator/tensors/tensor.js';
import { TensorFileError } from './tensor-file-error.js';

/** As many as NumPy allows. */
export const MAX_RANKS = 64;
/** The most that a buffer holds in the oldest Node that we support. */
const MAX_READ_BYTES = 2 ** 32 - 1;

export function checkRanks(ranks: number, line?: number): void {
  if (ranks <= MAX_RANKS) return;
  throw new TensorFileError(`it has ${formatCount(ranks)} ranks; the limit is ${MAX_RANKS}`, line);
}

export function checkDenseShape(shape: number[]): void {
  const elements = product(shape);
  if (elements <= MAX_BIT_MASK_SIZE) return;
  throw new TensorFileError(
    `it has ${formatCount(elements)} elements, and a dense array may have ${formatCount(MAX_BIT_MASK_SIZE)}`,
  );
}

export function checkReadSize(bytes: number): void {
  if (bytes <= MAX_READ_BYTES) return;
  throw new TensorFileError(`the tensor takes ${formatCount(bytes)} B, and must stay below 4 GiB. Save a part of it`);
}
