import { product } from '../simulator/tensors/tensor.js';
import { pickTensor } from './archive.js';
import { describeOnnx, type NetworkFacts } from './onnx/describe.js';
import { spreadOf, structuresOf, type Spread, type Structure } from './sparsity.js';
import { explainFault, withTensorFile } from './tensor-files.js';
import type { Archive, TensorReader } from './tensor-reader.js';

/** Without `nonzeros` and what follows it if the tensor was not read, and without `shape` if it cannot be. */
export interface TensorFacts {
  shape?: number[];
  dtype?: string;
  nonzeros?: number;
  density?: number;
  spread?: Spread;
  structures?: Structure[];
  notes?: string[];
  error?: string;
}

export type ArrayFacts = Record<string, TensorFacts>;
export type FileFacts = TensorFacts | { arrays: ArrayFacts } | (NetworkFacts & { arrays: ArrayFacts });

/** Of all the arrays that are read to describe an archive, so that one of many gigabytes takes no longer. */
const MAX_ELEMENTS_READ = 2 ** 26;

/** Throws a `TensorFileError`, unless the fault is in one array among others. */
export function describeFile(path: string, key?: string): FileFacts {
  return withTensorFile(path, (content) => {
    if (!('keys' in content) || content.whole || key !== undefined) return describeTensor(pickTensor(content, key));
    return { ...(/\.onnx$/i.test(path) && describeOnnx(path)), arrays: describeArrays(content, path) };
  });
}

function describeArrays(archive: Archive, path: string): ArrayFacts {
  const facts = new Map<string, TensorFacts>();
  const attempt = (key: string, describe: (reader: TensorReader) => TensorFacts): void => {
    try {
      facts.set(key, describe(archive.open(key)));
    } catch (error) {
      facts.set(key, { ...facts.get(key), error: explainFault(error, path).message });
    }
  };
  for (const key of archive.keys) attempt(key, ({ shape, dtype }) => ({ shape, dtype }));
  const sizes = [...facts].flatMap(([key, { shape }]) => (shape ? { key, size: product(shape) } : []));
  let elements = 0;
  for (const { key, size } of sizes.sort((a, b) => a.size - b.size)) {
    elements += size;
    if (elements <= MAX_ELEMENTS_READ) attempt(key, describeTensor);
  }
  return Object.fromEntries(facts);
}

function describeTensor(reader: TensorReader): TensorFacts {
  const { shape, dtype, notes } = reader;
  const tensor = reader.read();
  const { nonZeros, size } = tensor.mask;
  return {
    shape,
    dtype,
    nonzeros: nonZeros,
    density: size === 0 ? 0 : nonZeros / size,
    spread: spreadOf(tensor),
    structures: structuresOf(tensor),
    ...(notes?.length && { notes }),
  };
}
