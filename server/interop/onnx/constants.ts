import { product } from '../../simulator/tensors/tensor.js';
import { quote } from '../tensor-file-error.js';
import { FLOAT16, float16Bits, onnxTypes, roundToEven } from './element-types.js';
import { nodeLabel, numberAttribute, type Node } from './model.js';
import { applyParameter, lessZeroPoint, zeroPointOf } from './quantization.js';
import { isKnownOperator, type Inference } from './shapes/infer.js';
import type { Known } from './shapes/operation.js';
import { valueOf } from './shapes/size.js';
import { MAX_EXPANDED_ELEMENTS, NoValues, openStored, Placeholder } from './stored-tensor.js';
import { broadcastView, eachInView, pickNumbers, type Dense } from './view.js';

type Read = () => Dense;

const MAX_STEPS = 64;

const arithmetic = new Map<string, (a: number, b: number) => number>([
  ['Add', (a, b) => a + b],
  ['Sub', (a, b) => a - b],
  ['Mul', (a, b) => a * b],
  ['Div', (a, b) => a / b],
]);

const roundings = new Map([
  ['ROUND', roundToEven],
  ['HALF_EVEN', roundToEven],
  ['CEIL', Math.ceil],
  ['FLOOR', Math.floor],
  ['DOWN', Math.trunc],
]);

/**
 * The way to read a value that does not depend on the model's inputs. A quantised one comes as its whole numbers, less
 * their zero point. Throws `NoValues` at once if the model does not give it.
 */
export function openConstant(inference: Inference, name: string, reader?: [node: Node, input: number]): Read {
  const plan = new Plan(inference);
  return reader ? plan.shifted(...reader) : plan.open(name);
}

/** The first node that reads each value by a zero point, and as which input. */
export function quantizedReaders(nodes: Node[]): Map<string, [Node, number]> {
  const readers = new Map<string, [Node, number]>();
  for (const node of nodes) {
    node.inputs.forEach((name, at) => !readers.has(name) && zeroPointOf(node, at) && readers.set(name, [node, at]));
  }
  return readers;
}

class Plan {
  private steps = 0;

  constructor(private readonly inference: Inference) {}

  open(name: string): Read {
    const fact = this.inference.known(name);
    if (!fact?.constant) throw new NoValues(`${quote(name)} is not stored, and only a run of the model gives it`);
    if (++this.steps > MAX_STEPS) throw new NoValues(`${quote(name)} is one of over ${MAX_STEPS} steps to a weight`);
    const shape = fact.shape.map(valueOf);
    const { stored, producer } = fact;
    if (stored) {
      const read = openStored(this.inference.model.path, stored);
      return () => ({ shape, values: read() });
    }
    if (producer?.operator === 'ConstantOfShape' && product(shape) > 1) {
      throw new Placeholder('the model holds placeholders (ConstantOfShape) instead of weights');
    }
    const read = producer && isKnownOperator(producer) ? this.computed(fact, shape, producer) : undefined;
    if (read) return read;
    const values = fact.values?.()?.map(valueOf);
    if (values) return () => ({ shape, values: Float64Array.from(values) });
    throw new NoValues(
      `${producer ? nodeLabel(producer) : quote(name)} computes weights in a way that is not followed`,
    );
  }

  shifted(node: Node, input: number): Read {
    const levels = this.open(node.inputs[input]);
    const name = zeroPointOf(node, input);
    const zeroPoint = name === undefined ? undefined : this.open(name);
    return zeroPoint ? () => lessZeroPoint(levels(), zeroPoint(), node, input) : levels;
  }

