import { formatCount } from '../../../language/format.js';
import { product } from '../../simulator/tensors/tensor.js';
import { quote, TensorFileError } from '../tensor-file-error.js';
import { openConstant } from './constants.js';
import type { Layer, Operand } from './layers.js';
import type { Node } from './model.js';
import { lessZeroPoint, zeroPointOf } from './quantization.js';
import { runModel } from './runtime.js';
import { Inference } from './shapes/infer.js';
import { elementsOf } from './shapes/operation.js';
import { productOperators } from './shapes/products.js';
import { shapeText, valueOf } from './shapes/size.js';
import { permutedView, pickNumbers, type Dense } from './view.js';

const MAX_ELEMENTS = 2 ** 27;

/** Takes the shapes of operands that could not be inferred from a run of the model. */
export async function withMeasuredShapes(inference: Inference, samples: Map<string, Dense>): Promise<Inference> {
  const { model, sizes } = inference;
  const dequantized = model.graph.nodes.filter(({ operator }) => operator === 'DequantizeLinear');
  const levels = new Map(dequantized.map(({ inputs, outputs }) => [outputs[0], inputs[0]]));
  const unknown = model.graph.nodes
    .filter(({ inlined }) => !inlined)
    .flatMap(({ operator, inputs }) => productOperators.get(operator)?.operands.map((at) => inputs[at]) ?? [])
    .map((name) => levels.get(name) ?? name)
    .filter((name) => name && !inference.known(name));
  if (unknown.length === 0) return inference;
  return new Inference(model, sizes, await runModel(model, samples, [...new Set(unknown)]));
}

/** Runs the model, and gives each wanted operand in the shape of its workload. */
export async function activationsOf(
  inference: Inference,
  samples: Map<string, Dense>,
  wanted: Map<string, { layer: Layer; operand: Operand }>,
): Promise<Map<string, Dense>> {
  let elements = [...wanted.values()].reduce((sum, { operand }) => sum + product(operand.shape), 0);
  for (const name of inference.facts.keys()) {
    const fact = inference.known(name);
    if (fact && !fact.constant) elements = Math.max(elements, elementsOf(fact.shape));
  }
  if (elements > MAX_ELEMENTS) {
    throw new TensorFileError(
      `its activations have ${formatCount(elements)} elements, and the limit is ${formatCount(MAX_ELEMENTS)}. ` +
        'Give a smaller sample, or none',
    );
  }
  const taps = [...wanted].map(([key, { layer, operand }]) => {
    const [node, input] = readerOf(layer, operand);
    return { key, operand, node, input, name: node.inputs[input], zeroPoint: zeroPointOf(node, input) };
  });
  const isComputed = (name: string | undefined): name is string => !!name && !inference.known(name)?.stored;
  const names = new Set(taps.flatMap(({ name, zeroPoint }) => [name, zeroPoint]).filter(isComputed));
  const computed = await runModel(
    inference.model,
    samples,
    [...names].filter((name) => !samples.has(name)),
  );
  const valuesOf = (name: string): Dense => computed.get(name) ?? samples.get(name) ?? openConstant(inference, name)();

  return new Map(
    taps.map(({ key, operand, node, input, name, zeroPoint }) => {
      const given = valuesOf(name);
      const { shape, values } = zeroPoint ? lessZeroPoint(given, valuesOf(zeroPoint), node, input) : given;
      if (shape.join() !== operand.fact.shape.map(valueOf).join()) {
        throw new TensorFileError(
          `a run gives ${quote(name)} the shape ${shapeText(shape)}, but ${shapeText(operand.fact.shape)} was inferred`,
        );
      }
      const inOrder = operand.order.every((rank, at) => rank === at);
      const arranged = inOrder ? values : pickNumbers(values, permutedView(shape, operand.order));
      return [key, { shape: operand.shape, values: arranged }];
    }),
  );
}

/** A dequantised operand is taken one step earlier, where it is still whole numbers. */
function readerOf(layer: Layer, { fact: { producer }, input }: Operand): [Node, number] {
  return producer?.operator === 'DequantizeLinear' && !producer.inlined ? [producer, 0] : [layer.node, input];
}
