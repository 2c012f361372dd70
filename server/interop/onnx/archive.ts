import { denseTensor } from '../../simulator/tensors/tensor.js';
import { fileStamp } from '../byte-source.js';
import type { Archive } from '../tensor-reader.js';
import { openConstant, quantizedReaders } from './constants.js';
import { onnxTypes } from './element-types.js';
import { parseModel } from './parse-model.js';
import { Inference } from './shapes/infer.js';
import { inputSizes } from './shapes/input-sizes.js';
import { productOperators } from './shapes/products.js';
import { valueOf } from './shapes/size.js';

/** A design loads the layers of one model one after another. */
let latest: { path: string; stamp: string; archive: Archive } | undefined;

/** A model's initializers, and the weights that its layers take from them. */
export function onnxArchive(path: string): Archive {
  const stamp = fileStamp(path);
  if (latest?.path !== path || latest.stamp !== stamp) latest = { path, stamp, archive: archiveOf(inferModel(path)) };
  return latest.archive;
}

/** With the sizes that the model leaves open at their defaults. */
export function inferModel(path: string): Inference {
  const model = parseModel(path);
  return new Inference(
    model,
    inputSizes(model.graph.inputs, (name) => name.replace(/\W+/g, '_').slice(0, 48)),
  );
}

function archiveOf(inference: Inference): Archive {
  const { initializers, nodes } = inference.model.graph;
  const operands = nodes.flatMap(({ operator, inputs }) =>
    (productOperators.get(operator)?.operands ?? []).map((at) => inputs[at]),
  );
  const readers = quantizedReaders(nodes);
  return {
    keys: [...new Set([...initializers.keys(), ...operands.filter((name) => inference.known(name)?.constant)])],
    open(key) {
      const read = openConstant(inference, key, readers.get(key));
      const fact = inference.known(key);
      const shape = fact?.shape.map(valueOf) ?? [];
      return {
        shape,
        dtype: fact?.levels ?? onnxTypes[fact?.type ?? 0]?.name,
        read: () => denseTensor(shape, read().values),
      };
    },
  };
}
