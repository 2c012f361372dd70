import type { Format } from './format.js';

/** Each non-zero carries the number of zeros before it. Longer runs are bridged by fillers: entries with a zero word. */
export const rle: Format = ({ bits = 0 }, { wordBits }) => ({
  compressed: true,
  elementBits: 0,
  nonZeroBits: bits,
  streamBits: (set) => set.longGaps(2 ** bits) * (bits + wordBits),
});
