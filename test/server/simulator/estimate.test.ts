import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { estimateCycles, simulate } from '../../../server/simulator/index.js';
import { lower } from '../../language/check.js';
import { matrixVector, prepare, rowsOf } from './cost.js';
import { randomCase } from './random-nest.js';

const upTo = (most: number) => (samples: number) => samples < most;

const layer = (nest: string, memory = '') => `
  workload Conv { index k < 48, c < 32, p < 30, q < 30, r < 3, s < 3
    tensor W[48, 32, 3, 3] = skewed(density: 0.4)
    tensor I[32, 30, 30]: int8 = skewed(density: 0.5, per: 1)
    tensor O[48, 30, 30]
    compute O[k, p, q] += W[k, c, r, s] * I[c, p + r - 1, q + s - 1] }
  architecture Chip { ${memory} array pe[4] { array lane[8] { unit MAC } } }
  mapping Main: Conv on Chip { ${nest} { parallel c, r, s over lane balance pack { skip zero W, I run MAC } } } }`;

describe('estimates', () => {
  it.each([
    ['for p, q { parallel k over pe balance steal', 0.1],
    ['takes body + 100 parallel k over pe { for p, q', 0.3],
    ['parallel k, p over pe balance queue { for q', 0.1],
  ])('hold the exact figure, within a useful bound, for "%s"', async (nest, width) => {
    const { mapping, tensors } = await prepare(layer(nest));
    const exact = simulate(mapping, tensors).scheduleCycles;
    for (let seed = 0; seed < 10; seed++) {
      const { low, high, cycles } = estimateCycles(mapping, tensors, { seed, keepSampling: upTo(4000) })!;
      expect(low).toBeLessThanOrEqual(exact);
      expect(high).toBeGreaterThanOrEqual(exact);
      expect((high - low) / 2 / cycles).toBeLessThan(width);
    }
  });

  it('allow for a heavy iteration that no sample has met', async () => {
    const loads = Array.from({ length: 2000 }, (_, row) => (row === 1234 ? 100 : 0));
    const nest = 'for m { parallel k over pe balance steal(latency: 1) { skip zero A run MAC } }';
    const { mapping, tensors } = await prepare(matrixVector(rowsOf(loads), 'array pe[1] { unit MAC }', nest));
    const estimate = estimateCycles(mapping, tensors, { keepSampling: upTo(50) })!;
    expect(estimate.cycles).toBe(0);
    expect(estimate.high).toBeGreaterThanOrEqual(100);
  });

  it('hold on random nests as often as they claim', async () => {
    let [made, missed] = [0, 0];
    for (const { text, tensors } of fc.sample(randomCase, { seed: 1, numRuns: 600 })) {
      const [mapping] = (await lower(text)).mappings;
      const estimate = estimateCycles(mapping, tensors, { keepSampling: upTo(600) });
      if (!estimate) continue;
      const exact = simulate(mapping, tensors).scheduleCycles;
      made++;
      if (exact < estimate.low || exact > estimate.high) missed++;
    }
    expect(made).toBeGreaterThan(100);
    expect(missed / made).toBeLessThanOrEqual(0.01);
  });

  it('say when bandwidth is still to come, and are not made from too few samples', async () => {
    const text = layer('keep I in DRAM for p, q { parallel k over pe', 'memory DRAM(bandwidth: 1 B/cycle)');
    const { mapping, tensors } = await prepare(text);
    expect(estimateCycles(mapping, tensors, { keepSampling: upTo(100) })?.beforeBandwidth).toBe(true);
    expect(estimateCycles(mapping, tensors, { keepSampling: upTo(5) })).toBeUndefined();
  });
});
