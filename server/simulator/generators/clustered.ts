import { fillTensor } from '../tensors/making.js';
import { linesOf } from '../tensors/walk.js';
import type { ElementGenerator } from './generator.js';

/** Each line along a rank is a Markov chain with two states, which starts in its steady state. */
export const clustered: ElementGenerator = ({ args: { density = 1, length = 1, along } }, random, making) => {
  const { stride, slab } = linesOf(making.declaration.shape, along);
  // The chance of a non-zero after a zero, and after a non-zero.
  const after = density === 1 ? [1, 1] : [density / (1 - density) / length, 1 - 1 / length];
  const chances = Float64Array.from(after);
  const fill = (chunk: Float64Array): void => {
    for (let start = 0; start < chunk.length; start += slab) {
      for (let at = start; at < start + slab; at++) {
        const chance = at < start + stride ? density : chances[chunk[at - stride] | 0];
        chunk[at] = Number((random.bits() >>> 0) / 2 ** 32 < chance);
      }
    }
  };
  return fillTensor(making, fill, slab);
};
