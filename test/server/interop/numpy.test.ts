import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { nodeTensorFiles, readTensor } from '../../../server/interop/tensor-files.js';
import { int32s, npy, npyWithHeader, npz, scratchFolder, valuesOf } from './fixtures.js';

const { folder, write } = scratchFolder();
const read = (name: string, bytes: Uint8Array | string, key?: string) => readTensor(write(name, bytes), key);

describe('.npy', () => {
  it.each([
    ['|b1', Uint8Array.of(1, 0), [1, 0]],
    ['|i1', Int8Array.of(-128, 0), [-128, 0]],
    ['<u2', Uint16Array.of(65535, 0), [65535, 0]],
    ['>i2', Uint8Array.of(0xff, 0xfe, 1, 0), [-2, 256]],
    ['>u4', Uint8Array.of(0, 0, 1, 2), [258]],
    ['<i8', BigInt64Array.of(-3n, 2n ** 32n, 2n ** 31n), [-3, 2 ** 32, 2 ** 31]],
    ['<u8', BigUint64Array.of(2n ** 63n), [2 ** 63]],
    ['<f2', Uint16Array.of(0x3c00, 0xc100, 1, 0x7c00, 0x7e00), [1, -2.5, 2 ** -24, Infinity, NaN]],
    ['>f8', Uint8Array.of(0x3f, 0xf8, 0, 0, 0, 0, 0, 0), [1.5]],
    ['<c8', Float32Array.of(3, -4, 0, 2, 0, 0), [5, 2, 0]],
  ])('reads %s', (descr, data, values) => {
    expect(valuesOf(read('a.npy', npy(descr, [values.length], data)))).toEqual(values);
  });

  it('counts NaN and subnormals as non-zeros, and -0 as a zero', () => {
    expect(read('a.npy', npy('<f4', [4], Float32Array.of(-0, NaN, 1e-45, 0))).mask.nonZeros).toBe(2);
  });

  it('turns Fortran order into row-major order', () => {
    const stored = Uint8Array.from({ length: 12 }, (_, at) => at);
    expect(valuesOf(read('a.npy', npy('|u1', [2, 3, 2], stored, true)))).toEqual([
      0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11,
    ]);
  });

  it.each([1, 2, 3])('reads a version %i header with its keys in any order', (version) => {
    const header = `{"shape": (1L, 2L), "fortran_order": False, "descr": "|u1"}`;
    expect(read('a.npy', npyWithHeader(header, Uint8Array.of(0, 7), version)).shape).toEqual([1, 2]);
  });

  const four = new Uint8Array(4);
  it.each([
    [npy('<f4', [3, 4], four), 'truncated: shape [3, 4] at 4 B an element needs 48 B, but 4 B follow'],
    [npy('|u1', [1e9, 1e9], four), 'truncated'],
    [npy('|u1', [3], four), 'longer than its header says'],
    [npy('|u1', [4], four).subarray(0, 30), 'ends inside its header'],
    [npy('|u1', [-4], four), 'valid descr, fortran_order and shape'],
    [npy('|O', [1], four), 'pickled Python objects'],
    [npy('<U1', [1], four), 'element type "<U1"'],
    [npyWithHeader("{'descr': [('a', '<f4')], 'fortran_order': False, 'shape': (1,)}", four), 'named fields'],
    [npyWithHeader('{}', four, 4), 'version 4'],
    [Buffer.from('1.0, 2.0, 3.0, 4.0'), 'not a NumPy array'],
    [Buffer.of(), 'it is empty'],
  ])('refuses a bad file, from its header alone (%#)', (bytes, message) => {
    expect(() => read('bad.npy', bytes)).toThrow(message);
    expect(nodeTensorFiles.shapeOf(write('bad.npy', bytes))).toEqual({ error: expect.stringContaining(message) });
  });
});

