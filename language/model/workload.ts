import type { SourceRange } from './source.js';
import type { TensorData } from './tensor-data.js';

export interface Workload {
  name: string;
  indices: Index[];
  tensors: TensorDeclaration[];
  output: Access;
  /** One tensor may stand here more than once, but the output does not. */
  factors: Access[];
}

export interface Index {
  name: string;
  size: number;
}

export interface TensorDeclaration {
  name: string;
  shape: number[];
  /** Bits per word. A tensor without a type cannot be kept. */
  wordBits?: number;
  data: TensorData;
  /** The data if there is any, else the name. */
  source: SourceRange;
}

export interface Access {
  tensor: number;
  subscripts: Subscript[];
}

/** A sum of indices times integers, plus an integer. No index stands twice, and no coefficient is 0. */
export interface Subscript {
  terms: { index: number; coefficient: number }[];
  offset: number;
}

export type Product = Pick<Workload, 'output' | 'factors'>;

export function accessesTo({ output, factors }: Product, tensor: number): Access[] {
  return [output, ...factors].filter((access) => access.tensor === tensor);
}

export function usesIndex({ output, factors }: Product, index: number): boolean {
  return [output, ...factors].some(({ subscripts }) => subscripts.some((subscript) => hasIndex(subscript, index)));
}

/** Whether different values of the index always give different values of the subscript, whatever the others are. */
export function tellsApart(subscript: Subscript, index: number, indices: readonly Index[]): boolean {
  return hasIndex(subscript, index) && stridesOf(subscript, indices).every(({ stride, span }) => stride > span);
}

/** The terms that vary, by rising stride. `span` is how far those before it reach together. */
export function stridesOf({ terms }: Subscript, indices: readonly Index[]): { stride: number; span: number }[] {
  let reach = 0;
  return terms
    .map(({ index, coefficient }) => ({ stride: Math.abs(coefficient), steps: indices[index].size - 1 }))
    .filter(({ steps }) => steps > 0)
    .sort((a, b) => a.stride - b.stride)
    .map(({ stride, steps }) => ({ stride, span: (reach += stride * steps) - stride * steps }));
}

/** Equal for two products that touch a tensor with the same subscripts. */
export function subscriptsKey(product: Product, tensor: number): string {
  const keys = accessesTo(product, tensor).map(({ subscripts }) => JSON.stringify(subscripts));
  return [...new Set(keys)].sort().join();
}

function hasIndex({ terms }: Subscript, index: number): boolean {
  return terms.some((term) => term.index === index);
}
