import { INT64 } from '../element-types.js';
import { each, replaced, type Inferred, type Operation, type Rules } from './operation.js';
import { ceilDivide, floorDivide, larger, minus, plus, productOf, times } from './size.js';
import { ShapeFault, valueOf, type Size } from './size.js';

/** How a kernel slides along one spatial axis. */
export interface Window {
  input: Size;
  output: Size;
  kernel: Size;
  stride: number;
  dilation: number;
  /** Before the first element. The padding after the last follows from the output's size. */
  pad: Size;
}

export function windowsOf(operation: Operation, space: Size[], kernels: Size[], transposed = false): Window[] {
  const rank = space.length;
  const listed = (name: string, length: number, least: number): number[] => {
    const given = operation.numbers(name);
    if (!given?.length) return Array<number>(length).fill(least);
    if (given.length === length && given.every((value) => Number.isSafeInteger(value) && value >= least)) return given;
    throw new ShapeFault(`needs ${length} ${name} of ${least} or more`);
  };
  if (kernels.length !== rank) throw new ShapeFault(`has a kernel of ${kernels.length} axes for an input of ${rank}`);
  const [strides, dilations] = [listed('strides', rank, 1), listed('dilations', rank, 1)];
  const mode = operation.text('auto_pad') || 'NOTSET';
  if (!/^(NOTSET|VALID|SAME_UPPER|SAME_LOWER)$/.test(mode)) throw new ShapeFault('has an unknown auto_pad');
  const pads = mode === 'NOTSET' ? listed('pads', 2 * rank, 0) : Array<number>(2 * rank).fill(0);
  const same = mode.startsWith('SAME');
  const firstHalf = (total: Size): Size => (mode === 'SAME_UPPER' ? floorDivide : ceilDivide)(total, 2);

  return space.map((input, axis) => {
    const [kernel, stride, dilation, pad] = [kernels[axis], strides[axis], dilations[axis], pads[axis]];
    const window = { input, kernel, stride, dilation, pad };
    const reach = plus(times(minus(kernel, 1), dilation), 1);
    const covered = (steps: Size): Size => plus(times(minus(steps, 1), stride), reach);
    if (transposed) {
      const full = plus(covered(input), listed('output_padding', rank, 0)[axis]);
      const output = operation.numbers('output_shape')?.at(axis - rank) ?? (same ? times(input, stride) : undefined);
      if (output === undefined) return { ...window, output: minus(full, pad + pads[axis + rank]) };
      return { ...window, output, pad: firstHalf(larger(0, minus(full, output))) };
    }
    if (same) {
      const output = ceilDivide(input, stride);
      const total = minus(covered(output), input);
      return { ...window, output, pad: firstHalf(valueOf(reach) >= stride ? total : larger(0, total)) };
    }
    const room = minus(plus(input, pad + pads[axis + rank]), reach);
    if (!operation.number('ceil_mode', 0)) return { ...window, output: plus(floorDivide(room, stride), 1) };
    const steps = ceilDivide(room, stride);
    // A last window that would start in the padding is dropped.
    return { ...window, output: valueOf(steps) * stride >= valueOf(input) + pad ? steps : plus(steps, 1) };
  });
}

function pooled(operation: Operation, spaceOf: (space: Size[]) => Size[]): Size[] {
  const [batch, ...rest] = operation.shape(0, 3);
  if (!operation.number('channels_last', 0)) return [batch, rest[0], ...spaceOf(rest.slice(1))];
  return [batch, ...spaceOf(rest.slice(0, -1)), ...rest.slice(-1)];
}

function reduced(operation: Operation, axes: number[] | undefined): Size[] {
  const from = operation.shape();
  if (!axes?.length && operation.number('noop_with_empty_axes', 0)) return from;
  const kept = operation.number('keepdims', 1) ? [1] : [];
  return from.flatMap((size, at): Size[] => (!axes?.length || axes.includes(at) ? kept : [size]));
}

function reduce(operation: Operation, fold?: (values: Size[]) => Size): Inferred {
  const shape = reduced(operation, operation.axes(1, operation.shape().length));
  const values = (): Size[] | undefined => {
    const all = shape.every((size) => size === 1) ? operation.input(0).values?.() : undefined;
    return all && fold && [fold(all)];
  };
  return { shape, values };
}

/** Operators that gather many elements into one. */
export const windowRules: Rules = {
  ...each('MaxPool AveragePool LpPool QLinearAveragePool', (operation) => {
    const kernels = operation.numbers('kernel_shape') ?? [];
    const shape = pooled(operation, (space) => windowsOf(operation, space, kernels).map(({ output }) => output));
    return [{ shape }, { shape, type: INT64 }];
  }),
  ...each('GlobalAveragePool GlobalMaxPool GlobalLpPool QLinearGlobalAveragePool', (operation) => ({
    shape: pooled(operation, (space) => space.map(() => 1)),
  })),
  ...each('ReduceL1 ReduceL2 ReduceLogSum ReduceLogSumExp ReduceMax ReduceMean ReduceMin ReduceSumSquare', reduce),
  ReduceSum: (operation) => reduce(operation, (values) => values.reduce(plus, 0)),
  ReduceProd: (operation) => reduce(operation, productOf),
  ...each('ArgMax ArgMin', (operation) => ({ shape: reduced(operation, [operation.axis(0)]), type: INT64 })),
  TopK(operation) {
    const shape = replaced(operation.shape(), operation.axis(-1), operation.list('k', 1)?.[0] ?? NaN);
    return [{ shape }, { shape, type: INT64 }];
  },
  MaxUnpool(operation) {
    if (operation.has(2)) return { shape: operation.values(2) };
    const kernels = operation.numbers('kernel_shape') ?? [];
    return { shape: pooled(operation, (space) => windowsOf(operation, space, kernels, true).map((w) => w.output)) };
  },
  GridSample: (operation) => ({ shape: [...operation.shape(0, 3).slice(0, 2), ...operation.shape(1, 3).slice(1, -1)] }),
  RoiAlign(operation) {
    const space = [operation.number('output_height', 1), operation.number('output_width', 1)];
    return { shape: [operation.shape(1, 2)[0], operation.shape(0, 4)[1], ...space] };
  },
};
