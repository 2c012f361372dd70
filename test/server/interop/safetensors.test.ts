import { appendFileSync, truncateSync } from 'node:fs';
import { expect, it } from 'vitest';
import { describeFile } from '../../../server/interop/describe-file.js';
import { archiveKeys, readTensor } from '../../../server/interop/tensor-files.js';
import { safetensors, safetensorsWithHeader, scratchFolder, valuesOf } from './fixtures.js';

const { write } = scratchFolder();
const read = (bytes: Uint8Array, key?: string) => readTensor(write('a.safetensors', bytes), key);

it.each([
  ['BOOL', Uint8Array.of(1, 0), [1, 0]],
  ['I8', Int8Array.of(-3), [-3]],
  ['U32', Uint32Array.of(2 ** 31), [2 ** 31]],
  ['I64', BigInt64Array.of(-5n), [-5]],
  ['F16', Uint16Array.of(0xc100), [-2.5]],
  ['BF16', Uint16Array.of(0x3f80, 0xc020, 1, 0x8000, 0x7f80, 0x7fc0), [1, -2.5, 2 ** -133, -0, Infinity, NaN]],
  ['F64', Float64Array.of(0.1), [0.1]],
  ['C64', Float32Array.of(3, -4), [5]],
  ['F8_E4M3', Uint8Array.of(0x38, 0x7e, 1, 0xff), [1, 448, 2 ** -9, NaN]],
  ['F8_E5M2', Uint8Array.of(0x3c, 0x7b, 0xfc), [1, 57344, -Infinity]],
  ['F8_E4M3FNUZ', Uint8Array.of(0x40, 0x7f, 0x80), [1, 240, NaN]],
  ['F8_E5M2FNUZ', Uint8Array.of(0x40, 0xff, 0x80), [1, -57344, NaN]],
  ['F8_E8M0', Uint8Array.of(127, 0, 255), [1, 2 ** -127, NaN]],
  ['F4', Uint8Array.of(0x71, 0x0b), [0.5, 6, -1.5, 0]],
])('reads %s, also at an odd offset', (dtype, data, values) => {
  const bytes = safetensors({ odd: ['U8', [1], Uint8Array.of(9)], w: [dtype, [values.length], data] });
  expect(valuesOf(read(bytes, 'w'))).toEqual(values);
});

const entry = (start: number, end: number, shape = [end - start]) => ({
  dtype: 'U8',
  shape,
  data_offsets: [start, end],
});

it.each([0x80, 0x4b50])('takes a header of %i B for neither a pickle nor a zip, under any name', (length) => {
  const path = write('model.bin', safetensorsWithHeader({ w: entry(0, 1) }, Uint8Array.of(7), length));
  expect([archiveKeys(path), valuesOf(readTensor(path))]).toEqual([['w'], [7]]);
});

// Only there is a file with a hole sure to take no room.
it.runIf(process.platform === 'linux')('reads and describes one tensor behind 8 GiB of another', () => {
  const start = safetensorsWithHeader({ large: entry(0, 2 ** 33), w: entry(2 ** 33, 2 ** 33 + 2) });
  const path = write('large.safetensors', start);
  truncateSync(path, start.length + 2 ** 33);
  appendFileSync(path, Uint8Array.of(0, 3));
  expect(valuesOf(readTensor(path, 'w'))).toEqual([0, 3]);
  expect(describeFile(path)).toEqual({
    arrays: { large: { shape: [2 ** 33], dtype: 'uint8' }, w: expect.objectContaining({ nonzeros: 1 }) },
  });
  expect(() => readTensor(path, 'large')).toThrow('a dense array may have');
});

it.each([
  [{ w: entry(0, 5) }, 'truncated: "w" ends after 5 B, but 4 B follow'],
  [{ w: entry(0, 4, [1e9, 1e6]) }, 'gives "w" 4 B, but shape'],
  [{ w: entry(0, 4, [-2, -2]) }, 'valid dtype, shape and data_offsets'],
  [{ w: entry(3, 1, [2]) }, 'end before it starts'],
  [{ w: entry(0, 3), v: entry(2, 4) }, 'the same bytes'],
  [{ w: { ...entry(0, 3), dtype: 'F6_E2M3' } }, '"F6_E2M3" of "w" is not read'],
  [{ v: entry(0, 4) }, 'no array "w"'],
  [{}, 'no arrays'],
  ['{"w":', 'not a JSON object'],
  [`{"w":${'['.repeat(1e5)}`, 'nested'],
  [`{"w":[${'{},'.repeat(6e5)}1]}`, 'too many'],
])('refuses a bad header (%#)', (header, message) => {
  expect(() => read(safetensorsWithHeader(header, new Uint8Array(4)), 'w')).toThrow(message);
});

it('refuses a header longer than the file', () => {
  expect(() => read(Buffer.alloc(20, 0xff))).toThrow('its header claims');
});
