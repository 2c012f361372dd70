import { BitMask, popcount, type Mask } from '../../tensors/mask.js';

/** Cuts a mask into stretches of one length: for each number of non-zeros but 0, how many stretches have it. */
export function stretchesByNonZeros(mask: Mask, length: number): Map<number, number> {
  const few = new Float64Array(Math.min(length, 64) + 1);
  const stretches = new Map<number, number>();
  if (mask instanceof BitMask && 32 % length === 0) {
    const { words } = mask;
    const ones = -1 >>> (32 - length);
    for (let at = 0; at < words.length; at++) {
      for (let bit = 0; bit < 32; bit += length) few[popcount((words[at] >>> bit) & ones)]++;
    }
  } else {
    for (let position = mask.next(0); position < mask.size;) {
      const end = (Math.floor(position / length) + 1) * length;
      const nonZeros = mask.count(position, end);
      if (nonZeros < few.length) few[nonZeros]++;
      else stretches.set(nonZeros, (stretches.get(nonZeros) ?? 0) + 1);
      position = mask.next(end);
    }
  }
  few.forEach((count, nonZeros) => count > 0 && nonZeros > 0 && stretches.set(nonZeros, count));
  return stretches;
}
