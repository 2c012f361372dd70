import { FLOAT, INT64 } from '../element-types.js';
import { broadcastView, permutedView, stridesOf } from '../view.js';
import { axisIn, broadcast, elementsOf, replaced, simpler } from './operation.js';
import type { Inferred, Known, Operation, Rules } from './operation.js';
import { ceilDivide, floor, floorDivide, minus, plus, productOf, ratio, times } from './size.js';
import { ShapeFault, shapeText, valueOf, type Size } from './size.js';

/** Operators that make, move or pick elements, and so also carry the values of shapes. */
export const layoutRules: Rules = {
  Constant(operation) {
    const { attributes } = operation.node;
    const stored = (attributes.get('value') ?? attributes.get('sparse_value'))?.tensor;
    if (stored) return { shape: stored.shape, type: stored.type, stored };
    const name = [...attributes.keys()].find((key) => /^value_(int|float)s?$/.test(key));
    if (!name) throw new ShapeFault('holds no numbers');
    const list = name.endsWith('s');
    const values = list ? (attributes.get(name)?.numbers ?? []) : [operation.number(name, 0)];
    return { shape: list ? [values.length] : [], type: name.includes('int') ? INT64 : FLOAT, values: () => values };
  },
  ConstantOfShape(operation) {
    const shape = operation.values(0);
    const stored = operation.node.attributes.get('value')?.tensor;
    const values = (): Size[] | undefined => {
      const fill = stored ? operation.read(stored)?.[0] : 0;
      return fill === undefined ? undefined : Array<Size>(elementsOf(shape)).fill(fill);
    };
    return { shape, type: stored?.type ?? FLOAT, values };
  },
  Shape(operation) {
    const sizes = operation.shape().slice(operation.number('start', 0), operation.number('end', Infinity));
    return { shape: [sizes.length], type: INT64, values: () => sizes };
  },
  Range(operation) {
    const [start, limit, step] = [0, 1, 2].map((at) => operation.values(at)[0] ?? NaN);
    const count = times(floorDivide(minus(start, limit), step), -1);
    const length = valueOf(count) < 0 ? 0 : count;
    const values = (): Size[] => Array.from({ length: valueOf(length) }, (_, at) => plus(start, times(step, at)));
    return { shape: [length], values };
  },
  Reshape(operation) {
    const from = operation.shape();
    const given = operation.list('shape', 1) ?? operation.values(1);
    const sizes = given.map((size, at) => (size === 0 && !operation.number('allowzero', 0) ? (from[at] ?? NaN) : size));
    const open = sizes.indexOf(-1);
    const rest = productOf(sizes.filter((_, at) => at !== open));
    const shape = open < 0 ? sizes : replaced(sizes, open, floorDivide(productOf(from), rest));
    if (elementsOf(shape) === elementsOf(from)) return { shape, view: 'same' };
    throw new ShapeFault(`cannot reshape ${shapeText(from)} to ${shapeText(given)}`);
  },
  Flatten(operation) {
    const from = operation.shape();
    const axis = operation.number('axis', 1);
    return { shape: [productOf(from.slice(0, axis)), productOf(from.slice(axis))], view: 'same' };
  },
  Squeeze(operation) {
    const from = operation.shape();
    const axes = operation.axes(1, from.length);
    if (axes?.some((axis) => valueOf(from[axis]) !== 1)) throw new ShapeFault(`cannot squeeze ${shapeText(from)}`);
    return {
      shape: from.filter((size, at) => (axes?.length ? !axes.includes(at) : valueOf(size) !== 1)),
      view: 'same',
    };
  },
  Unsqueeze(operation) {
    const shape = [...operation.shape()];
    const rank = shape.length + (operation.list('axes', 1) ?? operation.values(1)).length;
    for (const axis of operation.axes(1, rank)?.sort((a, b) => a - b) ?? []) shape.splice(axis, 0, 1);
    return { shape, view: 'same' };
  },
  Transpose(operation) {
    const from = operation.shape();
    const order = operation.numbers('perm')?.map((axis) => axisIn(axis, from.length)) ?? [...from.keys()].reverse();
    if (order.length !== from.length || new Set(order).size !== from.length) {
      throw new ShapeFault(`does not list each rank of ${shapeText(from)} once`);
    }
    return { shape: order.map((rank) => from[rank]), view: permutedView(from.map(valueOf), order) };
  },
  Expand(operation) {
    const shape = broadcast(operation.shape(), operation.values(1));
    return { shape, view: broadcastView(operation.shape().map(valueOf), shape.map(valueOf)) };
  },
  Tile(operation) {
    const repeats = operation.values(1);
    const from = operation.shape().map(valueOf);
    const shape = operation.shape().map((size, at) => times(size, repeats[at] ?? NaN));
    const view = {
      shape: from.flatMap((size, at) => [valueOf(repeats[at] ?? NaN), size]),
      strides: stridesOf(from).flatMap((stride) => [0, stride]),
      offset: 0,
    };
    return { shape, view };
  },
  Slice: slice,
  Split: split,
  Concat: (operation) => concat(operation, operation.inputs()),
  QLinearConcat(operation) {
    const parts = operation.inputs().filter((_, at) => at % 3 === 2);
    return { ...concat(operation, parts), type: operation.input(1).type };
  },
  Gather(operation) {
    const [data, indices] = [operation.input(0), operation.input(1)];
    const axis = operation.axis(0);
    const values = (): Size[] | undefined => {
      const [all, picks] = [data.values?.(), indices.values?.()];
      if (!all || !picks) return undefined;
      const [size, inner] = [valueOf(data.shape[axis]), elementsOf(data.shape.slice(axis + 1))];
      const rows = Array.from({ length: elementsOf(data.shape.slice(0, axis)) }, (_, outer) =>
        picks.map((index) => outer * size + axisIn(valueOf(index), size)),
      );
      return rows.flat().flatMap((row) => all.slice(row * inner, (row + 1) * inner));
    };
    return { shape: [...data.shape.slice(0, axis), ...indices.shape, ...data.shape.slice(axis + 1)], values };
  },
  GatherElements: (operation) => ({ shape: operation.shape(1) }),
  GatherND(operation) {
    const indices = operation.shape(1, 1);
    const taken = operation.number('batch_dims', 0) + valueOf(indices[indices.length - 1]);
    return { shape: [...indices.slice(0, -1), ...operation.shape().slice(taken)] };
  },
  OneHot(operation) {
    const shape = [...operation.shape()];
    shape.splice(operation.axis(-1, shape.length + 1), 0, floor(operation.values(1)[0] ?? NaN));
    return { shape, type: operation.input(2).type };
  },
  Pad(operation) {
    const shape = [...operation.shape()];
    const pads = operation.list('pads', 1) ?? operation.numbers('paddings') ?? operation.values(1);
    const axes = operation.axes(3, shape.length) ?? [...shape.keys()];
    if (pads.length !== 2 * axes.length) throw new ShapeFault('does not have two pads for each axis');
    axes.forEach((axis, at) => (shape[axis] = plus(shape[axis], plus(pads[at], pads[at + axes.length]))));
    return { shape };
  },
  Resize: resize,
  Upsample: resize,
  DepthToSpace(operation) {
    const [batch, channels, ...space] = operation.shape(0, 4);
    const block = operation.number('blocksize', NaN);
    return { shape: [batch, floorDivide(channels, block * block), ...space.map((size) => times(size, block))] };
  },
  SpaceToDepth(operation) {
    const [batch, channels, ...space] = operation.shape(0, 4);
    const block = operation.number('blocksize', NaN);
    return { shape: [batch, times(channels, block * block), ...space.map((size) => floorDivide(size, block))] };
  },
};

