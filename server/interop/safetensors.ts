import { formatCount } from '../../language/format.js';
import { denseTensor, product, type Tensor } from '../simulator/tensors/tensor.js';
import type { ByteSource } from './byte-source.js';
import { checkDenseShape, checkRanks } from './file-limits.js';
import { elementType, moduli, smallFloatType, type ElementType } from './npy-types.js';
import { widenFloats } from './small-floats.js';
import { quote, TensorFileError } from './tensor-file-error.js';
import type { Archive, TensorReader } from './tensor-reader.js';

const LENGTH_BYTES = 8;
/** Room for over 100,000 tensors. */
const MAX_HEADER_BYTES = 2 ** 24;
const MAX_NESTING = 16;
/** Objects and lists, of which a tensor takes three. */
const MAX_CONTAINERS = 2 ** 19;

interface Entry {
  key: string;
  dtype: string;
  shape: number[];
  /** From the end of the header. */
  start: number;
  end: number;
}

const float4: ElementType = {
  name: 'float4_e2m1fn',
  bytes: 0.5,
  complex: false,
  decode(data) {
    // The first of a pair is in the low half of its byte.
    const codes = new Uint8Array(2 * data.length).map((_, at) => (data[at >>> 1] >>> (4 * (at & 1))) & 15);
    return widenFloats('float4_e2m1fn', codes);
  },
};

const types = new Map<string, () => ElementType>([
  ['BOOL', () => elementType('b1')],
  ...[8, 16, 32, 64].flatMap((bits): [string, () => ElementType][] => [
    [`I${bits}`, () => elementType(`i${bits / 8}`)],
    [`U${bits}`, () => elementType(`u${bits / 8}`)],
  ]),
  ['F4', () => float4],
  ['F8_E4M3', () => smallFloatType('float8_e4m3fn', 1)],
  ['F8_E5M2', () => smallFloatType('float8_e5m2', 1)],
  ['F8_E4M3FNUZ', () => smallFloatType('float8_e4m3fnuz', 1)],
  ['F8_E5M2FNUZ', () => smallFloatType('float8_e5m2fnuz', 1)],
  ['F8_E8M0', () => smallFloatType('float8_e8m0fnu', 1)],
  ['BF16', () => smallFloatType('bfloat16', 2)],
  ['F16', () => elementType('f2')],
  ['F32', () => elementType('f4')],
  ['F64', () => elementType('f8')],
  ['C64', () => elementType('c8')],
]);

/** The format has no magic, but starts with a modest 64-bit length and then a JSON object. */
export function looksLikeSafetensors(start: Buffer): boolean {
  return start.toString('latin1', 4, LENGTH_BYTES + 1) === '\0\0\0\0{';
}

export function safetensorsArchive(source: ByteSource): Archive {
  const header = readHeader(source);
  const dataOffset = LENGTH_BYTES + header.length;
  const entries = parseHeader(header);
  checkPlaces(entries, source.size - dataOffset);
  const byKey = new Map(entries.map((entry) => [entry.key, entry]));
  return { keys: [...byKey.keys()], open: (key) => entryReader(source, dataOffset, byKey.get(key) as Entry) };
}

function entryReader(source: ByteSource, dataOffset: number, { key, dtype, shape, start, end }: Entry): TensorReader {
  const type = types.get(dtype)?.();
  if (!type) {
    throw new TensorFileError(`the element type ${quote(dtype)} of ${quote(key)} is not read. Export it as float32`);
  }
  const needed = product(shape) * type.bytes;
  if (needed !== end - start) {
    throw new TensorFileError(
      `its header gives ${quote(key)} ${formatCount(end - start)} B, ` +
        `but shape [${shape.join(', ')}] of ${dtype} needs ${formatCount(needed)} B`,
    );
  }
  const read = (): Tensor => {
    checkDenseShape(shape);
    const values = type.decode(source.read(dataOffset + start, needed));
    return denseTensor(shape, type.complex ? moduli(values) : values);
  };
  return { shape, dtype: type.name, read };
}

function readHeader(source: ByteSource): Buffer {
  const start = source.read(0, LENGTH_BYTES);
  if (start.length < LENGTH_BYTES) throw new TensorFileError('it is truncated: it ends inside its header');
  const length = Number(start.readBigUInt64LE());
  const claim = `its header claims ${formatCount(length)} B`;
  if (LENGTH_BYTES + length > source.size) {
    throw new TensorFileError(`it is truncated, or no safetensors file: ${claim} of its ${formatCount(source.size)} B`);
  }
  if (length > MAX_HEADER_BYTES) throw new TensorFileError(`${claim}; the limit is ${formatCount(MAX_HEADER_BYTES)} B`);
  return source.read(LENGTH_BYTES, length);
}

function parseHeader(header: Buffer): Entry[] {
  const text = header.toString();
  checkNesting(text);
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch {
    // Reported below, like JSON of the wrong kind.
  }
  if (!isRecord(parsed)) throw new TensorFileError(`its header is not a JSON object: ${quote(text)}`);
  return Object.entries(parsed).flatMap(([key, value]) => (key === '__metadata__' ? [] : entryOf(key, value)));
}

function checkNesting(json: string): void {
  for (let at = 0, depth = 0, containers = 0, quoted = false; at < json.length; at++) {
    const character = json[at];
    if (character === '"') quoted = !quoted;
    else if (quoted) at += Number(character === '\\');
    else if (character === ']' || character === '}') depth--;
    else if (character === '[' || character === '{') {
      if (++depth > MAX_NESTING) throw new TensorFileError(`its header is nested more than ${MAX_NESTING} deep`);
      if (++containers > MAX_CONTAINERS) throw new TensorFileError('its header lists too many tensors');
    }
  }
}

function entryOf(key: string, value: unknown): Entry {
  const { dtype, shape, data_offsets: offsets } = isRecord(value) ? value : ({} as Record<string, unknown>);
  if (typeof dtype !== 'string' || !areSizes(shape) || !areSizes(offsets) || offsets.length !== 2) {
    throw new TensorFileError(`its header does not give ${quote(key)} a valid dtype, shape and data_offsets`);
  }
  checkRanks(shape.length);
  return { key, dtype, shape, start: offsets[0], end: offsets[1] };
}

function checkPlaces(entries: Entry[], dataBytes: number): void {
  const ordered = entries.filter(({ start, end }) => start !== end).sort((a, b) => a.start - b.start);
  for (const [place, { key, start, end }] of ordered.entries()) {
    if (end < start) throw new TensorFileError(`its header has ${quote(key)} end before it starts`);
    if (end > dataBytes) {
      const present = `${formatCount(dataBytes)} B follow the header`;
      throw new TensorFileError(`it is truncated: ${quote(key)} ends after ${formatCount(end)} B, but ${present}`);
    }
    if (place > 0 && start < ordered[place - 1].end) {
      throw new TensorFileError(`its header gives ${quote(ordered[place - 1].key)} and ${quote(key)} the same bytes`);
    }
  }
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function areSizes(value: unknown): value is number[] {
  return Array.isArray(value) && value.every((size) => Number.isSafeInteger(size) && size >= 0);
}
