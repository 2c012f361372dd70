import type { Transform } from '../../../language/model/design.js';
import type { Tensor } from '../tensors/tensor.js';
import { permute } from './permute.js';
import { reshape } from './reshape.js';

/** `shape` is that of the result, which may have more or fewer ranks of size 1 than the transform gives. */
export function applyTransform(transform: Transform, input: Tensor, shape: readonly number[]): Tensor {
  switch (transform.name) {
    case 'reshape':
      return reshape(input, shape);
    case 'permute':
      return reshape(permute(input, transform.order), shape);
  }
}
