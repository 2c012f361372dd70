import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { StagedMapping } from '../../../../language/model/design.js';
import type { StageChart } from '../../../../language/model/inspection.js';
import type { Result } from '../../../../language/model/result.js';
import {
  combineShares,
  countTasks,
  Inspector,
  simulate,
  simulateShare,
  summarize,
} from '../../../../server/simulator/index.js';
import { interpretStages } from '../../../../server/simulator/stages/reference.js';
import { prepare } from '../cost.js';
import { runs, sum } from '../for-random-nests.js';
import { randomStages } from './random-stages.js';

const seed = Number(process.env.LACUNA_SEED ?? 20261221);

/** A unit's spans do not overlap, and add up to its stages' times and to the slots that the shared lines lose. */
function checkChart({ spans }: StageChart, { cycles, stages = {}, blame }: Result, text: string) {
  const timeOf = (chosen: typeof spans) => sum(chosen.map(({ start, end }) => end - start));
  for (const { name, schedule_cycles } of Object.values(stages)) {
    expect(timeOf(spans.filter(({ kind, names }) => kind === 'stage' && names[0] === name)), text).toBe(
      schedule_cycles,
    );
  }
  for (const unit of new Set(spans.map((span) => span.unit))) {
    const own = spans.filter((span) => span.unit === unit).sort((a, b) => a.start - b.start);
    const edges = [...own.flatMap(({ start, end }) => [start, end]), cycles];
    expect(edges, text).toEqual(edges.toSorted((a, b) => a - b));
    const instances = unit === 'Scalar' ? 1 : Number(/pe\[(\d)/.exec(text)?.[1]);
    const stalls = blame.filter((loss) => loss.class === 'stall' && loss.at === unit).map(({ slots }) => slots);
    expect(instances * timeOf(own.filter(({ kind }) => kind === 'stall')), text).toBe(sum(stalls));
  }
}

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

    const chart = new Inspector(mapping, tensors, counts).answer({ kind: 'stages', mostSpans: 1e4 });
    checkChart(chart, summarize(mapping, counts), text);
    const brief = new Inspector(mapping, tensors, counts).answer({ kind: 'stages', mostSpans: 5 });
    for (const { from, to, spans } of brief.starts) {
      const within = chart.spans.filter(({ start }) => start >= from && start < to);
      expect(spans, text).toEqual(within.map((span) => ({ ...span, end: Math.min(span.end, to) })));
    }

    if (drawn++ % 4 > 0) return;
    const tasks = [...Array(countTasks(mapping)).keys()];
    const shares = [0, 1].map((thread) => {
      const own = tasks.filter((task) => Math.floor(task / drawn) % 2 === thread);
      return simulateShare(mapping, tensors, () => own.shift() ?? tasks.length, { tuning });
    });
    expect(combineShares(mapping, shares), text).toEqual(counts);
  });
  await fc.assert(property, { seed, numRuns: runs / 25, endOnFailure: true });
}, 600_000);
