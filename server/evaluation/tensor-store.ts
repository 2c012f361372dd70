import type { TensorDeclaration } from '../../language/model/design.js';
import type { SourceRange } from '../../language/model/source.js';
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
    const { shape, data, source } = declaration;
    const key = JSON.stringify([shape, data, data.kind === 'file' && fileStamp(data.path)]);
    const read = (path: string, arrayKey?: string): Tensor => readAt(source, path, arrayKey);
    return this.cache.get(key) ?? this.cache.set(key, makeTensor(declaration, read));
  }
}

function readAt(source: SourceRange, path: string, key?: string): Tensor {
  try {
    return readTensor(path, key);
  } catch (error) {
    throw error instanceof TensorFileError ? new DesignError('tensor-file', error.message, source) : error;
  }
}
