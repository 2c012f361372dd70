import type { Mapping, TensorDeclaration } from '../../language/model/design.js';
import type { SourceRange } from '../../language/model/source.js';
import { filesOf } from '../../language/model/tensor-data.js';
import { fileStamp } from '../interop/byte-source.js';
import { TensorFileError } from '../interop/tensor-file-error.js';
import { readTensor } from '../interop/tensor-files.js';
import { DesignError } from '../simulator/design-error.js';
import { makeTensor } from '../simulator/index.js';
import type { Tensor } from '../simulator/tensors/tensor.js';
import { BoundedCache } from './bounded-cache.js';

/** Makes or reads each tensor once, and again when its file changes. */
export class TensorStore {
  private readonly cache = new BoundedCache<Tensor>(0, (tensor) => tensor.bytes);
  /** Those of the latest job. They stay whatever their size, since the next job is most often about them too. */
  private readonly inUse = new Map<string, Tensor>();

  tensorsOf(declarations: TensorDeclaration[], cacheBytes: number, checkpoint: () => void): Tensor[] {
    const keys = declarations.map(keyOf);
    this.cache.limitBytes = cacheBytes;
    // A tensor is weighed after its use, which may have made its bits.
    for (const [key, tensor] of this.inUse) {
      if (keys.includes(key)) continue;
      this.cache.set(key, tensor);
      this.inUse.delete(key);
    }
    return declarations.map((declaration, place) => {
      checkpoint();
      const key = keys[place];
      const read = (path: string, arrayKey?: string): Tensor => readAt(declaration.source, path, arrayKey);
      const tensor = this.inUse.get(key) ?? this.cache.get(key) ?? makeTensor(declaration, read);
      this.inUse.set(key, tensor);
      return tensor;
    });
  }
}

/** Changes when one of the mapping's tensor files does. */
export function stampsOf({ workload }: Mapping): string {
  return workload.tensors.flatMap(({ data }) => filesOf(data).map((path) => fileStamp(path))).join();
}

function keyOf({ shape, data }: TensorDeclaration): string {
  return JSON.stringify([shape, data, filesOf(data).map((path) => fileStamp(path))]);
}

function readAt(source: SourceRange, path: string, key?: string): Tensor {
  try {
    return readTensor(path, key);
  } catch (error) {
    throw error instanceof TensorFileError ? new DesignError('tensor-file', error.message, source) : error;
  }
}
