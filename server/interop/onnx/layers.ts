import { formatCount } from '../../../language/format.js';
import { product } from '../../simulator/tensors/tensor.js';
import { TensorFileError } from '../tensor-file-error.js';
import { onnxTypes } from './element-types.js';
import { nodeLabel, operatorLabel, type Graph, type Node } from './model.js';
import { fusedRules } from './shapes/fused.js';
import { isKnownOperator, type Inference } from './shapes/infer.js';
import { assumedSizes } from './shapes/input-sizes.js';
import { Unknown, type Known } from './shapes/operation.js';
import { productIn, productOperators, type Contraction, type Convolution } from './shapes/products.js';
import { productOf, ShapeFault, valueOf, type Size } from './shapes/size.js';
import type { Window } from './shapes/windows.js';
import { spatialAxes, type WorkloadCall } from './workloads.js';

export interface Layer extends WorkloadCall {
  node: Node;
  /** In the order of the workload's factors. */
  operands: [Operand, Operand];
  output: number[];
  macs: number;
}

export interface Operand {
  /** Which input of the node it is. */
  input: number;
  name: string;
  fact: Known;
  /** The type of its words in a design. */
  word: string;
  /** The order in which the workload has its ranks. */
  order: number[];
  /** The workload's shape, which may join ranks. */
  shape: number[];
}

export interface Network {
  layers: Layer[];
  /** How often each operator occurs that has no products to count. */
  free: Map<string, number>;
  /** The same for those that have, or may have, but are not layers. */
  uncounted: Map<string, number>;
}

/** Their shapes depend on the data, or they have no rule, but they are known to multiply no tensors. */
const WITHOUT_PRODUCTS = /^(NonZero|NonMaxSuppression|Compress|Unique|Sequence\w+|\w+Sequence|Random\w+|ZipMap)$/;

export function networkOf(inference: Inference): Network {
  const network: Network = { layers: [], free: new Map(), uncounted: new Map() };
  for (const node of inference.model.graph.nodes) {
    const layer = layerOf(inference, node);
    if (layer && layer.macs > 0) network.layers.push(layer);
    else {
      const tally = !layer && mayMultiply(node) ? network.uncounted : network.free;
      const label = operatorLabel(node.operator);
      tally.set(label, (tally.get(label) ?? 0) + 1);
    }
  }
  if (totalMacs(network) > Number.MAX_SAFE_INTEGER) {
    throw new TensorFileError(`it has more than ${formatCount(Number.MAX_SAFE_INTEGER)} products`);
  }
  return network;
}

export function totalMacs({ layers }: Network): number {
  return layers.reduce((sum, { macs }) => sum + macs, 0);
}

/** Each call of a function has the same inner graphs. */
const multiplying = new WeakMap<Graph, boolean>();

function graphMayMultiply(graph: Graph): boolean {
  if (!multiplying.has(graph)) multiplying.set(graph, graph.nodes.some(mayMultiply));
  return multiplying.get(graph) === true;
}

function mayMultiply(node: Node): boolean {
  const bodies = [...node.attributes.values()].flatMap(({ graph }) => graph ?? []);
  if (bodies.length > 0) return bodies.some(graphMayMultiply);
  if (productOperators.has(node.operator) || Object.hasOwn(fusedRules, node.operator)) return true;
  return !isKnownOperator(node) && !WITHOUT_PRODUCTS.test(node.operator);
}

