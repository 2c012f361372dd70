import { product } from '../tensors/tensor.js';
import { bitsFor, type Format } from './format.js';

/** A column per non-zero, and a pointer per row plus one. The first rank gives the rows, all others the columns. */
export const csr: Format = (args, { spans, nonZeros }) => {
  const pointerBits = args.pointer_bits ?? bitsFor(nonZeros + 1);
  const indexBits = args.index_bits ?? bitsFor(product(spans.length > 1 ? spans.slice(1) : spans));
  return {
    compressed: true,
    needs: 'count',
    elementBits: 0,
    nonZeroBits: indexBits,
    streamBits: (set) => set.nonZeros * indexBits + (set.rows() + 1) * pointerBits,
  };
};
