import { BlockMask } from '../tensors/block-mask.js';
import type { Tensor } from '../tensors/tensor.js';

/** Row-major positions do not change. Blocks lie along a rank of the old shape, so only their bits carry over. */
export function reshape(input: Tensor, shape: readonly number[]): Tensor {
  const mask = input.mask instanceof BlockMask ? input.mask.bits : input.mask;
  const { values, isPattern } = input;
  return { shape, mask, values, isPattern, bytes: input.bytes, valueAt: (position) => input.valueAt(position) };
}
