import { PbfWriter } from 'pbf';
import { npyOf } from '../../server/interop/onnx/npz-writer.js';

/** Writes messages of onnx.proto, field by field. */
export function field(number: number, value: number | string | Uint8Array): Buffer {
  const writer = new PbfWriter();
  if (typeof value === 'number') writer.writeVarintField(number, value);
  else writer.writeBytesField(number, Buffer.from(value));
  return Buffer.from(writer.finish());
}

export const join = (...parts: Uint8Array[]) => Buffer.concat(parts);
const all = (number: number, values: (number | string | Uint8Array)[]) => join(...values.map((v) => field(number, v)));

export const types = { float: 1, uint8: 2, int8: 3, int32: 6, int64: 7, float16: 10, bfloat16: 16, int4: 22 };

export function tensor(name: string, type: number, shape: number[], ...data: Uint8Array[]) {
  return join(all(1, shape), field(2, type), field(8, name), ...data);
}

export const raw = (values: ArrayBufferView) => field(9, new Uint8Array(values.buffer));
export const external = (entries: Record<string, string>) =>
  join(...Object.entries(entries).map(([key, value]) => field(13, join(field(1, key), field(2, value)))), field(14, 1));

/** The functions from here to `model` give fields of a graph. */
export const stored = (...args: Parameters<typeof tensor>) => field(5, tensor(...args));
export const floats = (name: string, shape: number[], values: ArrayLike<number>) =>
  stored(name, types.float, shape, raw(Float32Array.from(values)));
export const ints = (name: string, values: number[], shape = [values.length]) =>
  stored(name, types.int64, shape, raw(BigInt64Array.from(values, BigInt)));
export const ones = (name: string, shape: number[]) =>
  floats(name, shape, Array(shape.reduce((a, b) => a * b, 1)).fill(1));

function valueInfo(name: string, shape: (number | string)[], type: number) {
  const sizes = shape.map((size) => field(typeof size === 'number' ? 1 : 2, size));
  return join(field(1, name), field(2, field(1, join(field(1, type), field(2, all(1, sizes))))));
}

export const input = (name: string, shape: (number | string)[], type = types.float) =>
  field(11, valueInfo(name, shape, type));
export const declared = (name: string, shape: (number | string)[]) => field(13, valueInfo(name, shape, types.float));
export const output = (name: string) => field(12, field(1, name));

/** Bytes are the fields of the attribute itself. */
export type Attributes = Record<string, number | number[] | string | Uint8Array>;

export function nodeBody(operator: string, inputs: string[], outputs: string | string[], attributes: Attributes = {}) {
  const encoded = Object.entries(attributes).map(([name, value]) => {
    if (value instanceof Uint8Array) return join(field(1, name), value);
    if (Array.isArray(value)) return join(field(1, name), all(8, value), field(20, 7));
    const isText = typeof value === 'string';
    return join(field(1, name), field(isText ? 4 : 3, value), field(20, isText ? 3 : 2));
  });
  const [name, domain = ''] = operator.split('@');
  return join(all(1, inputs), all(2, [outputs].flat()), field(4, name), all(5, encoded), field(7, domain));
}

export const node = (...args: Parameters<typeof nodeBody>) => field(1, nodeBody(...args));

export function model(graph: Uint8Array[], opset = 17) {
  return join(field(1, 8), field(7, join(...graph, field(2, 'graph'))), field(8, field(2, opset)));
}

export const npy = (shape: number[], values: ArrayLike<number>) => npyOf({ shape, values: Float32Array.from(values) });

/** Relu leaves [0, 2, 3] of the sample, which meets 0 + 1 + 2 non-zero weights. */
export const smallModel = {
  bytes: model([
    input('x', [1, 3]),
    floats('w', [3, 2], [1, 1, 0, 1, 1, 1]),
    node('Relu', ['x'], 'h'),
    node('MatMul', ['h', 'w'], 'y'),
    output('y'),
  ]),
  sample: npy([1, 3], [-1, 2, 3]),
  effectual: 3,
};
