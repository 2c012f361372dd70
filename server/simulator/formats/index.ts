import type { KeptTile, Nest } from '../nest.js';
import { product, type Tensor } from '../tensors/tensor.js';
import { bitmask } from './bitmask.js';
import { coo } from './coo.js';
import { csr } from './csr.js';
import { dense } from './dense.js';
import type { Encoding, Format } from './format.js';
import { rle } from './rle.js';

export const formats: Record<string, Format> = { dense, bitmask, rle, csr, coo };

/** Bits per word of a tensor in one memory. */
export function wordBitsOf(nest: Nest, { tensor, format }: Pick<KeptTile, 'tensor' | 'format'>): number {
  return format.wordBits ?? nest.mapping.workload.tensors[tensor].wordBits ?? 0;
}

/** For tiles whose ranges are at most `extents` long. */
export function encodingOf(
  nest: Nest,
  keep: Pick<KeptTile, 'tensor' | 'format'>,
  extents: readonly number[],
  tensor: Tensor,
): Encoding {
  const wordBits = wordBitsOf(nest, keep);
  const [access, ...others] = nest.accessesOf(keep.tensor);
  const spans = access.subscripts.map(({ terms }, rank) => {
    const reach = terms.map((term) => Math.abs(term.coefficient) * (extents[term.index] - 1));
    const span = reach.reduce((a, b) => a + b, 1);
    // Two uses of a tensor can lie anywhere in it.
    return others.length > 0 ? tensor.shape[rank] : Math.min(span, tensor.shape[rank]);
  });
  const nonZeros = Math.min(product(spans), tensor.mask.nonZeros);
  return formats[keep.format.name](keep.format.args, { spans, nonZeros, wordBits });
}
