import { BitMask, FullMask, maskOfBits, maskOfPositions, type Mask } from './mask.js';

export interface Tensor {
  readonly shape: readonly number[];
  readonly mask: Mask;
  /** Roughly what it takes in memory, for caches. It grows when a lazy mask is made. */
  readonly bytes: number;
  /** Every element, in row-major order, if they are held so. */
  readonly values?: NumericArray;
  /** Its non-zeros are known to be all 1. */
  readonly isPattern?: boolean;
  /** The element at a row-major position. */
  valueAt(position: number): number;
}

export type NumericArray =
  Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

export function product(values: readonly number[]): number {
  return values.reduce((total, value) => total * value, 1);
}

/** A tensor whose non-zeros are all 1. */
export function patternTensor(shape: readonly number[], mask: Mask): Tensor {
  return {
    shape,
    mask,
    isPattern: true,
    get bytes() {
      return mask.bytes;
    },
    valueAt: (position) => Number(mask.has(position)),
  };
}

export function onesTensor(shape: readonly number[]): Tensor {
  return patternTensor(shape, new FullMask(product(shape)));
}

/** From every element, in row-major order. -0 is a zero, and NaN is not. */
export function denseTensor(shape: readonly number[], values: NumericArray): Tensor {
  const size = values.length;
  const words = BitMask.allocate(size);
  for (let start = 0; start < size; start += 32) {
    const end = Math.min(size, start + 32);
    let word = 0;
    for (let position = start; position < end; position++) word |= Number(values[position] !== 0) << (position & 31);
    words[start >>> 5] = word;
  }
  return valuedTensor(shape, maskOfBits(size, words), values);
}

/** `mask` must be that of the values. */
export function valuedTensor(shape: readonly number[], mask: Mask, values: NumericArray): Tensor {
  return { shape, mask, values, bytes: mask.bytes + values.byteLength, valueAt: (position) => values[position] };
}

/** From the non-zeros alone: their row-major positions, rising strictly, and their values, which default to 1. */
export function sparseTensor(shape: readonly number[], positions: Float64Array, values?: NumericArray): Tensor {
  const mask = maskOfPositions(product(shape), positions);
  if (!values) return patternTensor(shape, mask);
  const valueAt = (position: number): number => (mask.has(position) ? values[mask.count(0, position)] : 0);
  return { shape, mask, bytes: mask.bytes + values.byteLength, valueAt };
}
