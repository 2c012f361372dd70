import { FullMask } from '../tensors/mask.js';
import { product } from '../tensors/tensor.js';
import type { Generator } from './generator.js';
import { Scatter } from './scatter.js';

/** Every element is non-zero with the same chance. */
export const uniform: Generator = (shape, { density = 1 }, random, checkSize) => {
  const size = product(shape);
  if (density === 1) return new FullMask(size);
  checkSize(size * density);
  const scatter = new Scatter(size, density, random);
  scatter.fill(0, size, density);
  return scatter.finish();
};
