import { expect, test, vi } from 'vitest';
import { endless } from '../../support/long-designs.js';
import { hardware, network, total } from '../../support/small-network.js';
import { architecture, design, rows, serial, workload } from './designs.js';
import { Editor } from './editor.js';

/** For each lens, its cycles and what it says of the change. */
function changes(editor: Editor, name: string) {
  return expect.poll(async () =>
    (await editor.lenses(name)).map((title) => title?.replace(/ · [^·]*utilisation.*/, '')),
  );
}

const slower = design.replace('body + 1', 'body + 2');
const slowerLens = '24 cycles · since save: +8 cycles (+50%), same energy';

test('the lens gives the change from the file on disk', async () => {
  const name = 'mes idées/déjà vu.lac';
  const editor = await Editor.start({ files: { [name]: design } });
  await editor.open(name, design);
  await changes(editor, name).toEqual(['4 cycles', '16 cycles']);
  await editor.replace(name, 'body + 1', 'body + 2');
  await changes(editor, name).toEqual(['4 cycles', slowerLens]);

  // Rows runs 5 products and Serial 8. Without its `takes`, Serial needs a cycle for each.
  await editor.replace(name, 'takes body + 2', '');
  await editor.replace(name, '1 pJ', '3 pJ');
  await changes(editor, name).toEqual([
    '4 cycles · since save: same cycles, +10 pJ (+200%)',
    '8 cycles · since save: −8 cycles (−50%), +16 pJ (+200%)',
  ]);

  // A new name has no saved figures, and a broken mapping no present ones.
  await editor.replace(name, 'mapping Serial', 'mapping Other');
  await editor.replace(name, 'over pe', 'over pee');
  await changes(editor, name).toEqual(['Not costed: fix the errors (was 4 cycles)', '8 cycles']);
});

test('it needs no figures from before: the file is opened with edits, then saved and edited at once', async () => {
  const editor = await Editor.start({ files: { 'a.lac': design } });
  await editor.open('a.lac', slower);
  await changes(editor, 'a.lac').toEqual(['4 cycles', slowerLens]);

  editor.heard.length = 0;
  editor.write('a.lac', slower);
  expect((await editor.lenses('a.lac')).join()).not.toContain('since save');
  await expect.poll(() => editor.heard).toContain('workspace/codeLens/refresh');

  editor.write('a.lac', design.replace('body + 1', 'body + 3'));
  await editor.replace('a.lac', 'body + 2', 'body + 4');
  await changes(editor, 'a.lac').toEqual(['4 cycles', '40 cycles · since save: +8 cycles (+25%), same energy']);
});

test('an unsaved edit to an import counts, for a cost too', async () => {
  const main = `import "net.lac"\n${hardware()}${total}`;
  const editor = await Editor.start({ files: { 'net.lac': network, 'a.lac': main } });
  await editor.open('a.lac', main);
  await editor.open('net.lac', network.replace('Repeats = 10', 'Repeats = 20'));
  // Ten more runs of a layer of 3 cycles and 3 products at 2 pJ, on top of 34 cycles and 70 pJ.
  await changes(editor, 'a.lac').toEqual(['2 cycles', '64 cycles · since save: +30 cycles (+88.2%), +60 pJ (+85.7%)']);
  await editor.close('net.lac');
  await changes(editor, 'a.lac').toEqual(['2 cycles', '34 cycles']);
});

test('it says no more than it knows', async () => {
  const free = workload + architecture.replace('(energy: 1 pJ)', '') + rows + serial;
  const overfull = network + hardware('size: 1 B');
  const editor = await Editor.start({ files: { 'free.lac': free, 'full.lac': overfull } });
  await editor.open('free.lac', free.replace('body + 1', 'body + 2'));
  await changes(editor, 'free.lac').toEqual(['4 cycles', '24 cycles · since save: +8 cycles (+50%)']);
  expect((await editor.lenses('free.lac'))[0]).toBe('4 cycles · 62.5% utilisation · bottleneck: imbalance across pe');

  await editor.open('full.lac', network + hardware('', 'takes body + 1'));
  await changes(editor, 'full.lac').toEqual([
    '3 cycles · since save (which did not fit): +1 cycle (+50%), same energy',
  ]);

  await editor.open('untitled:Untitled-1', design);
  await editor.replace('untitled:Untitled-1', 'body + 1', 'body + 2');
  await changes(editor, 'untitled:Untitled-1').toEqual(['4 cycles', '24 cycles']);
});

test('a saved version that takes long delays nothing, and can be cancelled', async () => {
  const editor = await Editor.start({ settings: { timeLimit: 0, threads: 1 }, files: { 'a.lac': endless() } });
  await editor.open('a.lac', endless(10));
  const isOfSaved = ({ value }: { value: object }) => 'title' in value && value.title === 'Costing a.lac as saved';
  const { token } = await vi.waitUntil(() => editor.progress.find(isOfSaved), { timeout: 60_000 });
  await editor.replace('a.lac', 'N = 10', 'N = 11');
  await changes(editor, 'a.lac').toEqual([expect.stringMatching(/^\d+ cycles$/)]);
  await editor.connection.sendNotification('window/workDoneProgress/cancel', { token });
  await expect.poll(() => editor.progress.findLast((each) => each.token === token)?.value.kind).toBe('end');
});
