import { expect, test } from 'vitest';
import { exponential, logOfShare, normalQuantile } from '../../../server/simulator/generators/distributions.js';
import { SparseMask } from '../../../server/simulator/tensors/mask.js';
import { check, withTensor } from '../../language/check.js';
import { elementsOf, tensorsOf } from './made.js';

const draw = async (shape: string, data: string) => elementsOf((await tensorsOf(`tensor A[${shape}] = ${data}`)).A);
const meanOf = (values: number[]) => values.reduce((a, b) => a + b) / values.length;
const deviationOf = (values: number[]) => Math.sqrt(meanOf(values.map((value) => value ** 2)) - meanOf(values) ** 2);
const shareOf = (values: number[], holds: (value: number, position: number) => boolean) =>
  values.filter(holds).length / values.length;
const rowsOf = (values: number[], width: number) =>
  Array.from({ length: values.length / width }, (_, row) => values.slice(row * width, (row + 1) * width));

test('the portable functions agree with the platform and with a table of quantiles', () => {
  for (const count of [0, 1, 1000, 2 ** 31 - 1]) {
    expect(logOfShare(count)).toBeCloseTo(Math.log((count + 0.5) / 2 ** 32), 10);
  }
  for (const power of [-60, -0.3, 0, 5, 60]) expect(exponential(power) / Math.exp(power)).toBeCloseTo(1, 10);
  const table = { 0.001: -3.090232, 0.01: -2.326348, 0.025: -1.959964, 0.1: -1.281552, 0.4: -0.253347 };
  for (const [share, quantile] of Object.entries(table)) {
    expect(normalQuantile(Math.round(Number(share) * 2 ** 32))).toBeCloseTo(quantile, 5);
  }
});

// With 90,000 draws, each tolerance is more than three standard errors.
test.each([
  ['normal(3, 0.5)', 0.5, 0.6827],
  ['laplace(3, 0.5)', 0.5 * Math.SQRT2, 1 - Math.exp(-1)],
  ['between(2, 4)', 1 / Math.sqrt(3), 0.5],
  ['between(2, 4.5, step: 1)', Math.sqrt(2 / 3), 1 / 3],
])('%s has its mean, deviation and share near the mean', async (data, deviation, share) => {
  const values = await draw('300, 300', data);
  expect(Math.abs(meanOf(values) - 3)).toBeLessThan(0.01);
  expect(Math.abs(deviationOf(values) - deviation)).toBeLessThan(0.01);
  expect(shareOf(values, (value) => Math.abs(value - 3) < 0.5)).toBeCloseTo(share, 2);
});

test('steps that are not whole reach the end, and zero exactly', async () => {
  const values = new Set(await draw('200', 'between(-0.3, 0.3, step: 0.1)'));
  expect([values.size, values.has(0)]).toEqual([7, true]);
});

test('values leave the positions as they were, and are drawn apart from them', async () => {
  const places = await draw('100, 100', 'uniform(50%)');
  const values = await draw('100, 100', 'uniform(50%, values: between(1, 16, step: 1))');
  expect([values.map(Math.sign), new Set(values).size]).toEqual([places, 17]);
  expect(meanOf(await draw('100, 100', 'uniform(50%, values: uniform(50%))'))).toBeCloseTo(0.25, 1.5);
  expect(await draw('2', 'nm(2, 2, values: [7, -1])')).toEqual([7, -1]);
});

test.each([0, 1, 700, 1001, 1999, 2000])('exactly(%i) has that many non-zeros, spread evenly', async (count) => {
  const halves = rowsOf(await draw('2000', `exactly(${count})`), 1000).map((half) => half.filter(Boolean).length);
  expect(halves[0] + halves[1]).toBe(count);
  expect(Math.abs(halves[0] - halves[1])).toBeLessThan(90);
});

test('exactly draws a huge matrix by its non-zeros', async () => {
  const { A, B } = await tensorsOf('tensor A[1e6, 1e6] = exactly(5000) tensor B[3000, 3000] = exactly(17000)');
  expect([A.mask.nonZeros, new Set((B.mask as SparseMask).positions).size]).toEqual([5000, 17000]);
});

