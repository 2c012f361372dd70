import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { zipSync } from 'fflate';
import { afterAll } from 'vitest';
import type { Tensor } from '../../../server/simulator/tensors/tensor.js';

/** A folder that goes when the test file is done. `write` returns the path that it wrote. */
export function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'lacuna-')));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const write = (name: string, content: string | Uint8Array) => {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  };
  return { folder, write };
}

export function npyWithHeader(header: string, data: ArrayBufferView, version = 1) {
  const length = Buffer.alloc(version === 1 ? 2 : 4);
  length.writeUInt16LE(header.length + 1);
  const content = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  const magic = Buffer.from('\x93NUMPY', 'latin1');
  return Buffer.concat([magic, Buffer.of(version, 0), length, Buffer.from(`${header}\n`), content]);
}

export function npy(descr: string, shape: number[], data: ArrayBufferView, fortranOrder = false) {
  const sizes = shape.map((size) => `${size}, `).join('');
  const order = fortranOrder ? 'True' : 'False';
  return npyWithHeader(`{'descr': '${descr}', 'fortran_order': ${order}, 'shape': (${sizes}), }`, data);
}

export function int32s(...values: number[]) {
  return npy('<i4', [values.length], Int32Array.from(values));
}

export function npz(arrays: Record<string, Uint8Array>, level: 0 | 6 = 6) {
  const members = Object.fromEntries(Object.entries(arrays).map(([key, bytes]) => [`${key}.npy`, bytes]));
  return Buffer.from(zipSync(members, { level }));
}

/** `header` is JSON text or an object. It is padded with blanks to `length`. */
export function safetensorsWithHeader(header: unknown, data: Uint8Array = Buffer.of(), length = 0) {
  const text = Buffer.from((typeof header === 'string' ? header : JSON.stringify(header)).padEnd(length));
  return Buffer.concat([new Uint8Array(BigUint64Array.of(BigInt(text.length)).buffer), text, data]);
}

export function safetensors(tensors: Record<string, [dtype: string, shape: number[], data: ArrayBufferView]>) {
  let end = 0;
  const entries = Object.entries(tensors).map(([key, [dtype, shape, { byteLength }]]) => [
    key,
    { dtype, shape, data_offsets: [end, (end += byteLength)] },
  ]);
  const data = Object.values(tensors).map(([, , view]) => Buffer.from(view.buffer, view.byteOffset, view.byteLength));
  return safetensorsWithHeader({ __metadata__: { format: 'pt' }, ...Object.fromEntries(entries) }, Buffer.concat(data));
}

/** Every element, in row-major order. */
export function valuesOf(tensor: Tensor) {
  return Array.from({ length: tensor.mask.size }, (_, position) => tensor.valueAt(position));
}
