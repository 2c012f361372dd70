import { basename } from 'node:path';
import type { TensorDeclaration } from '../../language/model/design.js';
import { fileStamp } from '../interop/byte-source.js';
import { TensorFileError } from '../interop/tensor-file-error.js';
import { readTensor } from '../interop/tensor-files.js';
import { DesignError } from '../simulator/design-error.js';
import { makeTensor } from '../simulator/index.js';
import type { Tensor } from '../simulator/tensors/tensor.js';
import { BoundedCache } from './bounded-cache.js';

/** Makes or reads each tensor once, and again when its file changes. */
export class TensorStore {
  private readonly cache: BoundedCache<Tensor>;

  constructor(limitBytes: number) {
    this.cache = new BoundedCache(limitBytes, (tensor) => tensor.bytes);
  }

  tensorOf(declaration: TensorDeclaration): Tensor {
    const { shape, data } = declaration;
    const key = JSON.stringify([shape, data, data.kind === 'file' && fileStamp(data.path)]);
    const read = (path: string, arrayKey?: string): Tensor => readDeclared(declaration, path, arrayKey);
    return this.cache.get(key) ?? this.cache.set(key, makeTensor(declaration, read));
  }
}

function readDeclared({ name, shape, source }: TensorDeclaration, path: string, key?: string): Tensor {
  const fault = (message: string): DesignError => new DesignError('tensor-file', message, source);
  let tensor: Tensor;
  try {
    tensor = readTensor(path, key);
  } catch (error) {
    throw error instanceof TensorFileError ? fault(error.message) : error;
  }
  // The file may have changed since its header was checked.
  const squeezed = (sizes: readonly number[]): string => sizes.filter((size) => size !== 1).join();
  if (squeezed(tensor.shape) !== squeezed(shape)) {
    throw fault(`${basename(path)} now has shape [${tensor.shape.join(', ')}], but ${name} is [${shape.join(', ')}].`);
  }
  return tensor;
}