function slice(operation: Operation): Inferred {
  const shape = [...operation.shape()];
  const starts = operation.list('starts', 1) ?? operation.values(1);
  const ends = operation.list('ends', 2) ?? operation.values(2);
  const axes = operation.axes(3, shape.length) ?? starts.map((_, at) => axisIn(at, shape.length));
  const steps = operation.list('steps', 4)?.map(valueOf);
  const strides = stridesOf(shape.map(valueOf));
  let offset = 0;
  axes.forEach((axis, at) => {
    const [size, step] = [shape[axis], steps?.[at] ?? 1];
    const place = (given: Size = NaN, least: number): Size => {
      const index = valueOf(given) < 0 ? plus(given, size) : given;
      const greatest = step > 0 ? size : minus(size, 1);
      return valueOf(index) < least ? least : valueOf(index) > valueOf(greatest) ? greatest : index;
    };
    const [start, end] = [place(starts[at], 0), place(ends[at], step > 0 ? 0 : -1)];
    const count = ceilDivide(times(minus(end, start), Math.sign(step)), Math.abs(step));
    shape[axis] = valueOf(count) < 0 ? 0 : count;
    offset += valueOf(start) * strides[axis];
    strides[axis] *= step;
  });
  return { shape, view: { shape: shape.map(valueOf), strides, offset } };
}

