import type { Tensor } from '../simulator/tensors/tensor.js';

/** A tensor file whose header has been read. `read` works only while the file is open. */
export interface TensorReader {
  shape: number[];
  /** Of the elements in the file, by NumPy's name, where the format has types. */
  dtype?: string;
  /** Sentences on how the file was understood, where its format leaves a choice. */
  notes?: string[];
  read(): Tensor;
}

/** A file of named tensors. */
export interface Archive {
  keys: string[];
  /** Takes one of `keys`. */
  open(key: string): TensorReader;
  /** The one tensor that the arrays make up together, as those of a sparse matrix do. */
  whole?: () => TensorReader;
}
