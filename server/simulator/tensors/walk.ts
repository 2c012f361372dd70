import { product } from './tensor.js';

/** Goes through a shape in row-major order, and gives each element a number: the sum of a term for each rank. */
export class Walk {
  private readonly terms: Int32Array[];
  private readonly coordinates: number[];
  private numbers = new Int32Array(0);
  /** Of the terms of all ranks but the last. */
  private outerSum = 0;

  constructor(shape: readonly number[], termOf: (rank: number, coordinate: number) => number) {
    this.terms = shape.map((size, rank) => new Int32Array(size).map((_, coordinate) => termOf(rank, coordinate)));
    if (shape.length === 0) this.terms.push(new Int32Array(1));
    this.coordinates = this.terms.map(() => 0);
    for (const terms of this.terms.slice(0, -1)) this.outerSum += terms[0];
  }

  /** The numbers of the next elements, valid until the next call. After the last element it starts again. */
  next(count: number): Int32Array {
    if (this.numbers.length < count) this.numbers = new Int32Array(count);
    const { numbers, terms, coordinates } = this;
    const last = terms.length - 1;
    const inner = terms[last];
    let [sum, column] = [this.outerSum, coordinates[last]];
    for (let place = 0; place < count; place++) {
      numbers[place] = sum + inner[column];
      if (++column < inner.length) continue;
      column = 0;
      for (let rank = last - 1; rank >= 0; rank--) {
        const before = coordinates[rank];
        const after = before + 1 < terms[rank].length ? before + 1 : 0;
        coordinates[rank] = after;
        sum += terms[rank][after] - terms[rank][before];
        if (after > 0) break;
      }
    }
    [this.outerSum, coordinates[last]] = [sum, column];
    return numbers;
  }
}

/** A division of a tensor's elements into groups, numbered from 0. */
export interface Groups {
  count: number;
  walk: Walk;
}

/** Aligned blocks in row-major order. Those at the edges may be short. */
export function blocksOf(shape: readonly number[], block: readonly number[]): Groups {
  const grid = shape.map((size, rank) => Math.ceil(size / block[rank]));
  const strides = stridesOf(grid);
  return { count: product(grid), walk: new Walk(shape, (rank, at) => Math.floor(at / block[rank]) * strides[rank]) };
}

/** The slices along one rank, or without one, the whole tensor. */
export function slicesOf(shape: readonly number[], along?: number): Groups {
  const block = shape.map((size, rank) => (rank === along ? 1 : size));
  return blocksOf(shape, block);
}

/** Each element's position if the tensor were stored block after block. The blocks must fill it. */
export function blockMajor(shape: readonly number[], block: readonly number[]): Walk {
  const between = stridesOf(shape.map((size, rank) => size / block[rank])).map((stride) => stride * product(block));
  const within = stridesOf(block);
  return new Walk(
    shape,
    (rank, at) => Math.floor(at / block[rank]) * between[rank] + (at % block[rank]) * within[rank],
  );
}

export function stridesOf(shape: readonly number[]): number[] {
  return shape.map((_, rank) => product(shape.slice(rank + 1)));
}

/** The lines along one rank. A slab holds `stride` whole lines, interleaved. */
export interface Lines {
  length: number;
  stride: number;
  slab: number;
}

export function linesOf(shape: readonly number[], along = shape.length - 1): Lines {
  const stride = stridesOf(shape)[along];
  return { length: shape[along], stride, slab: shape[along] * stride };
}
