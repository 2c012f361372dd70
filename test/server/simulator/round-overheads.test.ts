import assert from 'node:assert/strict';
import { expect, test } from 'vitest';
import { Inspector, plainCountsOf, simulate, summarize } from '../../../server/simulator/index.js';
import { roundOverheads } from '../../../server/simulator/inspect/round-overheads.js';
import { Nest } from '../../../server/simulator/nest.js';
import { forRandomNests, runs, sum } from './for-random-nests.js';

test('the rounds are those that a walk through the schedule meets', async () => {
  let uneven = 0;
  await forRandomNests(runs / 20, (mapping, { tensors, tuning }) => {
    const nest = Nest.of(mapping);
    const level = nest.parallels(0, nest.runDepth).at(0);
    const rounds = [...roundOverheads(mapping, tensors, { tuning })];
    if (!level) return assert.deepEqual(rounds, []);
    const counts = simulate(mapping, tensors);
    const loop = summarize(mapping, counts).loops.findIndex(({ kind }) => kind === 'parallel');
    const balance = new Inspector(mapping, tensors, plainCountsOf(counts)[0]).answer({ kind: 'balance', loop });
    assert.equal(sum(rounds.map(([, often]) => often)), balance.rounds);
    if (level.end.systolic) return;
    const bins = balance.overheads.map(() => 0);
    for (const [overhead, often] of rounds)
      bins[Math.min(bins.length - 1, Math.floor(overhead / balance.overheadStep + 1e-9))] += often;
    assert.deepEqual(bins, balance.overheads);
    if (rounds.length > 1) uneven++;
  });
  expect(uneven).toBeGreaterThan(0);
});
