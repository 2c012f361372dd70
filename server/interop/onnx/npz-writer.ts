import { zipSync } from 'fflate';
import { NPY_MAGIC } from '../npy.js';
import type { Dense } from './view.js';

const ALIGNMENT = 64;
const PREAMBLE_BYTES = 10;
/** So that the same arrays give the same file. */
const FIXED_TIME = new Date(2000, 0, 1);

export function npzOf(arrays: Map<string, Dense>): Uint8Array {
  const members = [...arrays].map(([key, array]): [string, Uint8Array] => [`${key}.npy`, npyOf(array)]);
  return zipSync(Object.fromEntries(members), { level: 1, mtime: FIXED_TIME });
}

export function npyOf({ shape, values }: Dense): Uint8Array {
  const descr = `<${values.constructor.name[0].toLowerCase()}${values.BYTES_PER_ELEMENT}`;
  const sizes = shape.map((size) => `${size},`).join(' ');
  const dictionary = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${sizes})}`;
  const length = Math.ceil((PREAMBLE_BYTES + dictionary.length + 1) / ALIGNMENT) * ALIGNMENT - PREAMBLE_BYTES;
  const header = Buffer.from(`${NPY_MAGIC}\x01\0\0\0${dictionary.padEnd(length - 1)}\n`, 'latin1');
  header.writeUInt16LE(length, PREAMBLE_BYTES - 2);
  return Buffer.concat([header, new Uint8Array(values.buffer, values.byteOffset, values.byteLength)]);
}
