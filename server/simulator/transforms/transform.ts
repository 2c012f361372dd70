import type { ValueTransform } from '../../../language/model/tensor-data.js';
import { CHUNK, readChunk } from '../tensors/builder.js';
import { checkFinite, fillTensor, type Making } from '../tensors/making.js';
import type { Tensor } from '../tensors/tensor.js';

/** The declaration of `making` has the shape of the input, which is within `limits.values`. */
export type Transformer = (input: Tensor, transform: ValueTransform, making: Making) => Tensor;

/** Shows the input to `visit` in order, a chunk at a time. */
export function scan(input: Tensor, making: Making, visit: (chunk: Float64Array) => void): void {
  const { size } = input.mask;
  const buffer = new Float64Array(Math.min(size, CHUNK));
  for (let from = 0; from < size; from += CHUNK) {
    const chunk = buffer.subarray(0, Math.min(CHUNK, size - from));
    making.checkpoint();
    readFinite(input, making, chunk, from);
    visit(chunk);
  }
}

/** The input as `edit` changes it, in order, a whole number of `slab` elements at a time. */
export function rewrite(input: Tensor, making: Making, edit: (chunk: Float64Array) => void, slab = 1): Tensor {
  const fill = (chunk: Float64Array, from: number): void => {
    readFinite(input, making, chunk, from);
    edit(chunk);
  };
  return fillTensor(making, fill, slab);
}

/** A file may hold anything, and what is not a number has no place in an order. */
function readFinite(input: Tensor, { declaration }: Making, chunk: Float64Array, from: number): void {
  readChunk(input, chunk, from);
  checkFinite(declaration, chunk, from);
}