function layerOf(inference: Inference, node: Node): Layer | undefined {
  const inputs = productOperators.get(node.operator)?.operands;
  if (!inputs || !isKnownOperator(node)) return undefined;
  try {
    const operation = inference.operation(node);
    const found = productIn(operation);
    if (!found) return undefined;
    const output = inference.facts.get(node.outputs[0]) ?? new ShapeFault('has no output');
    if (output instanceof Error) throw output;
    const operands = inputs.map((input): Operand => {
      const fact = operation.input(input);
      const word = fact.levels ?? onnxTypes[fact.type]?.word ?? 'fp32';
      const shape = fact.shape.map(valueOf);
      return { input, name: node.inputs[input], fact, word, order: [...shape.keys()], shape };
    });
    const layer = found.kind === 'convolution' ? convolutionLayer(found, operands) : matrixLayer(found, operands);
    return { node, output: found.output.map(valueOf), ...layer };
  } catch (error) {
    if (!(error instanceof Unknown || error instanceof ShapeFault)) throw error;
    const assumed = assumedSizes(inference.sizes);
    const advice =
      (assumed && `. Its open sizes were assumed to be ${assumed}`) +
      (assumed || error instanceof Unknown ? '. With a sample input (--input), shapes come from a run' : '');
    const subject =
      error instanceof Unknown ? `the shapes of ${nodeLabel(node)} are unknown, because` : nodeLabel(node);
    throw new TensorFileError(`${subject} ${error.message}${advice}`);
  }
}

type Lowered = Omit<Layer, 'node' | 'output'>;

const flat: Window = { input: 1, output: 1, kernel: 1, stride: 1, dilation: 1, pad: 0 };

function convolutionLayer(convolution: Convolution, [inputs, weights]: Operand[]): Lowered {
  const { transposed, batch, filters, channels, groups } = convolution;
  if (convolution.windows.length > 3) throw new ShapeFault('has more than 3 spatial axes');
  const windows = convolution.windows.length === 1 ? [...convolution.windows, flat] : convolution.windows;
  const sizes: Layer['sizes'] = { N: batch, K: filters, C: channels, Groups: groups };
  const names = windows.length === 3 ? spatialAxes : spatialAxes.slice(1);
  for (const part of ['input', 'output', 'kernel'] as const) {
    windows.forEach((window, axis) => (sizes[names[axis][part]] = window[part]));
  }
  windows.forEach(({ stride }, axis) => (sizes[`Stride${names[axis].suffix}`] = stride));
  windows.forEach(({ dilation }, axis) => (sizes[`Dilation${names[axis].suffix}`] = dilation));
  windows.forEach(({ pad }, axis) => (sizes[`Pad${names[axis].suffix}`] = pad));
  const places = windows.map((window) => valueOf(transposed ? window.input : window.output));
  return {
    kind: `Conv${transposed ? 'Transpose' : ''}${windows.length === 3 ? '3D' : ''}`,
    sizes,
    operands: [weights, inputs],
    macs: valueOf(batch) * product(places) * product(weights.shape),
  };
}

function matrixLayer({ ranks }: Contraction, operands: Operand[]): Lowered {
  const sizeOf = (side: number, part: 'batch' | 'own' | 'summed'): Size =>
    productOf(ranks[side][part].map((rank) => operands[side].fact.shape[rank]));
  const arranged = (side: number, ...parts: ('batch' | 'own' | 'summed')[]): Operand => ({
    ...operands[side],
    order: parts.flatMap((part) => ranks[side][part]),
    shape: parts.map((part) => valueOf(sizeOf(side, part))),
  });
  const [Batch, M, K, N] = [sizeOf(0, 'batch'), sizeOf(0, 'own'), sizeOf(0, 'summed'), sizeOf(1, 'own')];
  const macs = product([Batch, M, K, N].map(valueOf));
  const [left, right] = operands;
  // Weights that an exporter left as inputs of the model are matrices that no node computes.
  const weights = right.fact.constant
    ? 1
    : left.fact.constant
      ? 0
      : !right.fact.producer && right.shape.length < 3
        ? 1
        : -1;
  if (weights < 0 || Batch !== 1) {
    const both: Layer['operands'] = [arranged(0, 'batch', 'own', 'summed'), arranged(1, 'batch', 'summed', 'own')];
    return { kind: 'BatchedGemm', sizes: { Batch, M, K, N }, operands: both, macs };
  }
  const matrix = (side: number): Operand => {
    const operand = arranged(side, 'batch', 'own', 'summed');
    return { ...operand, shape: operand.shape.slice(1) };
  };
  const sizes = weights === 0 ? { M, K, N } : { M: N, K, N: M };
  return { kind: 'Gemm', sizes, operands: [matrix(weights), matrix(1 - weights)], macs };
}
