import { BitMask } from '../../tensors/mask.js';

const known = new WeakMap<BitMask, Map<string, Int32Array>>();

/** 32 bits from any position on. */
export function bitsAt(words: Int32Array, position: number): number {
  const word = position >>> 5;
  const skipped = position & 31;
  return (words[word] >>> skipped) | ((words[word + 1] << 1) << (31 - skipped));
}

/**
 * The mask's bits with one rank moved last, so that stretches along it can be copied a word at a time. The rank has
 * `size` elements, which lie `stride` apart.
 */
export function rotatedWords(mask: BitMask, size: number, stride: number, tick: (work: number) => void): Int32Array {
  const byRank = known.get(mask) ?? new Map<string, Int32Array>();
  const words = byRank.get(`${size} ${stride}`) ?? rotate(mask, size, stride, tick);
  known.set(mask, byRank.set(`${size} ${stride}`, words));
  return words;
}

function rotate(
  { words: source, size: total }: BitMask,
  size: number,
  stride: number,
  tick: (work: number) => void,
): Int32Array {
  const target = BitMask.allocate(total);
  const block = new Int32Array(32);
  for (let base = 0; base < total; base += size * stride) {
    for (let column = 0; column < stride; column += 32) {
      for (let row = 0; row < size; row += 32) {
        const rows = Math.min(32, size - row);
        for (let at = 0; at < 32; at++) block[at] = at < rows ? bitsAt(source, base + (row + at) * stride + column) : 0;
        transpose(block);
        for (let at = 0; at < Math.min(32, stride - column); at++) {
          const position = base + (column + at) * size + row;
          target[position >>> 5] |= block[at] << (position & 31);
          target[(position >>> 5) + 1] |= (block[at] >>> 1) >>> (31 - (position & 31));
        }
        tick(3);
      }
    }
  }
  return target;
}

/** Mirrors 32 x 32 bits in their diagonal, by swapping ever smaller squares across it. */
function transpose(block: Int32Array): void {
  for (let half = 16, lower = 0xffff; half > 0; half >>= 1, lower ^= lower << half) {
    for (let row = 0; row < 32; row = (row + half + 1) & ~half) {
      const differing = ((block[row] >>> half) ^ block[row + half]) & lower;
      block[row] ^= differing << half;
      block[row + half] ^= differing;
    }
  }
}
