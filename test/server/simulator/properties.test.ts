import { describe, expect, it } from 'vitest';
import { combineShares, countTasks, simulate, simulateShare, summarize } from '../../../server/simulator/index.js';
import { interpret } from '../../../server/simulator/reference/index.js';
import { forRandomNests, runs, sum } from './for-random-nests.js';

describe('on random nests', { timeout: 3_600_000 }, () => {
  it('the engine agrees with the reference interpreter to the last count', () =>
    forRandomNests(runs, (mapping, { tensors, tuning }) => {
      expect(simulate(mapping, tensors, { tuning })).toEqual(interpret(mapping, tensors));
    }));

  it('the counts are the same however the tasks fall to threads', () =>
    forRandomNests(runs / 3, (mapping, { tensors, tuning }) => {
      const threads = 1 + (tensors[0].mask.size % 4);
      const tasks = [...Array(countTasks(mapping)).keys()];
      const shares = Array.from({ length: threads }, (_, thread) => {
        const own = tasks.filter((task) => (task * task + (task >> 2)) % threads === thread);
        return structuredClone(simulateShare(mapping, tensors, () => own.shift() ?? tasks.length, { tuning }));
      });
      expect(combineShares(mapping, shares)).toEqual(simulate(mapping, tensors));
    }));

  it('slots add up to units x cycles, and products to the dense count', () =>
    forRandomNests(runs / 5, (mapping, { tensors }) => {
      const { slots, units, cycles, products, blame } = summarize(mapping, simulate(mapping, tensors));
      expect(sum(Object.values(slots))).toBe(units * cycles);
      expect(sum(blame.map((loss) => loss.slots))).toBe(units * cycles - products.effectual);
      expect(products.executed + products.gated + products.skipped).toBe(products.dense);
      expect(slots.effectual + slots.zero + slots.gated).toBe(products.executed + products.gated);
      expect(Object.values({ ...slots, ...products }).every((count) => Number.isInteger(count) && count >= 0)).toBe(
        true,
      );
    }));
});
