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
