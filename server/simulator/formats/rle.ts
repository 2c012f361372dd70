import type { Format } from './format.js';

/** Each non-zero carries the number of zeros before it. Fillers, entries with a zero word, bridge long runs. */
export const rle: Format = ({ bits = 0 }, { wordBits }) => ({
  compressed: true,
  needs: 'pattern',
  elementBits: 0,
  nonZeroBits: bits,
  streamBits: (set) => set.nonZeros * bits + set.longGaps(2 ** bits) * (bits + wordBits),
});
