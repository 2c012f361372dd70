import { expect, test, vi } from 'vitest';
import type { CompletionItem } from 'vscode-languageserver';
import { endless } from '../../support/long-designs.js';
import { Editor } from './editor.js';

async function duringLongRun() {
  const editor = await Editor.start({ settings: { timeLimit: 0, threads: 1 } });
  await editor.open('a.lac', `${endless()}expect "never" Endless.cycles < 0\n`);
  await expect.poll(async () => (await editor.lenses('a.lac'))[0]).toMatch(/^≈ [\d,]+ cycles ± .* · Costing…$/);
  return editor;
}

test('an estimate stands in the lens, and nowhere else, until an exact figure replaces it', async () => {
  const editor = await duringLongRun();
  expect([await editor.hints('a.lac'), editor.codes('a.lac')]).toEqual([[], []]);
  await editor.replace('a.lac', 'N = 1000000', 'N = 10');
  await expect.poll(async () => (await editor.lenses('a.lac'))[0]).toMatch(/^\d+ cycles · /);
  await expect.poll(() => editor.codes('a.lac')).toContain('expectation');
});

test('a long run shows progress, from which it can be cancelled', async () => {
  const editor = await duringLongRun();
  const { token, value } = await vi.waitUntil(() => editor.progress[0], { timeout: 60_000 });
  expect(value).toMatchObject({ kind: 'begin', title: 'Costing a.lac', cancellable: true });
  await editor.connection.sendNotification('window/workDoneProgress/cancel', { token });
  await expect.poll(() => editor.progress.at(-1)?.value.kind).toBe('end');
  expect(await editor.lenses('a.lac')).toEqual([expect.stringMatching(/^≈ .* · Cancelled/)]);
});

test('keywords and names are completed during a long run', async () => {
  const editor = await duringLongRun();
  const labelsAt = async (line: number, character: number) => {
    const items = await editor.ask<CompletionItem[]>('textDocument/completion', 'a.lac', {
      position: { line, character },
    });
    return items.map(({ label }) => label);
  };
  expect(await labelsAt(10, 7)).toContain('parallel');
  expect(await labelsAt(10, 22)).toContain('lane');
  expect(await labelsAt(8, 19)).toContain('Match');
});

test('the time limit is a setting', async () => {
  const editor = await Editor.start({ settings: { timeLimit: 0.01 } });
  await editor.open('a.lac', endless());
  const message = expect.stringContaining('limit of 0.01 minutes');
  await expect.poll(() => editor.diagnostics('a.lac')).toMatchObject([{ code: 'limit', message }]);
});
