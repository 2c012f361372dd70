import { expect, it } from 'vitest';
import { spreadOf, structuresOf } from '../../../server/interop/sparsity.js';
import { denseTensor, sparseTensor } from '../../../server/simulator/tensors/tensor.js';

const pattern = (shape: number[], bits: string) =>
  denseTensor(shape, Uint8Array.from(bits.replaceAll(' ', ''), Number));

it('spreads along the first rank that is longer than 1', () => {
  expect(spreadOf(pattern([1, 3, 4], '1110 0000 0111'))).toEqual({ along: 1, least: 0, mean: 2, most: 3, empty: 1 });
  expect(spreadOf(pattern([2, 2], '10 11'))).toEqual({ along: 0, least: 1, mean: 1.5, most: 2, empty: 0 });
  expect(spreadOf(pattern([1, 4], '1010'))).toBeUndefined();
});

it('takes time by the non-zeros, not by the elements', () => {
  const tensor = sparseTensor([2 ** 40, 2 ** 10], Float64Array.of(0, 1, 2 ** 50 - 1));
  expect([spreadOf(tensor), structuresOf(tensor)]).toMatchObject([{ most: 2, empty: 2 ** 40 - 2 }, []]);
});

it('finds N:M along any rank', () => {
  expect(structuresOf(pattern([2, 8], '1100 0101 1001 0110'))).toEqual([{ n: 2, m: 4, along: 1 }]);
  expect(structuresOf(pattern([4, 5], '10000 01100 00010 00001'))).toEqual([{ n: 1, m: 4, along: 0 }]);
});

it('tells 1:4 from the 1:2 that it implies', () => {
  expect(structuresOf(pattern([1600], '1000 0010 0001 0100 '.repeat(100)))).toEqual([{ n: 1, m: 4, along: 0 }]);
});

it('takes a dead channel for no structure', () => {
  expect(structuresOf(pattern([100, 4], '1110 0110 1010 1110 '.repeat(25))).filter(({ along }) => along === 1)).toEqual(
    [],
  );
});

it('takes blocks that are not all full for a structure only when there are many', () => {
  const blocks = '1100 0001 1001 0110 ';
  expect(structuresOf(pattern([16], blocks))).toEqual([]);
  expect(structuresOf(pattern([1600], blocks.repeat(100)))).toEqual([{ n: 2, m: 4, along: 0 }]);
});
