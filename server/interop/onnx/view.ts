import { product, type NumericArray } from '../../simulator/tensors/tensor.js';

/** Where the elements of one tensor lie in another: a transpose, a slice or a broadcast. */
export interface View {
  shape: number[];
  strides: number[];
  offset: number;
}

export interface Dense {
  shape: number[];
  values: NumericArray;
}

export function stridesOf(shape: number[]): number[] {
  return shape.map((_, rank) => product(shape.slice(rank + 1)));
}

export function permutedView(shape: number[], order: number[]): View {
  const strides = stridesOf(shape);
  return { shape: order.map((rank) => shape[rank]), strides: order.map((rank) => strides[rank]), offset: 0 };
}

export function broadcastView(from: number[], shape: number[]): View {
  const own = stridesOf(from).map((stride, rank) => (from[rank] === 1 ? 0 : stride));
  return { shape, strides: shape.map((_, rank) => own[rank - shape.length + from.length] ?? 0), offset: 0 };
}

/** Visits the elements of a view in row-major order. */
export function eachInView({ shape, strides, offset }: View, visit: (at: number, source: number) => void): void {
  let at = 0;
  const walk = (rank: number, start: number): void => {
    const [size, stride] = [shape[rank], strides[rank]];
    if (rank === shape.length - 1) for (let index = 0; index < size; index++) visit(at++, start + index * stride);
    else for (let index = 0; index < size; index++) walk(rank + 1, start + index * stride);
  };
  if (shape.length === 0) visit(0, offset);
  else if (product(shape) > 0) walk(0, offset);
}

export function pick<T>(from: T[], view: View): T[] {
  const picked: T[] = [];
  eachInView(view, (_, source) => picked.push(from[source]));
  return picked;
}

export function pickNumbers(from: NumericArray, view: View): NumericArray {
  const picked = new (from.constructor as new (length: number) => NumericArray)(product(view.shape));
  eachInView(view, (at, source) => (picked[at] = from[source]));
  return picked;
}
