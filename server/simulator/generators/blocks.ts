import { fillTensor, type Making } from '../tensors/making.js';
import { product, type Tensor } from '../tensors/tensor.js';
import { blockMajor, blocksOf, type Walk } from '../tensors/walk.js';
import type { ElementGenerator } from './generator.js';
import type { Random } from './random.js';

/** Every aligned block is all ones with the same chance. */
export const blocks: ElementGenerator = ({ args: { density = 1 }, block = [] }, random, making) => {
  const { count, walk } = blocksOf(making.declaration.shape, block);
  const kept = new Uint8Array(count);
  for (let place = 0; place < count; place++) kept[place] = Number(random.fraction() < density);
  return spread(kept, walk, making);
};

/** Every aligned block has one of `count` different patterns of n ones. */
export const patterns: ElementGenerator = ({ args: { n = 1, count = 1 }, block = [] }, random, making) => {
  const { shape } = making.declaration;
  const size = product(block);
  const drawn = new Set<number>();
  while (drawn.size < count) drawn.add(drawPattern(size, n, random));
  const choices = [...drawn];
  const kept = new Uint8Array(product(shape));
  for (let start = 0; start < kept.length; start += size) {
    const pattern = choices[random.below(count)];
    for (let place = 0; place < size; place++) kept[start + place] = (pattern >>> place) & 1;
  }
  return spread(kept, blockMajor(shape, block), making);
};

/** By Floyd's way of drawing a subset. */
function drawPattern(size: number, ones: number, random: Random): number {
  let pattern = 0;
  for (let choices = size - ones + 1; choices <= size; choices++) {
    const place = random.below(choices);
    pattern |= 1 << ((pattern >>> place) & 1 ? choices - 1 : place);
  }
  return pattern;
}

function spread(kept: Uint8Array, walk: Walk, making: Making): Tensor {
  return fillTensor(making, (chunk) => {
    const numbers = walk.next(chunk.length);
    for (let place = 0; place < chunk.length; place++) chunk[place] = kept[numbers[place]];
  });
}
