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

  /** Uses the list up. */
  toTensor(): Tensor {
    const columns = [this.positions, this.real, this.imaginary].flatMap(
      (column) => column?.subarray(0, this.count) ?? [],
    );
    const [positions, real, imaginary] = sortByFirst(columns, product(this.shape));
    const kept = addUp(positions, real, imaginary);
    // A copy pays only if it frees much.
    const trim = (column: Float64Array): Float64Array =>
      kept < 0.9 * this.positions.length ? column.slice(0, kept) : column.subarray(0, kept);
    return sparseTensor(this.shape, trim(positions), real && trim(real));
  }
}

/** Moves the non-zero sum of each position to the front of `positions` and `real`, and returns how many there are. */
function addUp(positions: Float64Array, real?: Float64Array, imaginary?: Float64Array): number {
  let kept = 0;
  for (let at = 0; at < positions.length;) {
    const position = positions[at];
    let realSum = 0;
    let imaginarySum = 0;
    for (; at < positions.length && positions[at] === position; at++) {
      realSum += real ? real[at] : 1;
      if (imaginary) imaginarySum += imaginary[at];
    }
    const value = imaginary ? Math.hypot(realSum, imaginarySum) : realSum;
    if (value === 0) continue;
    if (real) real[kept] = value;
    positions[kept++] = position;
  }
  return kept;
}

const RADIX = 2 ** 12;

/** A radix sort: several times quicker than a comparator, and stable, so that sums add up in the file's order. */
function sortByFirst(unsorted: Float64Array[], limit: number): Float64Array[] {
  if (isSorted(unsorted[0])) return unsorted;
  const columns = [...unsorted];
  const targets = new Int32Array(columns[0].length);
  let spare: Float64Array = new Float64Array(targets.length);
  for (let scale = 1; scale < limit; scale *= RADIX) {
    rankByDigit(columns[0], scale, targets);
    for (const [place, column] of columns.entries()) {
      columns[place] = scatter(column, targets, spare);
      spare = column;
    }
  }
  return columns;
}

function isSorted(keys: Float64Array): boolean {
  for (let at = 1; at < keys.length; at++) if (keys[at] < keys[at - 1]) return false;
  return true;
}

function rankByDigit(keys: Float64Array, scale: number, targets: Int32Array): void {
  const starts = new Int32Array(RADIX + 1);
  for (let at = 0; at < keys.length; at++) {
    targets[at] = (keys[at] / scale) & (RADIX - 1);
    starts[targets[at] + 1]++;
  }
  for (let digit = 0; digit < RADIX; digit++) starts[digit + 1] += starts[digit];
  for (let at = 0; at < keys.length; at++) targets[at] = starts[targets[at]]++;
}

function scatter(values: Float64Array, targets: Int32Array, into: Float64Array): Float64Array {
  for (let at = 0; at < values.length; at++) into[targets[at]] = values[at];
  return into;
}