  private computed({ view, type }: Known, shape: number[], node: Node): Read | undefined {
    const inputs = node.inputs.map((name) => this.inference.known(name));
    const largest = inputs.reduce((most, input) => Math.max(most, product(input?.shape.map(valueOf) ?? [])), 0);
    if (product(shape) > Math.max(largest, MAX_EXPANDED_ELEMENTS)) return undefined;
    const half = type === FLOAT16 && inputs[0]?.type !== FLOAT16 ? onnxTypes[FLOAT16] : undefined;
    if (view && half) {
      // The smallest weights become zeros in this cast.
      const read = this.open(node.inputs[0]);
      const bytes = (): Buffer => Buffer.from(Uint16Array.from(read().values, float16Bits).buffer);
      return () => ({ shape, values: half.decode(bytes(), product(shape)) });
    }
    if (view) {
      const read = this.open(node.inputs[0]);
      return () => ({ shape, values: view === 'same' ? read().values : pickNumbers(read().values, view) });
    }
    if (node.operator === 'DequantizeLinear') return this.shifted(node, 0);
    // Dequantised values come without their scale, so nothing can be computed from them.
    if (inputs.some((input) => input?.levels)) return undefined;
    if (node.operator === 'QuantizeLinear') return this.quantized(node, onnxTypes[type]?.range);
    if (node.operator.endsWith('Quant')) return this.qonnxLevels(node);
    const combine = arithmetic.get(node.operator);
    if (!combine || node.inputs.length !== 2 || onnxTypes[type]?.range || node.attributes.size > 0) return undefined;
    const [left, right] = node.inputs.map((name) => this.open(name));
    return () => {
      const [a, b] = [left(), right()];
      const values = new Float32Array(pickNumbers(a.values, broadcastView(a.shape, shape)));
      eachInView(broadcastView(b.shape, shape), (at, source) => (values[at] = combine(values[at], b.values[source])));
      return { shape, values };
    };
  }

  private quantized(node: Node, range: [number, number] | undefined): Read | undefined {
    if (!range) return undefined;
    const scaled = this.scaled(node);
    const zeroPoint = node.inputs[2] ? this.open(node.inputs[2]) : undefined;
    return () => {
      const { shape, values } = scaled();
      const levels = values.map(roundToEven);
      if (zeroPoint) applyParameter(levels, shape, zeroPoint(), node, 0, (level, zero) => level + zero);
      return { shape, values: levels.map((level) => clamp(level, ...range)) };
    };
  }

  /** QONNX keeps the weights as they were trained, and quantises them in the graph. */
  private qonnxLevels(node: Node): Read | undefined {
    const signed = numberAttribute(node, 'signed', 1) !== 0;
    const bits = node.operator === 'BipolarQuant' ? [1] : this.inference.known(node.inputs[3])?.values?.();
    const round = roundings.get((node.attributes.get('rounding_mode')?.text ?? 'ROUND').toUpperCase());
    if (bits?.length !== 1 || !round) return undefined;
    const count = 2 ** valueOf(bits[0]);
    const narrow = numberAttribute(node, 'narrow', 0);
    const [least, greatest] = signed ? [narrow - count / 2, count / 2 - 1] : [0, count - 1 - narrow];
    const level = (value: number): number =>
      signed && count === 2 ? (value >= 0 ? 1 : -1) : round(clamp(value, least, greatest));
    const scaled = this.scaled(node);
    const zeroPoint = node.inputs[2] ? this.open(node.inputs[2]) : undefined;
    return () => {
      const { shape, values } = scaled();
      const zeros = zeroPoint?.() ?? { shape: [], values: Float32Array.of(0) };
      applyParameter(values, shape, zeros, node, 0, (value, zero) => level(Math.fround(value + zero)) - zero);
      return { shape, values };
    };
  }

  private scaled(node: Node): Read {
    const [data, scale] = [this.open(node.inputs[0]), this.open(node.inputs[1] ?? '')];
    return () => {
      const { shape, values } = data();
      const quotients = new Float32Array(values);
      applyParameter(quotients, shape, scale(), node, 0, (value, step) => value / step);
      return { shape, values: quotients };
    };
  }
}

function clamp(value: number, least: number, greatest: number): number {
  return Math.min(greatest, Math.max(least, value));
}
