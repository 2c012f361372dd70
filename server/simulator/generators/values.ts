import { functions } from '../../../language/model/formula.js';
import { fillTensor } from '../tensors/making.js';
import { laplaceDraw, normalDraw } from './distributions.js';
import type { ElementGenerator } from './generator.js';

// Single precision is what real weights have, and halves the memory.

export const normal: ElementGenerator = ({ args: { mean = 0, sigma = 1 } }, random, making) =>
  fillTensor(making, (chunk) => {
    for (let place = 0; place < chunk.length; place++) chunk[place] = Math.fround(mean + sigma * normalDraw(random));
  });

export const laplace: ElementGenerator = ({ args: { mean = 0, scale = 1 } }, random, making) =>
  fillTensor(making, (chunk) => {
    for (let place = 0; place < chunk.length; place++) chunk[place] = Math.fround(mean + scale * laplaceDraw(random));
  });

export const between: ElementGenerator = ({ args: { low = 0, high = 1, step } }, random, making) => {
  if (step === undefined) {
    return fillTensor(making, (chunk) => {
      for (let place = 0; place < chunk.length; place++) {
        chunk[place] = low + (high - low) * (((random.bits() >>> 9) + 0.5) / 2 ** 23);
      }
    });
  }
  const count = functions.floor((high - low) / step) + 1;
  // Rounding must not turn the zero among -0.3, -0.2 and so on into a non-zero.
  const zero = functions.floor(-low / step) === functions.ceil(-low / step) ? functions.floor(-low / step) : -1;
  return fillTensor(making, (chunk) => {
    for (let place = 0; place < chunk.length; place++) {
      const steps = random.below(count);
      chunk[place] = steps === zero ? 0 : low + step * steps;
    }
  });
};