function split(operation: Operation): Inferred[] {
  const from = operation.shape();
  const axis = operation.axis(0);
  const { outputs } = operation.node;
  const even = (operation.opset >= 18 ? ceilDivide : floorDivide)(from[axis], outputs.length);
  const last = operation.opset >= 18 ? minus(from[axis], times(even, outputs.length - 1)) : even;
  const sizes = operation.list('split', 1) ?? outputs.map((_, at) => (at < outputs.length - 1 ? even : last));
  if (valueOf(sizes.reduce(plus, 0)) !== valueOf(from[axis])) {
    throw new ShapeFault(`has parts that do not add up to axis ${axis} of ${shapeText(from)}`);
  }
  const strides = stridesOf(from.map(valueOf));
  let start = 0;
  return sizes.slice(0, outputs.length).map((size) => {
    const shape = replaced(from, axis, size);
    const offset = start * strides[axis];
    start += valueOf(size);
    return { shape, view: { shape: shape.map(valueOf), strides, offset } };
  });
}

function concat(operation: Operation, parts: Known[]): Inferred {
  if (parts.length === 0) throw new ShapeFault('joins nothing');
  const axis = operation.axis(1, parts[0].shape.length);
  const shape = parts
    .map((part) => part.shape)
    .reduce((a, b) => {
      if (a.length !== b.length || a.some((size, at) => at !== axis && valueOf(size) !== valueOf(b[at]))) {
        throw new ShapeFault(`cannot join ${shapeText(a)} and ${shapeText(b)}`);
      }
      return a.map((size, at) => (at === axis ? plus(size, b[at]) : simpler(size, b[at])));
    });
  const values = (): Size[] | undefined => {
    const lists = parts.map((part) => part.values?.());
    if (!lists.every((list) => list !== undefined)) return undefined;
    const rows = elementsOf(shape.slice(0, axis));
    return Array.from({ length: rows }, (_, row) =>
      lists.flatMap((list) => list.slice((row * list.length) / rows, ((row + 1) * list.length) / rows)),
    ).flat();
  };
  return { shape, values };
}

function resize(operation: Operation): Inferred {
  const shape = [...operation.shape()];
  const axes = operation.numbers('axes')?.map((axis) => axisIn(axis, shape.length)) ?? [...shape.keys()];
  const scaled = (size: Size, scale: Size): Size =>
    typeof size === 'number' && typeof scale === 'number'
      ? Math.floor(Math.fround(size * scale))
      : floor(times(size, scale));
  let sizes = operation.has(3) ? operation.values(3) : [];
  const policy = operation.text('keep_aspect_ratio_policy') ?? 'stretch';
  if (sizes.length === 0) {
    const scales = operation.list('scales', operation.node.inputs.length > 2 ? 2 : 1) ?? operation.values(1);
    sizes = scales.map((scale, at) => scaled(shape[axes[at]] ?? NaN, scale));
  } else if (policy !== 'stretch') {
    const scales = sizes.map((size, at) => ratio(size, shape[axes[at]] ?? NaN));
    scales.sort((a, b) => valueOf(a) - valueOf(b));
    const scale = scales[policy === 'not_larger' ? 0 : scales.length - 1];
    sizes = axes.map((axis) => floor(plus(times(shape[axis], scale), 0.5)));
  }
  if (sizes.length !== axes.length) throw new ShapeFault('does not have a scale or a size for each axis');
  axes.forEach((axis, at) => (shape[axis] = sizes[at]));
  return { shape };
}
