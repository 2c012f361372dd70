import { buildTensor } from '../tensors/builder.js';
import { BitMask, FullMask, maskOfBits, maskOfPositions, SparseMask, type Mask } from '../tensors/mask.js';
import { patternTensor, product, type Tensor } from '../tensors/tensor.js';
import { Walk } from '../tensors/walk.js';

type Move = (position: number) => number;

/** Rank i of the result is rank `order[i]` of the input. Values that are not held in full are looked up. */
export function permute(input: Tensor, order: readonly number[]): Tensor {
  const shape = order.map((rank) => input.shape[rank]);
  const { values, isPattern } = input;
  if (values) {
    const strides = order.map((rank) => product(input.shape.slice(rank + 1)));
    const sources = new Walk(shape, (rank, coordinate) => coordinate * strides[rank]);
    return buildTensor(shape, (chunk) => {
      const positions = sources.next(chunk.length);
      for (let place = 0; place < chunk.length; place++) chunk[place] = values[positions[place]];
    });
  }
  const inverse = order.map((_, rank) => order.indexOf(rank));
  const mask = movedMask(input.mask, moveBy(input.shape, order));
  if (isPattern) return patternTensor(shape, mask);
  const back = moveBy(shape, inverse);
  return { shape, mask, bytes: mask.bytes + input.bytes, valueAt: (position) => input.valueAt(back(position)) };
}

/** Where each position of `shape` goes. */
function moveBy(shape: readonly number[], order: readonly number[]): Move {
  const strides = shape.map((_, rank) => product(order.slice(order.indexOf(rank) + 1).map((later) => shape[later])));
  return (position) => {
    let moved = 0;
    for (let rank = shape.length - 1, rest = position; rank >= 0; rank--) {
      const coordinate = rest % shape[rank];
      moved += coordinate * strides[rank];
      rest = (rest - coordinate) / shape[rank];
    }
    return moved;
  };
}

function movedMask(mask: Mask, move: Move): Mask {
  if (mask instanceof FullMask) return mask;
  if (mask instanceof SparseMask) return maskOfPositions(mask.size, mask.positions.map(move).sort());
  const words = BitMask.allocate(mask.size);
  for (let position = mask.next(0); position < mask.size; position = mask.next(position + 1)) {
    const moved = move(position);
    words[moved >>> 5] |= 1 << (moved & 31);
  }
  return maskOfBits(mask.size, words);
}
