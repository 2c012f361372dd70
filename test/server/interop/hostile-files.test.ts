import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeFile } from '../../../server/interop/describe-file.js';
import { readTensor } from '../../../server/interop/tensor-files.js';
import { int32s, npy, npz, safetensors, scratchFolder } from './fixtures.js';

const { folder, write } = scratchFolder();
const read = (name: string, bytes: Uint8Array | string) => readTensor(write(name, bytes));
const banner = '%%MatrixMarket matrix coordinate real symmetric\n';
const scipy = (format: string, arrays: Record<string, Uint8Array>) =>
  npz({ format: npy('|S3', [], Buffer.from(format)), shape: int32s(2, 2), ...arrays }, 0);

const binaries = {
  'a.npy': npy('<f4', [2, 2], Float32Array.of(1, 0, 2, 3), true),
  'a.npz': npz({ a: int32s(1, 0), b: int32s(2) }),
  'csr.npz': scipy('csr', { indptr: int32s(0, 1, 2), indices: int32s(1, 0), data: int32s(5, 7) }),
  'a.safetensors': safetensors({ a: ['BF16', [2], Uint16Array.of(1, 0)], b: ['F4', [2], Uint8Array.of(1)] }),
  'a.mtx.gz': gzipSync(`${banner}2 2 1\n2 1 4\n`),
};
const texts = {
  'a.mtx': `${banner}3 3 2\n2 1 4.5e-1\n3 3 -1\n`,
  'a.smtx': '3, 2, 3\n0 2 2 3\n0 1 1\n',
  'a.tns': '3 2\n2 3 2\n1 1 2 1.5\n2 3 1 -2\n',
  'a.csv': ';"a";b\nx;1,5;0\ny;0;2\n',
};

describe('damaged files', () => {
  const pieces = [
    '',
    '0',
    '-1',
    '99999999999',
    '1e308',
    '\n',
    ' ',
    ',',
    '"',
    '[',
    '\0',
    '\xff\xff\xff\xff',
    '\xff\x7f',
  ];
  const edit = fc.tuple(fc.nat(), fc.nat(4), fc.constantFrom(...pieces), fc.boolean());

  it.each(Object.entries({ ...binaries, ...texts }))('%s is read, or refused in our own words', (name, content) => {
    const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      let text = Buffer.from(content).toString('latin1');
      for (const [place, removed, piece, overwrites] of edits) {
        const at = place % text.length;
        text = text.slice(0, at) + piece + text.slice(at + (overwrites ? piece.length : removed));
      }
      const before = process.memoryUsage().arrayBuffers;
      let outcome: string;
      try {
        outcome = JSON.stringify(describeFile(write(name, Buffer.from(text, 'latin1'))));
      } catch (error) {
        outcome = (error as Error).message;
      }
      expect(outcome).toMatch(/^\{|^Cannot read /);
      expect(outcome).not.toMatch(/undefined|NaN|Invalid|out of range|outside buffer|bounds|allocation|call stack/);
      expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 26);
    });
    fc.assert(property, { seed: 1, numRuns: 120 });
  });

  it.each(Object.entries(binaries))('%s is refused wherever it is cut', (name, bytes) => {
    for (let length = 0; length < bytes.length; length += 1 + (length >>> 5)) {
      expect(() => describeFile(write(name, bytes.subarray(0, length)))).toThrow('Cannot read');
    }
  });
});

describe('bombs', () => {
  const blanks = gzipSync(Buffer.alloc(2 ** 22, ' '));
  const gigabytes = Buffer.concat(new Array<Buffer>(1024).fill(blanks));

  it.each(['a.mtx.gz', 'a.tns.gz', 'a.csv.gz'])('refuses %s of 4 GiB of blanks', (name) => {
    expect(() => read(name, Buffer.concat([gzipSync(`${banner}2 2 1\n`), gigabytes]))).toThrow('gzip bomb');
  });

  const withDirectoryField = (bytes: Buffer, offset: number, value: number) => {
    bytes.writeUInt32LE(value, bytes.lastIndexOf('PK\x01\x02') + offset);
    return bytes;
  };

  it('refuses a member by the size that it claims, and stops one that claims too little', () => {
    const zeros = () => npz({ a: Buffer.concat([npy('|u1', [1], Uint8Array.of(1)), Buffer.alloc(1e5)]) });
    expect(() => read('a.npz', withDirectoryField(zeros(), 24, 2 ** 31))).toThrow('zip bomb');
    expect(() => read('a.npz', withDirectoryField(zeros(), 24, 100))).toThrow('cannot be unpacked');
  });

  it('refuses members that share their bytes', () => {
    expect(() => read('a.npz', withDirectoryField(npz({ a: int32s(1), b: int32s(1) }), 42, 0))).toThrow('damaged');
  });

  it('refuses a shape of very many ranks', () => {
    expect(() => read('a.npy', npy('|u1', new Array<number>(999).fill(1), Uint8Array.of(1), true))).toThrow(
      '999 ranks',
    );
  });
});

it.each([
  ['a.pkl', '(dp0\n.', 'pickled'],
  ['a.csv', '\x80\x04', 'pickled'],
  ['a.mtx', '<!DOCTYPE html>', 'web page'],
  ['a.h5', '\x89HDF\r\n', 'h5py'],
  ['a.mat', 'MATLAB 5.0', 'loadmat'],
  ['a.npy.gz', '\x1f\x8b', 'Unpack'],
  ['model.safetensors.index.json', '{}', 'Load the .safetensors file'],
])('says what to do with %s', (name, content, advice) => {
  expect(() => read(name, Buffer.from(content, 'latin1'))).toThrow(advice);
});

it('blames the encoding for a path that was not UTF-8', () => {
  expect(() => readTensor(`${folder}/donn\ufffdes.npy`)).toThrow('not in UTF-8');
});
