import { FLOAT, INT32 } from '../element-types.js';
import { broadcast, type Operation, type Rules } from './operation.js';
import { ShapeFault, shapeText, times, valueOf, type Size } from './size.js';
import { windowsOf, type Window } from './windows.js';

export interface Convolution {
  kind: 'convolution';
  transposed: boolean;
  batch: Size;
  filters: Size;
  channels: Size;
  groups: number;
  windows: Window[];
  output: Size[];
}

/** Any product of two tensors in which each index is summed over, or is in the output. */
export interface Contraction {
  kind: 'contraction';
  /** For each operand, its ranks: those that both operands and the output have, its own, and those summed over. */
  ranks: { batch: number[]; own: number[]; summed: number[] }[];
  output: Size[];
}

export type Product = Convolution | Contraction;

interface ProductOperator {
  /** The inputs that are multiplied. */
  operands: [number, number];
  zeroPoints?: [number | undefined, number];
  /** Of the output, unless it is that of the first input. */
  type?: (operation: Operation) => number;
  product(operation: Operation, left: Size[], right: Size[]): Product;
}

const plain = { operands: [0, 1] as [number, number] };
const integer = { ...plain, zeroPoints: [2, 3] as [number, number], type: () => INT32 };
const linear = {
  operands: [0, 3] as [number, number],
  zeroPoints: [2, 5] as [number, number],
  type: (operation: Operation) => (operation.has(7) ? operation.input(7).type : FLOAT),
};

/** The operators that become layers. Those that the standard lacks are ONNX Runtime's. */
export const productOperators = new Map<string, ProductOperator>([
  ['Conv', { ...plain, product: convolution }],
  ['FusedConv', { ...plain, product: convolution }],
  ['ConvTranspose', { ...plain, product: convolution }],
  ['ConvInteger', { ...integer, product: convolution }],
  ['QLinearConv', { ...linear, product: convolution }],
  ['Gemm', { ...plain, product: matrixProduct }],
  ['FusedGemm', { ...plain, product: matrixProduct }],
  ['QGemm', { ...linear, type: (at) => (at.has(8) ? at.input(8).type : FLOAT), product: matrixProduct }],
  ['MatMul', { ...plain, product: matrixProduct }],
  ['FusedMatMul', { ...plain, product: matrixProduct }],
  ['MatMulInteger', { ...integer, product: matrixProduct }],
  ['MatMulIntegerToFloat', { ...plain, zeroPoints: [4, 5], type: () => FLOAT, product: matrixProduct }],
  ['DynamicQuantizeMatMul', { ...plain, zeroPoints: [undefined, 3], product: matrixProduct }],
  ['QLinearMatMul', { ...linear, product: matrixProduct }],
  ['Einsum', { ...plain, product: einsum }],
]);

export function productIn(operation: Operation): Product | undefined {
  const { operator, inputs } = operation.node;
  const entry = productOperators.get(operator);
  if (!entry || (operator === 'Einsum' && inputs.length !== 2)) return undefined;
  return entry.product(operation, operation.shape(entry.operands[0]), operation.shape(entry.operands[1]));
}

export const productRules: Rules = Object.fromEntries(
  [...productOperators].map(([name, { type }]) => [
    name,
    (operation: Operation) => ({
      shape: productIn(operation)?.output ?? einsumLabels(operation).shape,
      type: type?.(operation),
    }),
  ]),
);

function convolution(operation: Operation, input: Size[], weights: Size[]): Convolution {
  if (operation.number('channels_last', 0)) throw new ShapeFault('has its channels last, which is not read');
  const transposed = operation.node.operator === 'ConvTranspose';
  const groups = operation.number('group', 1);
  const misfit = new ShapeFault(
    `has weights ${shapeText(weights)} that do not fit its input ${shapeText(input)} with group ${groups}`,
  );
  if (input.length < 3 || weights.length !== input.length || !Number.isInteger(groups) || groups < 1) throw misfit;
  const [whole, divided] = [weights[0], times(weights[1], groups)];
  const [filters, channels] = transposed ? [divided, whole] : [whole, divided];
  if (valueOf(channels) !== valueOf(input[1]) || valueOf(whole) % groups !== 0) throw misfit;
  const windows = windowsOf(operation, input.slice(2), weights.slice(2), transposed);
  const output = [input[0], filters, ...windows.map((window) => window.output)];
  return { kind: 'convolution', transposed, batch: input[0], filters, channels, groups, windows, output };
}

