import { expect, onTestFinished, test } from 'vitest';
import { inRepository } from '../../../scripts/lib/paths.js';
import { EvaluationService } from '../../../server/evaluation/evaluation-service.js';
import type { Evaluator } from '../../../server/lsp/costing.js';
import { sweptDesign } from '../../support/swept-design.js';
import { Editor } from './editor.js';

test('a sweep runs on request, resumes with the points that it lacks, and is stopped by an edit', async () => {
  const service = new EvaluationService(inRepository('dist/worker.js'));
  onTestFinished(() => service.dispose());
  // Only runs of the sweep have expectations here. Those with 4 PEs hang while the gate is shut.
  let [runs, isShut] = [0, true];
  const evaluator: Evaluator = {
    costed: (...given) => service.costed(...given),
    inspect: (...given) => service.inspect(...given),
    evaluate(design, options) {
      const isLarge = design.mappings[0] && JSON.stringify(design.mappings[0].architecture).includes('"size":4');
      if (design.expectations.length > 0) runs++;
      if (!isLarge || !isShut) return service.evaluate(design, options);
      return new Promise((_, reject) => options?.signal?.addEventListener('abort', reject));
    },
  };
  const editor = await Editor.start({ evaluator });
  const ask = (method: string, more = {}) =>
    editor.connection.sendRequest<{ status: string; message?: string; answer: { revision: number } }>(
      `lacuna/${method}`,
      { uri: editor.uri('a.lac'), name: 'Sizes', ...more },
    );
  const lenses = async () => (await editor.lenses('a.lac')).slice(1);
  await editor.open('a.lac', sweptDesign);
  await expect.poll(lenses).toEqual(['Run sweep', '6 points × 2 repeats']);
  expect(runs).toBe(0);

  await ask('runSweep');
  await expect.poll(lenses).toEqual(['Cancel', 'Running: 4 of 6 points × 2 repeats · 2 with missing figures']);
  await expect.poll(() => editor.progress.find(({ value }) => value.kind === 'begin')).toBeDefined();
  await expect.poll(() => runs).toBe(12);
  await ask('cancelSweep');
  await expect.poll(lenses).toEqual(['Resume', 'Cancelled at 4 of 6 points × 2 repeats · 2 with missing figures']);
  isShut = false;
  await ask('runSweep');
  await expect.poll(lenses).toEqual(['Done: 6 points × 2 repeats · 3 with missing figures']);
  expect(runs).toBe(16);
  expect((await ask('sweep')).answer.revision).toBe((await editor.costs('a.lac')).revision);

  isShut = true;
  await editor.replace('a.lac', 'Cost in 1, 3', 'Cost in 1, 2');
  await ask('runSweep');
  await expect.poll(async () => (await lenses())[1]).toMatch(/^Running: 4 of/);
  await editor.replace('a.lac', 'Cost in 1, 2', 'Cost in range(1, 3)');
  await expect.poll(async () => (await editor.costs('a.lac')).sweeps).toMatchObject([{ status: 'ready', done: 0 }]);
  expect((await ask('sweep')).answer.revision).toBeLessThan((await editor.costs('a.lac')).revision);

  const target = { name: 'Sizes', point: 'PEs = 3, Size = 64 B, Cost = 1' };
  expect((await ask('subject', { target })).message).toMatch(/no longer has the point PEs = 3/);
  await editor.replace('a.lac', 'PEs in 1, 2, 4', 'PEs in range(1, 6000)');
  expect((await ask('runSweep')).message).toMatch(/12,000 points.*lacuna sweep/);
  await editor.replace('a.lac', 'vary PEs', 'vary Nothing');
  await expect.poll(lenses).toEqual(['Not run: fix the errors']);
  expect((await ask('runSweep')).message).toBe('Fix the errors to run Sizes.');
});
