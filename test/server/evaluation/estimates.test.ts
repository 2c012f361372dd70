import { expect, test } from 'vitest';
import type { Layer } from '../../../language/model/design.js';
import { describeEstimate, networkEstimate } from '../../../server/evaluation/estimates.js';

const estimate = (cycles: number, low: number, high: number, beforeBandwidth = false) => ({
  ...{ cycles, low, high, beforeBandwidth },
  ...{ confidence: 0.99, samples: 50 },
});
const layers = (...repeats: number[]) => repeats.map((count) => ({ repeats: count }) as Layer);

test.each([
  [estimate(1000, 990, 1020), '≈ 1,000 cycles ± 2% (99% confidence)'],
  // 1,234,999 is 0.41% above the figure shown.
  [estimate(1_234_567, 1_234_000, 1_234_999), '≈ 1,230,000 cycles ± 0.5% (99% confidence)'],
  [estimate(1000, 877, 1001, true), '≈ 1,000 cycles ± 13% before bandwidth (99% confidence)'],
  [estimate(10, 0, 500), '≈ 10 cycles, from 0 to 500 (99% confidence)'],
  [estimate(0, 0, 7), '≈ 0 cycles, from 0 to 7 (99% confidence)'],
])('the margin shown covers the bound: %j', (figures, text) => {
  expect(describeEstimate(figures)).toBe(text);
});

test("a network's estimate adds the layers with their repeats, and the risk of each distinct estimate", () => {
  const [twin, other] = [estimate(100, 90, 120), estimate(10, 5, 11, true)];
  const figures = [{ result: { cycles: 7 } }, { estimate: twin }, { estimate: twin }, { estimate: other }];
  expect(networkEstimate(layers(2, 3, 1, 1), figures)).toEqual({
    cycles: 14 + 400 + 10,
    low: 14 + 360 + 5,
    high: 14 + 480 + 11,
    confidence: 0.98,
    samples: 100,
    beforeBandwidth: true,
  });
});

test('a network has no estimate while a layer has no figure, or when all are exact', () => {
  expect(networkEstimate(layers(1, 1), [{ estimate: estimate(1, 1, 1) }, {}])).toBeUndefined();
  expect(networkEstimate(layers(1), [{ result: { cycles: 7 } }])).toBeUndefined();
});
