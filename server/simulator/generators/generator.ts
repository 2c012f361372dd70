import type { Call } from '../../../language/model/design.js';
import type { Making } from '../tensors/making.js';
import type { Mask } from '../tensors/mask.js';
import type { Tensor } from '../tensors/tensor.js';
import type { Random } from './random.js';

/**
 * Chooses where the non-zeros of a tensor lie. Before it makes anything, it calls `checkSize` with the number of
 * positions that it would list if the tensor is too large for a bit per element.
 */
export type Generator = (
  shape: readonly number[],
  args: Call['args'],
  random: Random,
  checkSize: (positions: number) => void,
) => Mask;

/** Draws a tensor element by element, and so only one that is within `limits.values`. */
export type ElementGenerator = (call: Call, random: Random, making: Making) => Tensor;
