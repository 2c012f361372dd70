import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { TextDocument } from 'langium';
import { expect, onTestFinished, test } from 'vitest';
import { CancellationTokenSource, type CodeAction } from 'vscode-languageserver';
import { inRepository } from '../../../scripts/lib/paths.js';
import { EvaluationService } from '../../../server/evaluation/evaluation-service.js';
import { workerFile } from '../evaluation/designs.js';
import { architecture, rows, workload } from './designs.js';
import { Editor } from './editor.js';

const simulatedOnly = ['quickfix.simulated'];

/** An open file whose code actions can be listed and applied. */
async function open(editor: Editor, name: string, text: string) {
  await editor.open(name, text);
  const paramsAt = (place: string, only?: string[]) => {
    const start = TextDocument.create('', '', 0, text).positionAt(text.indexOf(place));
    return {
      textDocument: { uri: editor.uri(name) },
      range: { start, end: start },
      context: { diagnostics: [], only },
    };
  };
  const actions = (place: string, only?: string[]) =>
    editor.connection.sendRequest<CodeAction[]>('textDocument/codeAction', paramsAt(place, only));
  return {
    paramsAt,
    actions,
    text: () => text,
    titles: async (place: string, only?: string[]) => (await actions(place, only)).map(({ title }) => title),
    async apply(place: string, title: string, only?: string[]) {
      const all = await actions(place, only);
      expect(all.map((action) => action.title)).toContain(title);
      const edits = all.find((action) => action.title === title)!.edit!.changes![editor.uri(name)];
      const old = text;
      text = TextDocument.applyEdits(TextDocument.create('', '', 0, old), edits);
      await editor.replace(name, old, text);
    },
  };
}

/** Rows with 4, 4, 1 and 1 non-zeros, of which one PE has both long ones. */
const uneven = `workload Dot {
  index m < 4, k < 4
  tensor A[4, 4]: int8 = [[1, 1, 1, 1], [1, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0]]
  tensor Y[4]
  compute Y[m] += A[m, k]
}
${architecture}${rows}`;

test('fixes, advice and refactorings go through the server', async () => {
  const editor = await Editor.start({ files: { 'workspace/lib/pièces 1.lac': architecture } });
  const name = 'workspace/a.lac';
  const file = await open(editor, name, (workload + rows).replaceAll('\n', '\r\n').replace('MAC', 'MAK'));
  await file.apply('mapping', 'Import Pair from "lib/pièces 1.lac"');
  await file.apply('MAK', 'Change to `MAC`');
  await expect.poll(() => editor.codes(name)).toEqual(['imbalance']);
  await file.apply('parallel', 'Silence `imbalance` on this line');
  await file.apply('for k', 'Tile k with `for k by 2`');
  await expect.poll(() => editor.cycles(name)).toEqual([4]);
  await expect.poll(() => editor.codes(name)).toEqual([]);
  expect(file.text()).not.toMatch(/[^\r]\n/);
  editor.write(name, file.text());
  const command = [inRepository('dist/cli.js'), 'run', join(editor.folder, name), '--json', '--mapping', 'Rows'];
  expect(JSON.parse(spawnSync(process.execPath, command).stdout.toString())).toMatchObject({ diagnostics: [] });

  const advised = await open(editor, 'untitled:1', uneven);
  await expect.poll(() => editor.codes('untitled:1')).toEqual(['imbalance']);
  await advised.apply('parallel', 'Balance with `steal`: 8 → 6 cycles', simulatedOnly);
  await expect.poll(() => editor.cycles('untitled:1')).toEqual([6]);

  const gated = await open(
    editor,
    'gated.lac',
    workload + architecture + rows.replace('skip', 'gate').replace('parallel m over pe', 'for m'),
  );
  await expect.poll(() => editor.cycles('gated.lac')).toEqual([8]);
  await gated.apply('gate', 'Skip the zeros of A instead of gating them: 8 → 5 cycles', simulatedOnly);
  await expect.poll(() => editor.cycles('gated.lac')).toEqual([5]);

  const short = await open(editor, 'takes.lac', uneven.replace('    for k', '    takes 2\n    for k'));
  await expect.poll(() => editor.codes('takes.lac')).toEqual(['takes']);
  await short.apply('takes', 'Take at least `body`: 8 cycles', simulatedOnly);

  editor.write('library.lac', uneven);
  const network = 'import "library.lac"\nnetwork Net { layer one: Dot times 3 }\ncost All: Net with Rows\n';
  const costed = await open(editor, 'network.lac', network);
  await expect.poll(() => editor.codes('network.lac')).toEqual(['imbalance']);
  const [best] = await costed.actions('All', simulatedOnly);
  expect(best.title).toBe('Balance with `cyclic`: 24 → 15 cycles in All (edits library.lac)');
  expect(Object.keys(best.edit!.changes!)).toEqual([editor.uri('library.lac')]);
  await costed.apply('All', 'Silence `imbalance` on this line');
  await expect.poll(() => editor.codes('network.lac')).toEqual([]);
});

