import { product, type NumericArray } from '../../simulator/tensors/tensor.js';
import { TensorFileError } from '../tensor-file-error.js';
import { nodeLabel, numberAttribute, type Node } from './model.js';
import { productOperators } from './shapes/products.js';
import { broadcastView, eachInView, stridesOf, type Dense } from './view.js';

/** The zero point by which a node reads one of its inputs, if it has one. */
export function zeroPointOf(node: Node, input: number): string | undefined {
  if (node.operator === 'DequantizeLinear') return (input === 0 && node.inputs[2]) || undefined;
  const entry = productOperators.get(node.operator);
  const at = entry?.zeroPoints?.[entry.operands.indexOf(input)];
  return (at !== undefined && node.inputs[at]) || undefined;
}

export function lessZeroPoint(levels: Dense, zeroPoint: Dense, node: Node, input: number): Dense {
  if (zeroPoint.values.every((value) => value === 0)) return levels;
  const { shape, values } = levels;
  const narrow = values.BYTES_PER_ELEMENT === 1;
  const shifted = new (narrow ? Int16Array : values instanceof Float32Array ? Float32Array : Float64Array)(values);
  applyParameter(shifted, shape, zeroPoint, node, input, (value, zero) => value - zero);
  return { shape, values: shifted };
}

/** Combines each element with its scale or zero point: one for the tensor, for each slice or for each block. */
export function applyParameter(
  values: NumericArray,
  shape: number[],
  parameter: Dense,
  node: Node,
  input: number,
  combine: (value: number, parameter: number) => number,
): void {
  const given = parameter.values;
  const apply = (at: number, source: number): void => void (values[at] = combine(values[at], given[source]));
  if (given.length === 1) return values.forEach((_, at) => apply(at, 0));
  const misfit = new TensorFileError(`${nodeLabel(node)} has a scale or zero point that does not fit its tensor`);
  const signed = axisOf(node, input, shape.length);
  const axis = signed < 0 ? signed + shape.length : signed;
  const block = numberAttribute(node, 'block_size', 0);
  if (block > 0) {
    const [size, inner] = [shape[axis], stridesOf(shape)[axis]];
    const blocks = Math.ceil(size / block);
    if (given.length !== (product(shape) / size) * blocks) throw misfit;
    return values.forEach((_, at) => {
      const row = Math.floor(at / inner);
      apply(at, (Math.floor(row / size) * blocks + Math.floor((row % size) / block)) * inner + (at % inner));
    });
  }
  const sizes =
    parameter.shape.length === 1 ? shape.map((_, rank) => (rank === axis ? given.length : 1)) : parameter.shape;
  const fits = sizes.every((size, rank) => size === 1 || size === shape[rank - sizes.length + shape.length]);
  if (!fits || product(sizes) !== given.length) throw misfit;
  eachInView(broadcastView(sizes, shape), apply);
}

function axisOf(node: Node, input: number, rank: number): number {
  if (node.operator.endsWith('uantizeLinear')) return numberAttribute(node, 'axis', 1);
  if (node.operator.includes('Conv')) return 0;
  if (node.operator.endsWith('Quant')) return -1;
  // A row of the left matrix, or a column of the right one.
  return input === 0 || numberAttribute(node, 'transB', 0) ? rank - 2 : -1;
}
