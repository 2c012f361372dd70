import { product, sparseTensor, type Tensor } from '../simulator/tensors/tensor.js';
import { TensorFileError } from './tensor-file-error.js';

export type ValueKind = 'pattern' | 'real' | 'complex';

export function checkSparseShape(shape: number[], line?: number): void {
  if (!shape.every((size) => Number.isInteger(size) && size >= 0)) {
    throw new TensorFileError(`its shape [${shape.join(', ')}] is not made of whole numbers`, line);
  }
  if (!Number.isSafeInteger(product(shape))) {
    throw new TensorFileError(`its shape [${shape.join(', ')}] has more than 2^53 elements`, line);
  }
}

/** Gathers entries in any order. Those at one position add up, and a sum of zero is no entry. */
export class EntryList {
  private count = 0;
  private readonly positions: Float64Array;
  private readonly real?: Float64Array;
  private readonly imaginary?: Float64Array;

  constructor(
    private readonly shape: number[],
    capacity: number,
    kind: ValueKind,
  ) {
    this.positions = new Float64Array(capacity);
    if (kind !== 'pattern') this.real = new Float64Array(capacity);
    if (kind === 'complex') this.imaginary = new Float64Array(capacity);
  }

  add(position: number, real: number, imaginary: number): void {
    if (this.real) this.real[this.count] = real;
    if (this.imaginary) this.imaginary[this.count] = imaginary;
    this.positions[this.count++] = position;
  }

  toTensor(): Tensor {
    const { count, positions, real, imaginary } = this;
    const order = sortedOrder(positions.subarray(0, count), product(this.shape));
    const keptPositions = new Float64Array(count);
    const keptValues = real && new Float64Array(count);
    let kept = 0;
    for (let at = 0; at < count;) {
      const position = positions[order[at]];
      let realSum = 0;
      let imaginarySum = 0;
      for (; at < count && positions[order[at]] === position; at++) {
        realSum += real ? real[order[at]] : 1;
        if (imaginary) imaginarySum += imaginary[order[at]];
      }
      const value = imaginary ? Math.hypot(realSum, imaginarySum) : realSum;
      if (value === 0) continue;
      if (keptValues) keptValues[kept] = value;
      keptPositions[kept++] = position;
    }
    return sparseTensor(this.shape, keptPositions.slice(0, kept), keptValues?.slice(0, kept));
  }
}

const RADIX = 2 ** 12;

/** A radix sort: several times quicker than a comparator, and stable, so that sums add up in the file's order. */
function sortedOrder(positions: Float64Array, limit: number): Uint32Array {
  const count = positions.length;
  let order = new Uint32Array(count);
  let sorted = true;
  for (let at = 0; at < count; at++) {
    order[at] = at;
    if (at > 0 && positions[at] < positions[at - 1]) sorted = false;
  }
  if (sorted) return order;

  let next = new Uint32Array(count);
  const digits = new Uint16Array(count);
  for (let scale = 1; scale < limit; scale *= RADIX) {
    const starts = new Uint32Array(RADIX + 1);
    for (let at = 0; at < count; at++) {
      digits[at] = (positions[at] / scale) & (RADIX - 1);
      starts[digits[at] + 1]++;
    }
    for (let digit = 0; digit < RADIX; digit++) starts[digit + 1] += starts[digit];
    for (let at = 0; at < count; at++) next[starts[digits[order[at]]]++] = order[at];
    [order, next] = [next, order];
  }
  return order;
}
