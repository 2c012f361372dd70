import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { inRepository } from '../../../scripts/lib/paths.js';
import { EvaluationService } from '../../../server/evaluation/evaluation-service.js';
import type { Evaluator } from '../../../server/lsp/costing.js';
import { architecture, design, rows, workload } from './designs.js';
import { Editor } from './editor.js';

/** The real simulator, but each run waits until the test lets it go. */
function heldEvaluator() {
  const service = new EvaluationService(inRepository('dist/worker.js'));
  onTestFinished(() => service.dispose());
  const runs: { names: string[]; signal?: AbortSignal; finish(): Promise<unknown> }[] = [];
  const evaluator: Evaluator = {
    costed: (...args) => service.costed(...args),
    inspect: (...args) => service.inspect(...args),
    evaluate: (design, options) =>
      new Promise((resolve) => {
        // Without the signal, like a run that ends just as it is cancelled.
        const finish = () => service.evaluate(design, { ...options, signal: undefined }).then(resolve);
        runs.push({ names: design.mappings.map(({ name }) => name), signal: options?.signal, finish });
      }),
  };
  return { evaluator, runs };
}

describe('while a simulation runs', () => {
  test('the old figures are withdrawn, the lenses stay, and the server answers', async () => {
    const { evaluator, runs } = heldEvaluator();
    const editor = await Editor.start({ evaluator });
    await editor.open('a.lac', design);
    await expect.poll(() => runs.length).toBe(1);
    expect(await editor.lenses('a.lac')).toEqual(['Costing…', 'Costing…']);
    await runs[0].finish();
    await expect.poll(() => editor.codes('a.lac')).toEqual(['imbalance', 'unfilled']);

    await editor.replace('a.lac', 'mapping Rows', '\n\nmapping Rows');
    expect(await editor.hints('a.lac')).toEqual([]);
    expect(await editor.lenses('a.lac')).toEqual(['Costing… (was 4 cycles)', 'Costing… (was 16 cycles)']);
    await expect.poll(() => editor.codes('a.lac')).toEqual([]);
    const definition = await editor.ask('textDocument/definition', 'a.lac', { position: { line: 14, character: 15 } });
    expect(definition).toMatchObject([{ targetRange: { start: { line: 0 } } }]);

    await expect.poll(() => runs.length).toBe(2);
    await runs[1].finish();
    expect((await editor.hints('a.lac'))[0]).toMatch(/^parallel m over pe \{ «lost: 37\.5%/);
  });

  test('a newer edit cancels it, and its late result is never shown', async () => {
    const { evaluator, runs } = heldEvaluator();
    const editor = await Editor.start({ evaluator });
    await editor.open('a.lac', design);
    await expect.poll(() => runs.length).toBe(1);
    await editor.replace('a.lac', 'body + 1', 'body + 2');
    await expect.poll(() => runs.map(({ signal }) => signal?.aborted)).toEqual([true, false]);

    await runs[0].finish();
    expect(await editor.lenses('a.lac')).toEqual(['Costing…', 'Costing…']);
    await runs[1].finish();
    expect(await editor.cycles('a.lac')).toEqual([4, 24]);
  });

  test('closing the document cancels it; closed and unrelated documents are left alone', async () => {
    const { evaluator, runs } = heldEvaluator();
    const editor = await Editor.start({ evaluator, files: { 'workspace/closed.lac': design } });
    await editor.open('a.lac', workload + architecture + rows);
    await expect.poll(() => runs.length).toBe(1);
    await editor.open('b.lac', workload + architecture + rows.replace('Rows', 'Other'));
    await expect.poll(() => runs.map(({ names }) => names)).toEqual([['Rows'], ['Other']]);
    await editor.close('b.lac');
    await expect.poll(() => runs.map(({ signal }) => signal?.aborted)).toEqual([false, true]);
  });
});

describe('figures follow', () => {
  const shorter = ['[1, 1, 1, 1]', '[1, 1, 0, 0]'] as const;
  const importing = `import "parts.lac"\n${architecture}${rows}`;

  test('a burst of edits', async () => {
    const editor = await Editor.start();
    await editor.open('a.lac', design);
    for (let extra = 1; extra < 30; extra++) await editor.replace('a.lac', `body + ${extra}`, `body + ${extra + 1}`);
    await expect.poll(() => editor.cycles('a.lac')).toEqual([4, 8 * 31]);
  });

  test('an untitled file, which leaves nothing behind', async () => {
    const editor = await Editor.start();
    await editor.open('untitled:Untitled-1', design);
    await expect.poll(() => editor.codes('untitled:Untitled-1')).toEqual(['imbalance', 'unfilled']);
    await editor.close('untitled:Untitled-1');
    await expect.poll(() => editor.codes('untitled:Untitled-1')).toEqual([]);
    await editor.open('a.lac', design);
    await expect.poll(() => editor.cycles('a.lac')).toEqual([4, 16]);
  });

  test('a file whose URI needs escapes', async () => {
    const editor = await Editor.start();
    await editor.open('my designs/größe #1.lac', design);
    await expect.poll(() => editor.diagnostics('my designs/größe #1.lac')[0]?.line).toBe('parallel m over pe {');
  });

  test('unsaved edits to an imported file, and their being discarded', async () => {
    const editor = await Editor.start({ files: { 'parts.lac': workload } });
    await editor.open('a.lac', importing);
    await expect.poll(() => editor.cycles('a.lac')).toEqual([4]);
    await editor.open('parts.lac', workload);
    await editor.replace('parts.lac', ...shorter);
    expect(await editor.cycles('a.lac')).not.toEqual([4]);
    await expect.poll(() => editor.cycles('a.lac')).toEqual([2]);
    await editor.close('parts.lac');
    await expect.poll(() => editor.cycles('a.lac')).toEqual([4]);
  });

  test('an imported file outside the workspace that appears, changes and goes', async () => {
    const editor = await Editor.start();
    await editor.open('a.lac', importing);
    await expect.poll(() => editor.cycles('a.lac')).toEqual(['broken']);
    editor.write('parts.lac', workload);
    await expect.poll(() => editor.cycles('a.lac')).toEqual([4]);
    editor.write('parts.lac', workload.replace(...shorter));
    await expect.poll(() => editor.cycles('a.lac')).toEqual([2]);
    rmSync(join(editor.folder, 'parts.lac'));
    await expect.poll(() => editor.cycles('a.lac')).toEqual(['broken']);
  });

  const loading = workload.replace(/= \[\[.*/, '= load("a.mtx")');
  const matrix = (size: string, ...entries: string[]) =>
    ['%%MatrixMarket matrix coordinate pattern general', size, ...entries, ''].join('\n');

  test('a tensor file of an imported workload that appears and changes', async () => {
    const editor = await Editor.start({ files: { 'parts.lac': loading } });
    await editor.open('a.lac', importing);
    await expect.poll(() => editor.cycles('a.lac')).toEqual(['broken']);
    editor.write('a.mtx', matrix('2 4 2', '1 1', '1 2'));
    await expect.poll(() => editor.cycles('a.lac')).toEqual([2]);
    editor.write('a.mtx', matrix('2 4 3', '2 1', '2 2', '2 4'));
    await expect.poll(() => editor.cycles('a.lac')).toEqual([3]);
    editor.write('a.mtx', matrix('3 4 1', '1 1'));
    await expect.poll(() => editor.cycles('a.lac')).toEqual(['broken']);
  });

  test('a fault in the data of another file, which shows on the mapping', async () => {
    const editor = await Editor.start({ files: { 'parts.lac': loading, 'a.mtx': matrix('2 4 2', '1 1') } });
    await editor.open('a.lac', importing);
    await expect
      .poll(() => editor.diagnostics('a.lac'))
      .toMatchObject([
        { line: 'mapping Rows: Dot on Pair {', relatedInformation: [{ location: { uri: editor.uri('parts.lac') } }] },
      ]);
  });
});
