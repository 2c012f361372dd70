import { FullMask } from '../tensors/mask.js';
import { product } from '../tensors/tensor.js';
import { exponential, normalDraw } from './distributions.js';
import type { Generator } from './generator.js';
import type { Random } from './random.js';
import { Scatter } from './scatter.js';

/** Each slice along one rank has a density of its own, drawn evenly around the mean or else log-normally. */
export const skewed: Generator = (shape, { density = 1, spread = 1, per = 0, sigma }, random, checkSize) => {
  const size = product(shape);
  if (density === 1) return new FullMask(size);
  checkSize(size * density);
  const reach = spread * Math.min(density, 1 - density);
  const densities =
    sigma === undefined
      ? Float64Array.from({ length: shape[per] }, () => density + reach * (2 * random.fraction() - 1))
      : logNormalDensities(shape[per], density, sigma, random);
  const stretch = product(shape.slice(per + 1));
  const scatter = new Scatter(size, density, random);
  if (stretch >= 32) {
    for (let from = 0, slice = 0; from < size; from += stretch, slice = (slice + 1) % densities.length) {
      scatter.fill(from, from + stretch, densities[slice]);
    }
  } else {
    // Short stretches would cost a draw each, however sparse: draw at the top density, then thin out.
    const top = sigma === undefined ? density + reach : densities.reduce((a, b) => Math.max(a, b));
    scatter.fill(0, size, top, (at) => random.fraction() * top < densities[Math.floor(at / stretch) % shape[per]]);
  }
  return scatter.finish();
};

/** Scaled so that their mean is `density`, although none may exceed 1. */
function logNormalDensities(count: number, density: number, sigma: number, random: Random): Float64Array {
  const weights = Float64Array.from({ length: count }, () => exponential(sigma * normalDraw(random))).sort();
  const sums = new Float64Array(count + 1);
  weights.forEach((weight, place) => (sums[place + 1] = sums[place] + weight));
  // The heaviest slices are full, and the others share what is left.
  let open = count;
  const scale = (): number => (density * count - (count - open)) / sums[open];
  while (open > 1 && scale() * weights[open - 1] > 1) open--;
  const densities = weights.map((weight) => Math.min(1, weight * scale()));
  for (let last = count - 1; last > 0; last--) {
    const other = random.below(last + 1);
    [densities[last], densities[other]] = [densities[other], densities[last]];
  }
  return densities;
}
