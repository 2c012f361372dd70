import { product } from '../tensors/tensor.js';
import { blockMajor } from '../tensors/walk.js';
import { Largest } from './largest.js';
import { keepOnly } from './prune.js';
import { scan, type Transformer } from './transform.js';

/** A pattern has a bit for each element of a block. Of equally common or equally good ones, the first wins. */
export const prunePatterns: Transformer = (input, { args: { n = 1, count = 1 }, block = [] }, making) => {
  const size = product(block);
  const walk = blockMajor(input.shape, block);
  const squares = new Float64Array(input.mask.size);
  scan(input, making, (chunk) => {
    const positions = walk.next(chunk.length);
    for (let place = 0; place < chunk.length; place++) squares[positions[place]] = chunk[place] * chunk[place];
  });
  const common = commonest(squares, size, n).slice(0, count);
  const places = Uint8Array.from(
    common.flatMap((pattern) => [...Array(size).keys()].filter((at) => (pattern >>> at) & 1)),
  );

  const marks = new Uint8Array(squares.length);
  for (let start = 0; start < squares.length; start += size) {
    if (start % (1024 * size) === 0) making.checkpoint();
    let best = 0;
    for (let first = 0, most = -1; first < places.length; first += n) {
      let kept = 0;
      for (let one = first; one < first + n; one++) kept += squares[start + places[one]];
      if (kept <= most) continue;
      most = kept;
      best = first;
    }
    for (let one = best; one < best + n; one++) marks[start + places[one]] = 1;
  }
  return keepOnly(input, walk, marks, making);
};

/** The patterns of the n largest elements of each block, the commonest first. */
function commonest(squares: Float64Array, size: number, n: number): number[] {
  const largest = new Largest(size);
  const uses = new Map<number, number>();
  for (let start = 0; start < squares.length; start += size) {
    for (let place = 0; place < size; place++) largest.scores[place] = squares[start + place];
    largest.choose(n);
    let pattern = 0;
    for (let place = 0; place < size; place++) pattern |= largest.chosen[place] << place;
    uses.set(pattern, (uses.get(pattern) ?? 0) + 1);
  }
  return [...uses].sort((a, b) => b[1] - a[1]).map(([pattern]) => pattern);
}
