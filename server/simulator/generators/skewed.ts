import { FullMask } from '../tensors/mask.js';
import { product } from '../tensors/tensor.js';
import type { Generator } from './generator.js';
import { Scatter } from './scatter.js';

/** Each slice along one rank has a density of its own, drawn evenly around the mean. */
export const skewed: Generator = (shape, { density = 1, spread = 1, along = 0 }, random, checkSize) => {
  const size = product(shape);
  if (density === 1) return new FullMask(size);
  checkSize(size * density);
  const reach = spread * Math.min(density, 1 - density);
  const densities = Float64Array.from({ length: shape[along] }, () => density + reach * (2 * random.fraction() - 1));
  const stretch = product(shape.slice(along + 1));
  const scatter = new Scatter(size, density, random);
  if (stretch >= 32) {
    for (let from = 0, slice = 0; from < size; from += stretch, slice = (slice + 1) % densities.length) {
      scatter.fill(from, from + stretch, densities[slice]);
    }
  } else {
    // Short stretches would cost a draw each, however sparse: draw at the top density, then thin out.
    const top = density + reach;
    scatter.fill(0, size, top, (at) => random.fraction() * top < densities[Math.floor(at / stretch) % shape[along]]);
  }
  return scatter.finish();
};
