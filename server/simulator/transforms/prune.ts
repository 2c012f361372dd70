import { functions } from '../../../language/model/formula.js';
import type { Making } from '../tensors/making.js';
import type { Tensor } from '../tensors/tensor.js';
import { blocksOf, slicesOf, stridesOf, Walk, type Groups } from '../tensors/walk.js';
import { Largest } from './largest.js';
import { rewrite, scan, type Transformer } from './transform.js';

export const prune: Transformer = (input, { args: { density = 1, norm = 1 }, block }, making) => {
  const groups = blocksOf(input.shape, block ?? input.shape.map(() => 1));
  const largest = scoresOf(input, groups, norm, making);
  largest.choose(functions.round(density * groups.count));
  return keepOnly(input, groups.walk, largest.chosen, making);
};

/** A column is a slice along one rank, and a row is one place in all the other ranks. */
export const pruneTiles: Transformer = (input, { args }, making) => {
  const { shape } = input;
  const { density = 1, width = 1, along = shape.length - 1 } = args;
  const share = Math.sqrt(density);
  const columns = scoresOf(input, slicesOf(shape, along), 1, making);
  const keptColumns = functions.round(share * shape[along]);
  columns.choose(keptColumns);

  // The columns that are gone make one more tile, whose rows are never chosen.
  const tiles = Math.ceil(keptColumns / width);
  let passed = 0;
  const tileOf = Int32Array.from(columns.chosen, (isKept) => (isKept ? Math.floor(passed++ / width) : tiles));
  const rows = input.mask.size / shape[along];
  const strides = stridesOf(shape.with(along, 1));
  const walk = new Walk(shape, (rank, at) => (rank === along ? tileOf[at] : at * strides[rank] * (tiles + 1)));
  const segments = scoresOf(input, { count: rows * (tiles + 1), walk }, 1, making);
  for (let row = 0; row < rows; row++) segments.scores[row * (tiles + 1) + tiles] = -1;
  segments.choose(functions.round(share * rows * tiles));
  return keepOnly(input, walk, segments.chosen, making);
};

/** For each group, the sum of its magnitudes or, for the norm 2, of its squares. */
function scoresOf(input: Tensor, { count, walk }: Groups, norm: number, making: Making): Largest {
  const largest = new Largest(count);
  const { scores } = largest;
  scan(input, making, (chunk) => {
    const groups = walk.next(chunk.length);
    for (let place = 0; place < chunk.length; place++) {
      const value = chunk[place];
      scores[groups[place]] += norm === 2 ? value * value : Math.abs(value);
    }
  });
  return largest;
}

/** Zeroes the elements whose number in the walk is not marked. */
export function keepOnly(input: Tensor, walk: Walk, marks: Uint8Array, making: Making): Tensor {
  return rewrite(input, making, (chunk) => {
    const numbers = walk.next(chunk.length);
    for (let place = 0; place < chunk.length; place++) chunk[place] *= marks[numbers[place]];
  });
}
