/** Which elements of a tensor are non-zero. Positions are row-major. */
export interface Mask {
  readonly size: number;
  readonly nonZeros: number;
  readonly bytes: number;
  has(position: number): boolean;
  /** Non-zeros from `from` up to `to`. */
  count(from: number, to: number): number;
  /** The first non-zero at or after `from`, or `size` if there is none. */
  next(from: number): number;
}

export function popcount(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export class FullMask implements Mask {
  readonly nonZeros: number;
  readonly bytes = 0;

  constructor(readonly size: number) {
    this.nonZeros = size;
  }

  has(): boolean {
    return true;
  }

  count(from: number, to: number): number {
    return to - from;
  }

  next(from: number): number {
    return from;
  }
}

/** Positions must fit the 32-bit shifts below. */
export const MAX_BIT_MASK_SIZE = 2 ** 31 - 64;

/** A bit per element, with a running count per word so that any range is counted in constant time. */
export class BitMask implements Mask {
  readonly nonZeros: number;
  readonly bytes: number;
  private readonly before: Int32Array;

  /** `words` comes from `BitMask.allocate`. */
  constructor(
    readonly size: number,
    readonly words: Int32Array,
  ) {
    this.before = new Int32Array(words.length);
    let total = 0;
    for (let word = 0; word < words.length; word++) {
      this.before[word] = total;
      total += popcount(words[word]);
    }
    this.nonZeros = total;
    this.bytes = 2 * words.byteLength;
  }

  /** Has a spare word, so that reads at the very end need no special case. */
  static allocate(size: number): Int32Array {
    return new Int32Array((size >>> 5) + 2);
  }

  has(position: number): boolean {
    return ((this.words[position >>> 5] >>> (position & 31)) & 1) === 1;
  }

  count(from: number, to: number): number {
    return this.countBefore(to) - this.countBefore(from);
  }

  next(from: number): number {
    let word = from >>> 5;
    let bits = this.words[word] & (-1 << (from & 31));
    while (bits === 0) {
      if (++word >= this.words.length) return this.size;
      bits = this.words[word];
    }
    return word * 32 + 31 - Math.clz32(bits & -bits);
  }

  private countBefore(position: number): number {
    const word = position >>> 5;
    return this.before[word] + popcount(this.words[word] & ~(-1 << (position & 31)));
  }
}

/** The sorted positions of the non-zeros, for tensors that are almost all zero. */
export class SparseMask implements Mask {
  readonly nonZeros: number;
  readonly bytes: number;
  /** Where each equal stretch of positions starts in `positions`, which keeps searches short. */
  private readonly buckets: Int32Array;
  private readonly bucketSize: number;

  constructor(
    readonly size: number,
    readonly positions: Float64Array,
  ) {
    this.nonZeros = positions.length;
    this.bucketSize = Math.ceil((size + 1) / (positions.length + 1));
    this.buckets = new Int32Array(positions.length + 3);
    for (const position of positions) this.buckets[Math.floor(position / this.bucketSize) + 1]++;
    for (let bucket = 1; bucket < this.buckets.length; bucket++) this.buckets[bucket] += this.buckets[bucket - 1];
    this.bytes = positions.byteLength + this.buckets.byteLength;
  }

  has(position: number): boolean {
    return this.next(position) === position;
  }

  count(from: number, to: number): number {
    return this.countBefore(to) - this.countBefore(from);
  }

  next(from: number): number {
    const found = this.countBefore(from);
    return found < this.nonZeros ? this.positions[found] : this.size;
  }

  countBefore(position: number): number {
    const bucket = Math.floor(position / this.bucketSize);
    let low = this.buckets[bucket];
    let high = this.buckets[bucket + 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.positions[middle] < position) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** Bits are quicker to combine, so positions are only used where a tensor is both large and nearly empty. */
export function prefersPositions(size: number, nonZeros: number): boolean {
  return size > MAX_BIT_MASK_SIZE || (size > 2 ** 22 && nonZeros < size / 512);
}

export function positionsOf(mask: Mask): Float64Array {
  if (mask instanceof SparseMask) return mask.positions;
  const positions = new Float64Array(mask.nonZeros);
  for (let found = 0, position = -1; found < positions.length; found++) {
    positions[found] = position = mask.next(position + 1);
  }
  return positions;
}

/** `positions` must rise strictly. */
export function maskOfPositions(size: number, positions: Float64Array): Mask {
  if (positions.length === size) return new FullMask(size);
  if (prefersPositions(size, positions.length)) return new SparseMask(size, positions);
  const words = BitMask.allocate(size);
  for (const position of positions) words[position >>> 5] |= 1 << (position & 31);
  return new BitMask(size, words);
}

/** `words` comes from `BitMask.allocate`, and has no bit set at or after `size`. */
export function maskOfBits(size: number, words: Int32Array): Mask {
  const mask = new BitMask(size, words);
  if (mask.nonZeros === size) return new FullMask(size);
  return prefersPositions(size, mask.nonZeros) ? new SparseMask(size, positionsOf(mask)) : mask;
}
