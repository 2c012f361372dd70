import { BlockMask, type Blocks } from '../tensors/block-mask.js';
import { BitMask, FullMask, maskOfPositions } from '../tensors/mask.js';
import { product } from '../tensors/tensor.js';
import type { Generator } from './generator.js';
import type { Random } from './random.js';

/** Exactly n non-zeros, at random places, in every aligned block of m elements along one rank. */
export const nm: Generator = (shape, { n = 1, m = 1, along = shape.length - 1 }, random, checkSize) => {
  const size = product(shape);
  if (n === m) return new FullMask(size);
  if (n === 0) return maskOfPositions(size, new Float64Array(0));
  const blocks = { rank: along, length: m, nonZeros: n };
  return new BlockMask(size, blocks, () => {
    checkSize(size);
    return drawBlocks(size, product(shape.slice(along + 1)), blocks, random);
  });
};

/** `stride` lies between neighbours in a block. Each block's places come from Floyd's way of drawing a subset. */
function drawBlocks(size: number, stride: number, { length, nonZeros }: Blocks, random: Random): BitMask {
  const words = BitMask.allocate(size);
  for (let outer = 0; outer < size; outer += length * stride) {
    for (let first = outer; first < outer + stride; first++) {
      for (let choices = length - nonZeros + 1, taken = 0; choices <= length; choices++) {
        const drawn = Math.floor(((random.bits() >>> 0) * choices) / 2 ** 32);
        const place = (taken >>> drawn) & 1 ? choices - 1 : drawn;
        taken |= 1 << place;
        const position = first + place * stride;
        words[position >>> 5] |= 1 << (position & 31);
      }
    }
  }
  return new BitMask(size, words);
}