test('a tile shrinks to the largest that fits every layer', async () => {
  const editor = await Editor.start();
  const text = `workload Sum(K = 10) { index k < K tensor A[K]: int8 tensor Y[] compute Y[] += A[k] }
architecture Chip { memory DRAM memory Buffer(size: 7 B) unit MAC }
mapping Whole: Sum on Chip {
  keep A in DRAM
  keep A in Buffer
  for k { run MAC }
}
network Net { layer short: Sum(K: 3) layer long: Sum(K: 20) }
cost All: Net with Whole`;
  const file = await open(editor, 'a.lac', text);
  await expect.poll(() => editor.codes('a.lac')).toEqual(['capacity', 'capacity']);
  const title = 'Shrink the tile to `k by 7`, the largest that fits Buffer: 23 cycles in All';
  await file.apply('keep A in Buffer', title, simulatedOnly);
  expect(file.text()).toContain('  for k by 7 {\n    keep A in Buffer\n    for k { run MAC }\n  }\n}');
  await expect.poll(() => editor.cycles('a.lac')).toEqual([10]);
  expect(editor.codes('a.lac')).toEqual([]);
});

test('a simulation that never ends holds up no other action, and stops on an edit or on request', async () => {
  const service = new EvaluationService(workerFile);
  onTestFinished(() => service.dispose());
  const stuck: AbortSignal[] = [];
  const evaluate: typeof service.evaluate = (design, options = {}) => {
    if (!JSON.stringify(design).includes('cyclic')) return service.evaluate(design, options);
    stuck.push(options.signal!);
    return new Promise((_, reject) => options.signal!.addEventListener('abort', () => reject(options.signal!.reason)));
  };
  const editor = await Editor.start({ evaluator: Object.assign(Object.create(service), { evaluate }) });
  const file = await open(editor, 'a.lac', uneven);
  await expect.poll(() => editor.codes('a.lac')).toEqual(['imbalance']);
  const expected = ['Still simulating (0 tried): open this menu again for more', 'Silence `imbalance` on this line'];
  expect(await file.titles('parallel', ['quickfix'])).toEqual(expected);
  expect(await file.titles('over', ['quickfix'])).toEqual(expected);
  await expect.poll(() => stuck.length).toBe(1);

  const source = new CancellationTokenSource();
  const waiting = editor.connection.sendRequest(
    'textDocument/codeAction',
    file.paramsAt('over', simulatedOnly),
    source.token,
  );
  await file.titles('over', ['quickfix']);
  source.cancel();
  expect([await waiting, stuck[0].aborted]).toEqual([[], true]);

  await file.titles('over');
  await expect.poll(() => stuck.length).toBe(2);
  await editor.replace('a.lac', 'Rows', 'Renamed');
  await expect.poll(() => stuck[1].aborted).toBe(true);
});

test('a menu says that its mapping is still being costed, and later has the rewrites', async () => {
  const service = new EvaluationService(workerFile);
  onTestFinished(() => service.dispose());
  let release = () => {};
  const released = new Promise<void>((resolve) => (release = resolve));
  const evaluate: typeof service.evaluate = (...args) => released.then(() => service.evaluate(...args));
  const editor = await Editor.start({ evaluator: Object.assign(Object.create(service), { evaluate }) });
  const file = await open(editor, 'a.lac', uneven);
  const menuAt = async (place: string) => {
    const params = { ...file.paramsAt(place), context: { diagnostics: [], only: ['quickfix'], triggerKind: 1 } };
    const actions = await editor.connection.sendRequest<CodeAction[]>('textDocument/codeAction', params);
    return actions.map(({ title }) => title);
  };
  expect(await menuAt('parallel')).toEqual(['Still costing: open this menu again for simulated rewrites']);
  expect(await menuAt('tensor Y')).toEqual([]);
  release();
  await expect.poll(() => editor.codes('a.lac')).toEqual(['imbalance']);
  // Rows of 4, 4, 1 and 1 on two PEs: 4 + 4 in blocks, 4 + 1 in turns.
  await expect.poll(() => menuAt('parallel')).toContain('Balance with `cyclic`: 8 → 5 cycles');
});
