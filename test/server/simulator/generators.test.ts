import { describe, expect, it } from 'vitest';
import { logOfFailure } from '../../../server/simulator/generators/random.js';
import { positionsOf } from '../../../server/simulator/tensors/mask.js';
import { prepare } from './cost.js';

async function generate(rows: number, columns: number, data: string, name = 'A') {
  const { tensors } = await prepare(`
    workload Layer { index m < ${rows}, k < ${columns}
      tensor ${name}[${rows}, ${columns}] = ${data} tensor Y[${rows}] compute Y[m] += ${name}[m, k] }
    architecture Chip { unit MAC }
    mapping Main: Layer on Chip { for m, k { run MAC } }`);
  return tensors[0];
}

const positions = async (...args: Parameters<typeof generate>) => [...positionsOf((await generate(...args)).mask)];

/** Non-zeros in each row, or in each column. */
function tally(found: number[], rows: number, columns: number, along: number) {
  const counts = Array<number>(along === 0 ? rows : columns).fill(0);
  for (const position of found) counts[along === 0 ? Math.floor(position / columns) : position % columns]++;
  return counts;
}

function deviation(values: number[]) {
  const mean = values.reduce((a, b) => a + b) / values.length;
  return Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length);
}

describe('generators', () => {
  it.each([0.001, 0.01, 0.3, 0.5, 0.97])('uniform(%f) has binomial rows and columns', async (density) => {
    const found = await positions(1000, 1000, `uniform(density: ${density})`);
    const spread = Math.sqrt(1000 * density * (1 - density));
    expect(Math.abs(found.length - 1e6 * density)).toBeLessThan(4 * spread * Math.sqrt(1000));
    for (const along of [0, 1]) expect(deviation(tally(found, 1000, 1000, along)) / spread).toBeCloseTo(1, 0.7);
  });

  it('draws a huge, nearly empty matrix by its non-zeros', async () => {
    const tensor = await generate(1e6, 1e6, 'uniform(density: 1e-8)');
    expect(Math.abs(tensor.mask.nonZeros - 10_000)).toBeLessThan(400);
    expect(tensor.valueAt(tensor.mask.next(5e11))).toBe(1);
  });

  it('is empty at density 0 and full at 1', async () => {
    expect(await positions(2, 2, 'uniform(density: 0)')).toEqual([]);
    expect(await positions(2, 2, 'skewed(density: 1)')).toEqual([0, 1, 2, 3]);
  });

  it('depends on the seed and the name, and on nothing else', async () => {
    const first = await positions(20, 20, 'uniform(density: 0.5)');
    expect(await positions(20, 20, 'uniform(density: 50%, seed: 0)')).toEqual(first);
    expect(await positions(20, 20, 'uniform(density: 0.5, seed: 1)')).not.toEqual(first);
    expect(await positions(20, 20, 'uniform(density: 0.5)', 'B')).not.toEqual(first);
  });

  it.each([0, 1])('skews the slices along rank %i evenly around the mean', async (along) => {
    const found = await positions(1000, 1000, `skewed(density: 0.2, spread: 0.5, per: ${along})`);
    // Densities lie evenly from 0.1 to 0.3: a variance of 200^2 / 12, and about 157 more from the draws.
    expect(found.length / 1e6).toBeCloseTo(0.2, 1.8);
    expect(deviation(tally(found, 1000, 1000, along)) / Math.sqrt(200 ** 2 / 12 + 157)).toBeCloseTo(1, 0.7);
    expect(deviation(tally(found, 1000, 1000, 1 - along))).toBeLessThan(15);
  });

  it('puts n in every block of m, in every pattern about as often', async () => {
    const { mask } = await generate(4, 6000, 'nm(2, 4, along: 0)');
    const patterns = new Map<string, number>();
    for (let column = 0; column < 6000; column++) {
      const pattern = [0, 1, 2, 3].map((place) => Number(mask.has(place * 6000 + column))).join('');
      patterns.set(pattern, (patterns.get(pattern) ?? 0) + 1);
    }
    expect([...patterns.keys()].sort()).toEqual(['0011', '0101', '0110', '1001', '1010', '1100']);
    for (const count of patterns.values()) expect(Math.abs(count - 1000)).toBeLessThan(4 * 29);
  });

  it('has a logarithm of its own that agrees with the platform', () => {
    for (const chance of [1e-12, 1e-5, 1 / 64]) expect(logOfFailure(chance) / Math.log1p(-chance)).toBeCloseTo(1, 14);
  });

  // Not a check of the values, which the tests above make, but of the promise that they never change.
  it.each([
    'uniform(density: 0.3)',
    'uniform(density: 0.01, seed: 7)',
    'skewed(density: 0.3)',
    'skewed(density: 0.3, per: 1)',
    'nm(1, 4)',
  ])('gives the same tensor in every release for %s', async (data) => {
    const found = await positions(40, 40, data);
    expect({ count: found.length, first: found.slice(0, 8).join(), last: found.at(-1) }).toMatchSnapshot();
  });
});
