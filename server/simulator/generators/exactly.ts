import { BitMask, FullMask, maskOfBits, maskOfPositions, prefersPositions } from '../tensors/mask.js';
import { product } from '../tensors/tensor.js';
import type { Generator } from './generator.js';
import type { Random } from './random.js';

/** Every set of `count` positions is as likely as any other. */
export const exactly: Generator = (shape, { count = 0 }, random, checkSize) => {
  const size = product(shape);
  if (count === size) return new FullMask(size);
  checkSize(count);
  // Both ways take the first different positions of one stream, so the choice between them changes no tensor.
  if (prefersPositions(size, count)) return maskOfPositions(size, drawPositions(size, count, random));
  const drawsZeros = count > size / 2;
  const words = BitMask.allocate(size);
  if (drawsZeros) words.fill(-1, 0, size >>> 5)[size >>> 5] = ~(-1 << (size & 31));
  for (let left = drawsZeros ? size - count : count; left > 0;) {
    const position = random.below(size);
    if (((words[position >>> 5] >>> position) & 1) !== Number(drawsZeros)) continue;
    words[position >>> 5] ^= 1 << position;
    left--;
  }
  return maskOfBits(size, words);
};

function drawPositions(size: number, count: number, random: Random): Float64Array {
  const positions = new Float64Array(count);
  for (let found = 0; found < count;) {
    for (let place = found; place < count; place++) positions[place] = random.below(size);
    positions.sort();
    found = 1;
    for (const position of positions) if (position > positions[found - 1]) positions[found++] = position;
  }
  return positions;
}
