import type { Tensor } from '../simulator/tensors/tensor.js';

/** A tensor file whose header has been read. `read` works only while the file is open. */
export interface TensorReader {
  shape: number[];
  read(): Tensor;
}