test('blocks are kept or dropped whole, those at the edges too', async () => {
  const values = await draw('3, 101, 102', 'blocks([2, 4], 30%)');
  const corner = (at: number) => at - (((at % 10302) / 102) & 1) * 102 - ((at % 102) % 4);
  expect(values).toEqual(values.map((_, at) => values[corner(at)]));
  expect(Math.abs(meanOf(values) - 0.3)).toBeLessThan(0.03);
});

test('patterns gives each kernel one of its masks, each about as often', async () => {
  const uses = new Map<string, number>();
  for (const kernel of rowsOf(await draw('80, 40, 3, 3', 'patterns([3, 3], n: 4, count: 32)'), 9)) {
    uses.set(kernel.join(''), (uses.get(kernel.join('')) ?? 0) + 1);
  }
  expect([...uses.keys()].map((mask) => mask.replaceAll('0', ''))).toEqual(Array(32).fill('1111'));
  for (const count of uses.values()) expect(Math.abs(count - 100)).toBeLessThan(40);
});

test.each([
  [0, 300, 1],
  [1, 1, 300],
])('clustered flips at 2 x density / length along rank %i only', async (along, step, otherStep) => {
  const values = await draw('300, 300', `clustered(30%, length: 6, along: ${along})`);
  const flips = (by: number) => shareOf(values, (value, at) => value !== values[(at + by) % values.length]);
  expect(Math.abs(meanOf(values) - 0.3)).toBeLessThan(0.015);
  expect(flips(step)).toBeCloseTo(0.1, 2);
  expect(Math.abs(flips(otherStep) - 2 * 0.3 * 0.7)).toBeLessThan(0.02);
});

test('log-normal slices have the deviation and, although the fullest are capped, the mean', async () => {
  const densities = rowsOf(await draw('300, 2000', 'skewed(10%, sigma: 0.5)'), 2000).map(meanOf);
  expect(Math.abs(deviationOf(densities.map(Math.log)) - 0.5)).toBeLessThan(0.07);
  expect(meanOf(await draw('300, 300', 'skewed(60%, sigma: 2, per: 1)'))).toBeCloseTo(0.6, 2);
});

test('smooth keeps the variance, and gives neighbours their correlation', async () => {
  const values = await draw('30, 3000', 'smooth(normal, 0.8)');
  expect(deviationOf(values)).toBeCloseTo(1, 1.3);
  expect(meanOf(values.slice(1).map((value, at) => value * values[at]))).toBeCloseTo(0.8, 1.1);
});

// Not a check of the values, which the tests above make, but of the promise that they never change.
test.each([
  'normal',
  'laplace(seed: 3)',
  'between(-1, 2)',
  'between(-8, 7, step: 1)',
  'uniform(30%, values: normal)',
  'exactly(300)',
  'exactly(1300)',
  'skewed(30%, sigma: 1)',
  'blocks([2, 4], 30%)',
  'patterns([2, 4], 3, 5)',
  'clustered(30%, 4)',
])('gives the same tensor in every release for %s', async (data) => {
  const values = await draw('40, 40', data);
  expect(values.reduce((sum, value, position) => sum + value * (position + 1), 0)).toMatchSnapshot();
});

test.each([
  ['«exactly»(17)', 'value', 'A has 16 elements, so it cannot hold 17 non-zeros.'],
  ['«between»(2, 1)', 'value', "'low' is 2, which is above 'high', 1."],
  ['«clustered»(80%, 2)', 'value', 'At this density, runs of non-zeros have a mean length of at least 4.'],
  ['«skewed»(0.5, spread: 0.2, sigma: 1)', 'value', "Give either 'spread' or 'sigma', but not both."],
  ['«patterns»([2, 2], 2, 7)', 'value', "'count' is 7, but 2 of 4 can be chosen in only 6 ways."],
  ['«patterns»([2], 3, 1)', 'value', 'A block of 2 cannot hold 3 non-zeros.'],
  ['uniform(0.5, values: «[1, 2]»)', 'shape', 'The values need the shape [4, 4], but the list has shape [2].'],
])('%s is an error', async (data, code, message) => {
  await check(withTensor(`tensor A[4, 4] = ${data}`), code, message);
});
