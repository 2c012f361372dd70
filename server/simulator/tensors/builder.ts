import { BitMask, maskOfBits } from './mask.js';
import { patternTensor, product, valuedTensor, type NumericArray, type Tensor } from './tensor.js';

/** Elements worked on at once: few enough to stay in the processor's cache. */
export const CHUNK = 2 ** 14;

const wholeTypes = [
  { type: Int8Array, least: -(2 ** 7), most: 2 ** 7 - 1 },
  { type: Uint8Array, least: 0, most: 2 ** 8 - 1 },
  { type: Int16Array, least: -(2 ** 15), most: 2 ** 15 - 1 },
  { type: Int32Array, least: -(2 ** 31), most: 2 ** 31 - 1 },
];

/** Takes a tensor's elements in row-major order, and holds them in the narrowest array that loses nothing. */
export class TensorBuilder {
  private readonly size: number;
  private readonly words: Int32Array;
  /** Absent while all are 0 or 1. */
  private values?: NumericArray;
  private filled = 0;
  private least = 0;
  private most = 0;
  private areWhole = true;
  private areSingle = true;

  /** `checkValues` is called before more than a bit per element is taken. */
  constructor(
    private readonly shape: readonly number[],
    private readonly checkValues?: () => void,
  ) {
    this.size = product(shape);
    this.words = BitMask.allocate(this.size);
  }

  append(chunk: Float64Array): void {
    this.markNonZeros(chunk);
    if (this.areWhole) this.measure(chunk);
    if (!this.areWhole) this.areSingle &&= fitSingles(chunk);
    this.widen();
    this.values?.set(chunk, this.filled);
    this.filled += chunk.length;
  }

  finish(): Tensor {
    const mask = maskOfBits(this.size, this.words);
    return this.values ? valuedTensor(this.shape, mask, this.values) : patternTensor(this.shape, mask);
  }

  private markNonZeros(chunk: Float64Array): void {
    const { words, filled } = this;
    for (let place = 0; place < chunk.length;) {
      const first = filled + place;
      const end = Math.min(chunk.length, place + 32 - (first & 31));
      let word = 0;
      for (; place < end; place++) word |= Number(chunk[place] !== 0) << (filled + place);
      words[first >>> 5] |= word;
    }
  }

  private measure(chunk: Float64Array): void {
    let { least, most } = this;
    for (let place = 0; place < chunk.length && this.areWhole; place++) {
      const whole = chunk[place] | 0;
      if (whole !== chunk[place]) this.areWhole = false;
      if (whole < least) least = whole;
      if (whole > most) most = whole;
    }
    [this.least, this.most] = [least, most];
    this.areSingle = Math.max(-least, most) <= 2 ** 24;
  }

  private widen(): void {
    const { areWhole, least, most, values, words, filled } = this;
    if (areWhole && least === 0 && most <= 1) return;
    const whole = areWhole ? wholeTypes.find((each) => each.least <= least && most <= each.most) : undefined;
    const type = whole?.type ?? (this.areSingle ? Float32Array : Float64Array);
    if (values instanceof type) return;
    this.checkValues?.();
    const wider = new type(this.size);
    if (this.values) wider.set(this.values.subarray(0, filled));
    else
      for (let position = 0; position < filled; position++) wider[position] = (words[position >>> 5] >>> position) & 1;
    this.values = wider;
  }
}

function fitSingles(chunk: Float64Array): boolean {
  for (let place = 0; place < chunk.length; place++) if (Math.fround(chunk[place]) !== chunk[place]) return false;
  return true;
}

/** `fill` writes the elements from a position on, as many as its chunk holds. */
export function buildTensor(
  shape: readonly number[],
  fill: (chunk: Float64Array, from: number) => void,
  chunkSize = CHUNK,
): Tensor {
  const size = product(shape);
  const builder = new TensorBuilder(shape);
  const buffer = new Float64Array(Math.min(size, chunkSize));
  for (let from = 0; from < size; from += chunkSize) {
    const chunk = buffer.subarray(0, Math.min(chunkSize, size - from));
    fill(chunk, from);
    builder.append(chunk);
  }
  return builder.finish();
}

/** Fills `chunk` with the elements from a position on. */
export function readChunk(tensor: Tensor, chunk: Float64Array, from: number): void {
  const { values, mask, isPattern } = tensor;
  const to = from + chunk.length;
  if (values) return chunk.set(values.subarray(from, to));
  chunk.fill(0);
  for (let left = mask.count(from, to), position = from - 1; left > 0; left--) {
    position = mask.next(position + 1);
    chunk[position - from] = isPattern ? 1 : tensor.valueAt(position);
  }
}

/** Such as `W[2, 0]`. */
export function nameOfElement(name: string, shape: readonly number[], position: number): string {
  const coordinates = shape.map((size, rank) => Math.floor(position / product(shape.slice(rank + 1))) % size);
  return shape.length === 0 ? name : `${name}[${coordinates.join(', ')}]`;
}

/** The place of the first element that is infinite or not a number, or -1. */
export function firstNotFinite(chunk: Float64Array): number {
  for (let place = 0; place < chunk.length; place++) if (chunk[place] - chunk[place] !== 0) return place;
  return -1;
}
