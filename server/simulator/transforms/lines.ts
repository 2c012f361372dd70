// Transforms that work on each line along one rank.
import { BlockMask } from '../tensors/block-mask.js';
import type { Making } from '../tensors/making.js';
import { BitMask } from '../tensors/mask.js';
import type { Tensor } from '../tensors/tensor.js';
import { linesOf, type Lines } from '../tensors/walk.js';
import { Largest } from './largest.js';
import { rewrite, type Transformer } from './transform.js';

export const pruneNm: Transformer = (input, { args: { n = 1, m = 1, along = input.shape.length - 1 } }, making) => {
  const lines = linesOf(input.shape, along);
  const fits = lines.length % m === 0;
  const shortest = fits ? { ...lines, length: m, slab: m * lines.stride } : lines;
  const pruned = chooseInBlocks(input, shortest, n, m, 'magnitudes', making);
  // If no block has fewer than n non-zeros, whole blocks can be counted without a look.
  const { mask } = pruned;
  if (!fits || !(mask instanceof BitMask) || n === 0 || mask.nonZeros !== (mask.size / m) * n) return pruned;
  return { ...pruned, mask: new BlockMask(mask.size, { rank: along, length: m, nonZeros: n }, () => mask) };
};

export const topk: Transformer = (input, { args: { k = 1, along } }, making) => {
  const lines = linesOf(input.shape, along);
  return chooseInBlocks(input, lines, k, lines.length, 'marks', making);
};

/** Keeps the n largest magnitudes of every m, or marks the n greatest values. */
function chooseInBlocks(
  input: Tensor,
  { length, stride, slab }: Lines,
  n: number,
  m: number,
  result: 'magnitudes' | 'marks',
  making: Making,
): Tensor {
  const largest = new Largest(Math.min(m, length));
  const { scores, chosen } = largest;
  const marks = result === 'marks';
  const edit = (chunk: Float64Array): void => {
    for (let start = 0; start < chunk.length; start += slab) {
      for (let passed = 0; passed < length; passed += m) {
        const size = Math.min(m, length - passed);
        for (let first = start + passed * stride, end = first + stride; first < end; first++) {
          for (let place = 0, at = first; place < size; place++, at += stride) {
            scores[place] = marks ? chunk[at] : Math.abs(chunk[at]);
          }
          largest.choose(n, size);
          for (let place = 0, at = first; place < size; place++, at += stride) {
            chunk[at] = marks ? chosen[place] : chosen[place] * chunk[at];
          }
        }
      }
    }
  };
  return rewrite(input, making, edit, slab);
}

export const differences: Transformer = (input, { args: { along } }, making) => {
  const { stride, slab } = linesOf(input.shape, along);
  const edit = (chunk: Float64Array): void => {
    for (let start = 0; start < chunk.length; start += slab) {
      for (let at = start + slab - 1; at >= start + stride; at--) chunk[at] -= chunk[at - stride];
    }
  };
  return rewrite(input, making, edit, slab);
};

/** An autoregressive filter of the first order. */
export const smooth: Transformer = (input, { args: { correlation = 0, along } }, making) => {
  const { stride, slab } = linesOf(input.shape, along);
  const fresh = Math.sqrt(1 - correlation * correlation);
  const edit = (chunk: Float64Array): void => {
    for (let start = 0; start < chunk.length; start += slab) {
      for (let at = start + stride; at < start + slab; at++) {
        chunk[at] = correlation * chunk[at - stride] + fresh * chunk[at];
      }
    }
  };
  return rewrite(input, making, edit, slab);
};