describe('.npz', () => {
  const arrays = { conv1: int32s(1, 0), dense: int32s(0, 2, 3) };

  it.each([0, 6] as const)('reads an array by key at compression level %i', (level) => {
    expect(valuesOf(read('a.npz', npz(arrays, level), 'dense'))).toEqual([0, 2, 3]);
  });

  it('needs no key for a single array', () => {
    expect(valuesOf(read('a.npz', npz({ arr_0: int32s(4) })))).toEqual([4]);
  });

  it('lists the keys, and the nearest', () => {
    expect(() => read('a.npz', npz(arrays))).toThrow('Its keys are "conv1", "dense"');
    expect(() => read('a.npz', npz(arrays), 'conv2')).toThrow('no array "conv2". Did you mean "conv1"?');
  });

  it('refuses a truncated archive', () => {
    expect(() => read('a.npz', npz(arrays).subarray(0, 150), 'conv1')).toThrow('truncated');
  });

  it('finds a changed byte by the checksum, though the shape needs only the header', () => {
    const bytes = npz({ a: npy('|u1', [9000], new Uint8Array(9000)) }, 0);
    bytes[8000] = 1;
    expect(nodeTensorFiles.shapeOf(write('a.npz', bytes))).toEqual({ shape: [9000] });
    expect(() => read('a.npz', bytes)).toThrow('fails its checksum');
  });

  it('says how to export a PyTorch checkpoint or a pickle', () => {
    expect(() => read('a.pt', zipSync({ 'a/data.pkl': Uint8Array.of(0x80) }))).toThrow('numpy.save');
    expect(() => read('a.pkl', Uint8Array.of(0x80, 4, 46))).toThrow('numpy.save');
  });
});

describe("SciPy's sparse container", () => {
  const scipy = (format: string, arrays: Record<string, Uint8Array>) =>
    read('s.npz', npz({ format: npy('|S3', [], Buffer.from(format)), shape: int32s(2, 3), ...arrays }));

  it.each([
    ['csr', { indptr: int32s(0, 1, 3), indices: int32s(1, 2, 0), data: int32s(5, 7, 6) }],
    ['csc', { indptr: int32s(0, 1, 2, 3), indices: int32s(1, 0, 1), data: int32s(6, 5, 7) }],
    ['coo', { row: int32s(1, 0, 1, 1, 0), col: int32s(2, 1, 0, 2, 0), data: int32s(3, 5, 6, 4, 0) }],
    ['coo', { coords: npy('<i4', [2, 3], Int32Array.of(0, 1, 1, 1, 0, 2)), data: int32s(5, 6, 7) }],
    ['dia', { offsets: int32s(1, -1), data: npy('|u1', [2, 3], Uint8Array.of(9, 5, 7, 6, 9, 9)) }],
    ['dia', { offsets: int32s(1, -1), data: npy('|u1', [2, 3], Uint8Array.of(9, 6, 5, 9, 7, 9), true) }],
    [
      'bsr',
      { indptr: int32s(0, 3), indices: int32s(2, 0, 1), data: npy('|u1', [3, 2, 1], Uint8Array.of(0, 7, 0, 6, 5, 0)) },
    ],
  ])('reads %s', (format, arrays) => {
    expect(valuesOf(scipy(format, arrays))).toEqual([0, 5, 0, 6, 0, 7]);
  });

  it('refuses what does not add up', () => {
    const data = int32s(1);
    expect(() => scipy('coo', { row: int32s(0), col: int32s(3), data })).toThrow('[0, 3], outside its shape [2, 3]');
    expect(() => scipy('coo', { row: int32s(0, 1), col: int32s(0), data })).toThrow('do not match');
    expect(() => scipy('csr', { indptr: int32s(0, 2, 1), indices: int32s(0), data })).toThrow('"indptr"');
    expect(() => scipy('lil', { data })).toThrow('tocsr()');
    expect(() => scipy('dia', { data, offsets: int32s(0) })).toThrow('do not match');
    const block = npy('|u1', [1, 2, 1], Uint8Array.of(1, 2));
    expect(() => scipy('bsr', { indptr: int32s(0, 1), indices: int32s(3), data: block })).toThrow('outside');
  });
});

describe('any file', () => {
  it('suggests the nearest name for a missing file', () => {
    write('weights.npy', int32s(1));
    expect(() => readTensor(`${folder}/weigths.npy`)).toThrow(
      /Cannot find .*weigths\.npy\. Did you mean "weights\.npy"/,
    );
  });

  it('names what is not a tensor file', () => {
    expect(() => readTensor(folder)).toThrow('a folder');
    expect(() => read('a.dat', '1,2\n3,4\n')).toThrow('not a .npy, .npz');
    expect(() => read('a.npy', 'version https://git-lfs.github.com/spec/v1\n')).toThrow('git lfs pull');
    expect(() => read('a.npy', int32s(1), 'w')).toThrow('not an archive');
  });

  it('gives the new shape of a changed file', () => {
    expect(nodeTensorFiles.shapeOf(write('changing.npy', int32s(1)))).toEqual({ shape: [1] });
    expect(nodeTensorFiles.shapeOf(write('changing.npy', int32s(1, 2)))).toEqual({ shape: [2] });
  });
});
