import type { NumericArray } from '../../simulator/tensors/tensor.js';
import { elementType } from '../npy-types.js';

export interface OnnxType {
  /** As ONNX Runtime names it. */
  name: string;
  bits: number;
  /** As a design names it. */
  word: string;
  /** The least and the greatest value, for whole numbers. */
  range?: [number, number];
  /** From little-endian bytes, in which elements narrower than a byte start at the low bits. */
  decode(bytes: Buffer, count: number): NumericArray;
}

export const FLOAT = 1;
export const UINT8 = 2;
export const INT32 = 6;
export const INT64 = 7;
export const BOOL = 9;
export const FLOAT16 = 10;
export const DOUBLE = 11;

/** By the numbers of TensorProto.DataType. */
export const onnxTypes: Record<number, OnnxType | undefined> = {
  [FLOAT]: float('float32', 32),
  [UINT8]: integer(8, false),
  3: integer(8, true),
  4: integer(16, false),
  5: integer(16, true),
  [INT32]: integer(32, true),
  [INT64]: integer(64, true),
  [BOOL]: { ...integer(8, false), name: 'bool', word: 'uint1', range: [0, 1] },
  [FLOAT16]: float('float16', 16),
  [DOUBLE]: float('float64', 64),
  12: integer(32, false),
  13: integer(64, false),
  16: { name: 'bfloat16', bits: 16, word: 'bf16', decode: widenBfloat16 },
  17: smallFloat('float8e4m3fn', 4, 3, 7, (code) => ((code & 127) === 127 ? NaN : undefined)),
  18: smallFloat('float8e4m3fnuz', 4, 3, 8, (code) => (code === 128 ? NaN : undefined)),
  19: smallFloat('float8e5m2', 5, 2, 15, (code) => ((code & 127) < 124 ? undefined : code & 3 ? NaN : Infinity)),
  20: smallFloat('float8e5m2fnuz', 5, 2, 16, (code) => (code === 128 ? NaN : undefined)),
  21: integer(4, false),
  22: integer(4, true),
  23: { ...smallFloat('float4e2m1', 2, 1, 1, () => undefined), word: 'uint4' },
  25: integer(2, false),
  26: integer(2, true),
};

function float(name: string, bits: number): OnnxType {
  return { name, bits, word: `fp${bits}`, decode: (bytes) => elementType(`<f${bits / 8}`).decode(bytes) };
}

function integer(bits: number, signed: boolean): OnnxType {
  const name = `${signed ? '' : 'u'}int${bits}`;
  const least = signed ? -(2 ** (bits - 1)) : 0;
  const greatest = least + 2 ** bits - 1;
  const decode: OnnxType['decode'] = (bytes, count) =>
    bits >= 8
      ? elementType(`<${signed ? 'i' : 'u'}${bits / 8}`).decode(bytes)
      : lookUp(bytes, bits, new Int8Array(count), (code) => (code > greatest ? code - 2 ** bits : code));
  return { name, bits, word: name, range: [least, greatest], decode };
}

function smallFloat(
  name: string,
  exponentBits: number,
  fractionBits: number,
  bias: number,
  special: (code: number) => number | undefined,
): OnnxType {
  const bits = 1 + exponentBits + fractionBits;
  const valueOf = (code: number): number => {
    const exponent = (code >> fractionBits) % 2 ** exponentBits;
    const fraction = (code % 2 ** fractionBits) / 2 ** fractionBits;
    const magnitude = exponent === 0 ? fraction * 2 ** (1 - bias) : (1 + fraction) * 2 ** (exponent - bias);
    return (code >> (bits - 1) ? -1 : 1) * (special(code) ?? magnitude);
  };
  return { name, bits, word: 'fp8', decode: (bytes, count) => lookUp(bytes, bits, new Float32Array(count), valueOf) };
}

function lookUp(bytes: Buffer, bits: number, values: NumericArray, valueOf: (code: number) => number): NumericArray {
  const table = Float32Array.from({ length: 2 ** bits }, (_, code) => valueOf(code));
  const perByte = 8 / bits;
  for (let at = 0; at < values.length; at++) {
    values[at] = table[(bytes[Math.floor(at / perByte)] >> ((at % perByte) * bits)) & (table.length - 1)];
  }
  return values;
}

function widenBfloat16(bytes: Buffer, count: number): Float32Array {
  const words = new Uint32Array(count);
  for (let at = 0; at < count; at++) words[at] = (bytes[2 * at] << 16) | (bytes[2 * at + 1] << 24);
  return new Float32Array(words.buffer);
}

export function float16Bits(value: number): number {
  if (Number.isNaN(value)) return 0x7e00;
  const magnitude = Math.abs(value);
  const exponent = Math.min(16, Math.max(-14, Math.floor(Math.log2(magnitude))));
  // The leading 1 of a normal number carries into the exponent.
  const bits = (exponent + 14) * 1024 + roundToEven(magnitude * 2 ** (10 - exponent));
  return (value < 0 ? 0x8000 : 0) | Math.min(bits, 0x7c00);
}

export function roundToEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}
