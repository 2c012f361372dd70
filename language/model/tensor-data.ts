import type { Call } from './call.js';
import type { Formula } from './formula.js';
import type { Access, Subscript } from './workload.js';

export type TensorData =
  | { kind: 'ones' }
  /** Row-major. */
  | { kind: 'list'; values: number[] }
  /** `stream` is the name that is mixed into the seed. */
  | { kind: 'generator'; generator: Call; stream: string }
  /** `path` is absolute. */
  | { kind: 'file'; path: string; key?: string }
  | { kind: 'transform'; transform: Transform; input: TensorContents }
  /**
   * The formula at each element. Its first variables are the element's coordinates, and its tensors are places in
   * `inputs`, or `ITSELF`.
   */
  | { kind: 'derived'; formula: Formula<never>; inputs: TensorContents[] }
  /** The sum of products that a `compute` gives. The accesses' tensors are places in `inputs`. */
  | { kind: 'computed'; sizes: number[]; output: Subscript[]; factors: Access[]; inputs: TensorContents[] };

/** In a derived tensor's formula, that tensor. It may read only its earlier elements, in row-major order. */
export const ITSELF = -1;

export interface TensorContents {
  shape: number[];
  data: TensorData;
}

/** Rank i of a permuted tensor is rank `order[i]` of the input. */
export type Transform = { name: 'reshape' } | { name: 'permute'; order: number[] };

export type BaseData = Exclude<TensorData, { kind: 'transform' }>;

/** The files that some data is made from. */
export function filesOf(data: TensorData): string[] {
  if (data.kind === 'transform') return filesOf(data.input.data);
  return data.kind === 'file' ? [data.path] : [];
}

/** The same transforms, of other data. */
export function mapBaseData(data: TensorData, change: (base: BaseData) => BaseData): TensorData {
  if (data.kind !== 'transform') return change(data);
  return { ...data, input: { ...data.input, data: mapBaseData(data.input.data, change) } };
}

/** Equal for two tensors that have the same elements, so long as their files are unchanged. */
export function keyOfContents({ shape, data }: TensorContents): string {
  return JSON.stringify([shape, data]);
}
