import type { NumericArray } from '../simulator/tensors/tensor.js';
import { widenFloats, type SmallFloat } from './small-floats.js';
import { HOW_TO_EXPORT, HOW_TO_EXPORT_PICKLE, quote, TensorFileError } from './tensor-file-error.js';

export interface ElementType {
  /** As NumPy has it. */
  name: string;
  bytes: number;
  /** Complex elements decode to two numbers each: real, then imaginary. */
  complex: boolean;
  /** May change `data`, and views it without a copy where it can. */
  decode(data: Buffer): NumericArray;
}

type Decoder = (buffer: ArrayBufferLike, offset: number, length: number) => NumericArray;

/** By NumPy's kind and size. Every platform that runs us is little-endian. */
const decoders: Record<string, Decoder | undefined> = {
  b1: (...view) => new Uint8Array(...view),
  i1: (...view) => new Int8Array(...view),
  u1: (...view) => new Uint8Array(...view),
  i2: (...view) => new Int16Array(...view),
  u2: (...view) => new Uint16Array(...view),
  i4: (...view) => new Int32Array(...view),
  u4: (...view) => new Uint32Array(...view),
  i8: (buffer, offset, length) => joinHalves(new Int32Array(buffer, offset, 2 * length)),
  u8: (buffer, offset, length) => joinHalves(new Uint32Array(buffer, offset, 2 * length)),
  f2: (...view) => widenFloats('float16', new Uint16Array(...view)),
  f4: (...view) => new Float32Array(...view),
  f8: (...view) => new Float64Array(...view),
};

const kindNames: Record<string, string> = { i: 'int', u: 'uint', f: 'float', c: 'complex' };

export function elementType(descr: string): ElementType {
  const [, order, kind, size] = /^([<>|=]?)([a-zA-Z])(\d*)$/.exec(descr) ?? [];
  if (kind === 'O') throw new TensorFileError(HOW_TO_EXPORT_PICKLE);
  const complex = kind === 'c';
  const width = Number(size) / (complex ? 2 : 1);
  const decoder = decoders[`${complex ? 'f' : kind}${width}`];
  if (!decoder) {
    throw new TensorFileError(
      `its element type ${quote(descr)} is not a boolean, or a number of up to 64 bits. ${HOW_TO_EXPORT}`,
    );
  }
  const decode = (data: Buffer): NumericArray => {
    if (order === '>') swapBytes(data, width);
    const aligned = data.byteOffset % width === 0 ? data : new Uint8Array(data);
    return decoder(aligned.buffer, aligned.byteOffset, aligned.length / width);
  };
  const name = kind === 'b' ? 'bool' : `${kindNames[kind]}${8 * Number(size)}`;
  return { name, bytes: Number(size), complex, decode };
}

export function smallFloatType(name: SmallFloat, bytes: 1 | 2): ElementType {
  const codes = elementType(`u${bytes}`);
  return { ...codes, name, decode: (data) => widenFloats(name, codes.decode(data) as Uint8Array | Uint16Array) };
}

function swapBytes(data: Buffer, width: number): void {
  if (width === 2) data.swap16();
  else if (width === 4) data.swap32();
  else if (width === 8) data.swap64();
}

function joinHalves(halves: Int32Array | Uint32Array): Float64Array {
  const values = new Float64Array(halves.length / 2);
  for (let at = 0; at < values.length; at++) values[at] = halves[2 * at + 1] * 2 ** 32 + (halves[2 * at] >>> 0);
  return values;
}

export function moduli(pairs: NumericArray): Float64Array {
  const values = new Float64Array(pairs.length / 2);
  for (let at = 0; at < values.length; at++) values[at] = Math.hypot(pairs[2 * at], pairs[2 * at + 1]);
  return values;
}
