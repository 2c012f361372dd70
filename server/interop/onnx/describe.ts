import { inferModel } from './archive.js';
import { networkOf, totalMacs } from './layers.js';
import { valueOf } from './shapes/size.js';

export interface LayerFacts {
  name: string;
  op: string;
  output_name: string;
  /** The shapes of the node's two operands, and of its output. */
  a: number[];
  b: number[];
  out: number[];
  macs: number;
}

export interface NetworkFacts {
  layers: LayerFacts[];
  total_macs: number;
  /** The values taken for the sizes that the model leaves open. */
  sizes: Record<string, number>;
  /** How often each operator occurs that has no products. */
  free_operators: Record<string, number>;
  /** The same for those whose products `total_macs` lacks. */
  uncounted_operators: Record<string, number>;
}

/** Reads no weights. Throws a `TensorFileError`, which does not name the file. */
export function describeOnnx(path: string): NetworkFacts {
  const inference = inferModel(path);
  const network = networkOf(inference);
  const layers = network.layers.map(({ node, operands, output, macs }) => {
    const [a, b] = [...operands].sort((x, y) => x.input - y.input).map(({ fact }) => fact.shape.map(valueOf));
    return {
      name: node.name || node.outputs[0],
      op: node.operator,
      output_name: node.outputs[0],
      a,
      b,
      out: output,
      macs,
    };
  });
  return {
    layers,
    total_macs: totalMacs(network),
    sizes: Object.fromEntries(inference.sizes.parameters),
    free_operators: Object.fromEntries(network.free),
    uncounted_operators: Object.fromEntries(network.uncounted),
  };
}
