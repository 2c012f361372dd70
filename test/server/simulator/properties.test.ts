import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { slotClasses } from '../../../language/model/result.js';
import {
  combineShares,
  countTasks,
  simulate,
  simulateShare,
  summarize,
  traceSchedule,
} from '../../../server/simulator/index.js';
import { interpret } from '../../../server/simulator/reference/index.js';
import { lower } from '../../language/check.js';
import { randomCase } from './random-nest.js';

const seed = Number(process.env.LACUNA_SEED ?? 20261221);
const runs = Number(process.env.LACUNA_RUNS ?? 3000);
const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);

type Case = typeof randomCase extends fc.Arbitrary<infer Drawn> ? Drawn : never;
type Mapping = Awaited<ReturnType<typeof lower>>['mappings'][number];

/** A failure names the program, the masks and the tuning. */
function forRandomNests(numRuns: number, check: (mapping: Mapping, drawn: Case) => void) {
  const property = fc.asyncProperty(randomCase, async (drawn) => {
    try {
      check((await lower(drawn.text)).mappings[0], drawn);
    } catch (error) {
      const masks = drawn.tensors.map(({ mask }) => `${mask.constructor.name} ${mask.nonZeros}/${mask.size}`);
      (error as Error).message += `\n${drawn.text}\n${masks.join(', ')}\n${JSON.stringify(drawn.tuning)}`;
      throw error;
    }
  });
  return fc.assert(property, { seed, numRuns, endOnFailure: true });
}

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

  it('the windows of the schedule give every slot its class, once', () =>
    forRandomNests(runs / 5, (mapping, { tensors }) => {
      const counts = simulate(mapping, tensors);
      const { slots, cycles } = summarize(mapping, counts);
      const middle = Math.floor(cycles / 3);
      const early = traceSchedule(mapping, tensors, counts, { from: 0, to: middle, bins: 5 });
      const late = traceSchedule(mapping, tensors, counts, { from: middle, to: cycles, bins: 10_000 });
      const cells = [...early.rows, ...late.rows].flatMap((row) => row.slots);
      const drawn = slotClasses.map((name, place) => [name, sum(cells.filter((_, at) => at % 8 === place))]);
      expect(Object.fromEntries(drawn)).toEqual(slots);
      const fills = late.rows.flatMap((row) =>
        Array.from({ length: cycles - middle }, (_, cycle) => sum(row.slots.slice(8 * cycle, 8 * cycle + 8))),
      );
      expect(fills.filter((fill) => fill !== late.unitsPerRow)).toEqual([]);
    }));
});