function matrixProduct(operation: Operation, left: Size[], right: Size[]): Contraction {
  if (operation.number('transBatchA', 0) || operation.number('transBatchB', 0)) {
    throw new ShapeFault('transposes its batch, which is not read');
  }
  if (left.length === 0 || right.length === 0) throw new ShapeFault('cannot multiply a scalar');
  const labels = (rank: number, matrix: string[], transposed: string): string[] =>
    rank === 1 ? ['k'] : [...batchLabels(rank - 2), ...(operation.number(transposed, 0) ? matrix.reverse() : matrix)];
  const output = batchLabels(Math.max(left.length, right.length, 2) - 2);
  if (left.length > 1) output.push('m');
  if (right.length > 1) output.push('n');
  const operands = [labels(left.length, ['m', 'k'], 'transA'), labels(right.length, ['k', 'n'], 'transB')];
  return contraction([left, right], operands, output);
}

function einsum(operation: Operation, left: Size[], right: Size[]): Contraction {
  const { operands, output } = einsumLabels(operation);
  return contraction([left, right], operands, output);
}

/** Counted from the last, as broadcasting aligns them. */
function batchLabels(count: number): string[] {
  return Array.from({ length: count }, (_, at) => `.${count - at}`);
}

function einsumLabels(operation: Operation): { operands: string[][]; output: string[]; shape: Size[] } {
  const equation = (operation.text('equation') ?? '').slice(0, 1024).replace(/\s/g, '').replaceAll('...', '*');
  const [given, result] = equation.split('->') as [string, string?];
  const shapes = operation.inputs().map(({ shape }) => shape);
  const terms = given.split(',');
  const expand = (term: string, extra: number): string[] =>
    [...term].flatMap((letter) => (letter === '*' ? batchLabels(extra) : [letter]));
  const misfit = new ShapeFault('has an equation that does not fit its inputs');
  if (terms.length !== shapes.length || equation.length > 256) throw misfit;
  const extras = terms.map((term, at) => (term.includes('*') ? shapes[at].length - term.length + 1 : 0));
  const operands = terms.map((term, at) => expand(term, extras[at]));
  if (operands.some((labels, at) => labels.length !== shapes[at].length)) throw misfit;
  const once = [...given].filter((letter) => /[a-z]/i.test(letter) && given.split(letter).length === 2);
  const output = expand(result ?? `*${once.sort().join('')}`, Math.max(0, ...extras));
  return { operands, output, shape: output.map((label) => sizeOf(label, shapes, operands)) };
}

function sizeOf(label: string, shapes: Size[][], operands: string[][]): Size {
  const sizes = operands.flatMap((labels, at) => (labels.includes(label) ? [[shapes[at][labels.indexOf(label)]]] : []));
  if (sizes.length === 0) throw new ShapeFault('has an output index that no input has');
  return broadcast(...sizes)[0];
}

function contraction(shapes: Size[][], operands: string[][], output: string[]): Contraction {
  if (operands.some((labels) => new Set(labels).size < labels.length)) {
    throw new ShapeFault('takes a diagonal, which is not read');
  }
  const misfit = new ShapeFault(`cannot multiply ${shapeText(shapes[0])} by ${shapeText(shapes[1])}`);
  const ranks = operands.map((): Contraction['ranks'][number] => ({ batch: [], own: [], summed: [] }));
  for (const label of new Set([...output, ...operands.flat()])) {
    const places = operands.map((labels) => labels.indexOf(label));
    const [a, b] = places.map((place, side) => (place < 0 ? 1 : shapes[side][place]));
    const summed = !output.includes(label);
    const equal = valueOf(a) === valueOf(b);
    if (!equal && (summed || (valueOf(a) !== 1 && valueOf(b) !== 1))) throw misfit;
    // What one operand is broadcast along belongs to the other alone.
    const role = summed ? 'summed' : equal && (a === 1) === (b === 1) ? 'batch' : 'own';
    places.forEach((place, side) => place >= 0 && ranks[side][role].push(place));
  }
  return { kind: 'contraction', ranks, output: output.map((label) => sizeOf(label, shapes, operands)) };
}
