import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { StagedMapping } from '../../../../language/model/design.js';
import { combineShares, countTasks, simulate, simulateShare, summarize } from '../../../../server/simulator/index.js';
import { interpretStages } from '../../../../server/simulator/stages/reference.js';
import { prepare } from '../cost.js';
import { runs, sum } from '../for-random-nests.js';
import { randomStages } from './random-stages.js';

const seed = Number(process.env.LACUNA_SEED ?? 20261221);

test('stages cost what the reference says, on any threads, and each slot has one class', async () => {
  let drawn = 0;
  const property = fc.asyncProperty(randomStages, async ({ text, tuning }) => {
    const { mapping, tensors } = await prepare(text);
    const counts = simulate(mapping, tensors, { tuning });
    expect(counts, text).toEqual(interpretStages(mapping as unknown as StagedMapping, tensors));

    const { slots, units, cycles, schedule_cycles, stages = {} } = summarize(mapping, counts);
    expect(sum(Object.values(slots)), text).toBe(units * cycles);
    expect(slots.memory, text).toBe(units * (cycles - schedule_cycles));
    expect(cycles, text).toBeGreaterThanOrEqual(Math.max(...Object.values(stages).map((stage) => stage.cycles)));

    if (drawn++ % 4 > 0) return;
    const tasks = [...Array(countTasks(mapping)).keys()];
    const shares = [0, 1].map((thread) => {
      const own = tasks.filter((task) => Math.floor(task / drawn) % 2 === thread);
      return simulateShare(mapping, tensors, () => own.shift() ?? tasks.length, { tuning });
    });
    expect(combineShares(mapping, shares), text).toEqual(counts);
  });
  await fc.assert(property, { seed, numRuns: runs / 15, endOnFailure: true });
}, 600_000);
