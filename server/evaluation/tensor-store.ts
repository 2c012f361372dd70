import type { AnyMapping, TensorContents, TensorDeclaration } from '../../language/model/design.js';
import type { SourceRange } from '../../language/model/source.js';
import { filesOf, keyOfContents } from '../../language/model/tensor-data.js';
import { fileStamp } from '../interop/byte-source.js';
import { TensorFileError } from '../interop/tensor-file-error.js';
import { readTensor } from '../interop/tensor-files.js';
import { DesignError } from '../simulator/design-error.js';
import { makeTensor } from '../simulator/index.js';
import type { Tensor } from '../simulator/tensors/tensor.js';
import { BoundedCache } from './bounded-cache.js';

/** What is kept of the tensors behind `valueOf` until a job sets the size of the cache. */
const DEFAULT_CACHE_BYTES = 2 ** 28;

/** Makes or reads each tensor once, when it is first read, and again when its file changes. */
export class TensorStore {
  private readonly cache = new BoundedCache<Tensor>(DEFAULT_CACHE_BYTES, (tensor) => tensor.bytes);
  /**
   * Those of the latest job, with what they were made from. They stay whatever their size, since the next job is most
   * often about them too.
   */
  private readonly inUse = new Map<string, Tensor>();

  /** Reading anything but the shape of one of them makes it, and so may throw a `DesignError`. */
  tensorsOf(declarations: TensorDeclaration[], cacheBytes: number, checkpoint: () => void): Tensor[] {
    this.cache.limitBytes = cacheBytes;
    const keys = declarations.map(keyOf);
    this.release(new Set(keys));
    const declared = new Map(declarations.map((each, place) => [keys[place], each] as const).reverse());
    return declarations.map((declaration) =>
      lazyTensor(declaration.shape, () => this.tensorOf(declaration, declared, checkpoint)),
    );
  }

  /** The one element of data without ranks. A fault in making it is reported at `source`. */
  valueOf(contents: TensorContents, source: SourceRange, checkpoint: () => void): number {
    const held = new Set(this.inUse.keys());
    try {
      return this.tensorOf({ name: 'This value', ...contents, source }, new Map(), checkpoint).valueAt(0);
    } finally {
      this.release(held);
    }
  }

  /** A tensor is weighed after its use, which may have made its bits. */
  private release(kept: Set<string>): void {
    for (const [key, tensor] of this.inUse) {
      if (kept.has(key)) continue;
      this.cache.set(key, tensor);
      this.inUse.delete(key);
    }
  }

  /** `declared` gives an input its own name and line in errors. */
  private tensorOf(
    declaration: TensorDeclaration,
    declared: Map<string, TensorDeclaration>,
    checkpoint: () => void,
  ): Tensor {
    checkpoint();
    const key = keyOf(declaration);
    const read = (path: string, arrayKey?: string): Tensor => readAt(declaration.source, path, arrayKey);
    const tensorOf = (input: TensorContents): Tensor =>
      this.tensorOf(declared.get(keyOf(input)) ?? { ...declaration, ...input }, declared, checkpoint);
    const known = this.inUse.get(key) ?? this.cache.get(key);
    const tensor = known ?? makeTensor(declaration, read, { tensorOf, checkpoint });
    this.inUse.set(key, tensor);
    return tensor;
  }
}

/** Changes when one of the mapping's tensor files does. */
export function stampsOf({ workload }: AnyMapping): string {
  const paths = new Set(workload.tensors.flatMap(({ data }) => filesOf(data)));
  return [...paths].map((path) => fileStamp(path)).join();
}

function keyOf(contents: TensorContents): string {
  const stamps = filesOf(contents.data).map((path) => fileStamp(path));
  return keyOfContents(contents) + stamps.join();
}

function lazyTensor(shape: readonly number[], make: () => Tensor): Tensor {
  let made: Tensor | undefined;
  const tensor = (): Tensor => (made ??= make());
  return {
    shape,
    get mask() {
      return tensor().mask;
    },
    get values() {
      return tensor().values;
    },
    get isPattern() {
      return tensor().isPattern;
    },
    get bytes() {
      return made?.bytes ?? 0;
    },
    valueAt: (position) => tensor().valueAt(position),
  };
}

function readAt(source: SourceRange, path: string, key?: string): Tensor {
  try {
    return readTensor(path, key);
  } catch (error) {
    throw error instanceof TensorFileError ? new DesignError('tensor-file', error.message, source) : error;
  }
}
