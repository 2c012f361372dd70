import { expect, test, vi } from 'vitest';
import type { Formula } from '../../../language/model/formula.js';
import { filesOf, ITSELF, keyOfContents, mapBaseData } from '../../../language/model/tensor-data.js';
import type { TensorContents } from '../../../language/model/tensor-data.js';
import { TensorStore } from '../../../server/evaluation/tensor-store.js';
import { CHUNK } from '../../../server/simulator/tensors/builder.js';
import { lower } from '../../language/check.js';
import { prepare } from './cost.js';
import { elementsOf } from './made.js';

type F = Formula<never>;
const number = (value: number): F => ({ kind: 'number', value });
const [i, j] = [0, 1].map((variable): F => ({ kind: 'variable', variable }));
const of = (left: F, operator: string, right: F) => ({ kind: 'binary', operator, left, right }) as F;
const at = (tensor: number, ...subscripts: F[]): F => ({ kind: 'element', tensor, subscripts });
const derived = (shape: number[], formula: F, ...inputs: TensorContents[]): TensorContents => ({
  shape,
  data: { kind: 'derived', formula, inputs },
});
const list = (...values: number[]): TensorContents => ({ shape: [values.length], data: { kind: 'list', values } });
const source = {} as never;
const declare = (contents: TensorContents, name = 'T') => ({ name, source, ...contents });
const make = (contents: TensorContents) => new TensorStore().tensorsOf([declare(contents)], 0, () => {})[0];

test('a tensor that reads its earlier elements makes a running sum', () => {
  const running = of(at(ITSELF, of(i, '-', number(1))), '+', at(0, i));
  expect(elementsOf(make(derived([4], running, list(3, -3, 0.5, 2))))).toEqual([3, 0, 0.5, 2.5]);
});

test.each([
  [0, undefined],
  [-1, Int8Array],
  [200, Uint8Array],
  [-200, Int16Array],
  [2 ** 24 + 1, Int32Array],
  [0.5, Float32Array],
  [0.1, Float64Array],
])('a late %f widens the array and keeps the earlier elements', (last, type) => {
  const isLast = of(i, '==', number(CHUNK + 2));
  const formula: F = { kind: 'call', name: 'if', args: [isLast, number(last), of(i, '<', number(35))] };
  const tensor = make(derived([CHUNK + 3], formula));
  expect([tensor.values?.constructor, tensor.mask.nonZeros]).toEqual([type, 35 + Number(last !== 0)]);
  expect([34, 35, CHUNK + 2].map(tensor.valueAt)).toEqual([1, 0, last]);
});

test('a late fraction does not round an earlier, large whole number', () => {
  const formula: F = { kind: 'call', name: 'if', args: [of(i, '<', number(CHUNK)), number(2 ** 24 + 1), number(0.5)] };
  expect([0, CHUNK].map(make(derived([CHUNK + 1], formula)).valueAt)).toEqual([2 ** 24 + 1, 0.5]);
});

test.each([
  [derived([2, 3], at(ITSELF, j, i)), 'T[0, 0] reads itself.'],
  [derived([2, 3], at(ITSELF, i, of(j, '+', number(1)))), 'T[0, 0] reads T[0, 1].'],
  [derived([2, 3], of(number(1), '/', of(of(i, '*', j), '-', number(2)))), 'T[1, 2] is infinite'],
  [derived([2], of(i, '/', i)), 'T[0] is not a number'],
  [derived([1e5, 1e5], i), 'T has 100,000 x 100,000 = 10,000,000,000 values to work out'],
])('a fault names its element (%#)', (contents, message) => {
  expect(() => make(contents).mask).toThrow(message);
});

test('shared inputs are walked and made once, and only when read', () => {
  let doubled = list(1);
  for (let step = 0; step < 50; step++) doubled = derived([1], of(at(0, i), '+', at(1, i)), doubled, doubled);
  const faulty = declare(derived([1], of(i, '/', i)), 'Faulty');
  const reader = declare(derived([1], at(0, i), { shape: [1], data: faulty.data }));
  const [sum, unread] = new TensorStore().tensorsOf([declare(doubled), reader, faulty], 0, () => {});
  expect([sum.valueAt(0), unread.shape, unread.bytes, filesOf(doubled.data)]).toEqual([2 ** 50, [1], 0, []]);
  expect(() => unread.mask).toThrow('Faulty[0] is not a number');

  const change = vi.fn(() => ({ kind: 'list' as const, values: [3] }));
  const tripled = { shape: [1], data: mapBaseData(doubled.data, change) };
  expect(new TensorStore().valueOf(derived([], at(0, number(0)), tripled), source, () => {})).toBe(3 * 2 ** 50);
  expect(change).toHaveBeenCalledOnce();
  expect(keyOfContents(tripled)).not.toBe(keyOfContents(doubled));
});

test('a key depends on the elements, not on names or on what is shared', () => {
  const one = list(1);
  const sum = of(at(0, i), '+', at(1, i));
  expect(keyOfContents(derived([1], sum, one, one))).toBe(keyOfContents(derived([1], sum, one, declare(list(1)))));
  expect(keyOfContents(derived([1], sum, one, list(2)))).not.toBe(keyOfContents(derived([1], sum, list(2), one)));
});

test.each([
  // With one element of padding on each side: 0 + 0 - 2, 2 + 0 - 0, 4 + 0 - 3, 0 + 0 - 0.
  ['Z[p] += W[r] * X[p + r - 1]', [-2, 2, 1, 0]],
  // Scattered: the products that land at -1 and 4 are dropped.
  ['Z[p + r - 1] += W[r] * X[p]', [4, -1, 4, 0]],
  ['Z[2 * r] += X[p] * X[p]', [14, 0, 14, 0]],
])('computed gives the values of %s', async (compute, expected) => {
  const { tensors } = await prepare(`workload L { index p < 4, r < 3 tensor Z[4] = computed
    tensor W = [2, 0, -1] tensor X = [1, 2, 0, 3] compute ${compute} }
    architecture Chip { unit MAC } mapping M: L on Chip { for p, r { run MAC } }`);
  expect(elementsOf(tensors[0])).toEqual(expected);
});

test('a parameter can ask for the computed values, which leave out the indices of other computes', async () => {
  const { mappings } = await lower(`workload L(N = 2, Out = [0, 0]) { index p < N, r < 3, u < 2
    tensor Z[2] = Out tensor W = [2, 0, -1] tensor X = [1, 5]
    compute A: Z[p] += W[r] * X[p] tensor Y[2] compute B: Y[u] += X[u] * X[u] }
    architecture Chip { unit MAC }
    mapping M: L(Out: computed) on Chip { stage A { for p, r { run MAC } } stage B { for u { run MAC } } }`);
  expect(elementsOf(make(mappings[0].workload.tensors[0]))).toEqual([2 - 1, 10 - 5]);
});
