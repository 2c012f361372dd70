import { expect, test } from 'vitest';
import { CancellationToken, CancellationTokenSource } from 'vscode-languageserver/node.js';
import type { ExpectationTest, Verdict } from '../../../server/lsp/protocol.js';
import { endless } from '../../support/long-designs.js';
import { hardware, network, total } from '../../support/small-network.js';
import { design } from './designs.js';
import { Editor } from './editor.js';

function list(editor: Editor, name: string) {
  return editor.connection.sendRequest<ExpectationTest[]>('lacuna/expectations', { uri: editor.uri(name) });
}

async function check(editor: Editor, name: string, only?: string, token = CancellationToken.None) {
  const ids = (await list(editor, name)).filter(({ label }) => !only || label === only).map(({ id }) => id);
  return editor.connection.sendRequest<Verdict[]>('lacuna/checkExpectations', { uri: editor.uri(name), ids }, token);
}

test('a file that is not open is listed and checked, with the unsaved edits of its imports', async () => {
  const [name, library] = ['workspace/mes idées/vérifié.lac', 'workspace/mes idées/la base.lac'];
  const claims = `import "la base.lac"
expect "say \\"4\\"" Rows.cycles == 4
expect "twice" Serial.cycles
  <= 10 // Too few.
expect "twice" Serial.cycles == 20 within 10%`;
  const editor = await Editor.start({ files: { [name]: claims, [library]: design } });
  const tests = await list(editor, name);
  expect(tests.map(({ label }) => label)).toEqual(['say "4"', 'twice', 'twice']);
  expect(new Set(tests.map(({ id }) => id)).size).toBe(3);
  expect(tests[1].range).toEqual({ start: { line: 2, character: 0 }, end: { line: 3, character: 7 } });
  expect(await check(editor, name)).toMatchObject([
    { id: tests[0].id, status: 'passed' },
    { status: 'failed', actual: '16', expected: 'at most 10', message: 'Expected at most 10, but got 16.' },
    { status: 'failed', actual: '16', expected: '20 within 10%' },
  ]);

  await editor.open(library, design.replace('takes body + 1', ''));
  expect(await check(editor, name, 'twice')).toMatchObject([{ status: 'passed' }, { status: 'failed', actual: '8' }]);
  expect(await list(editor, 'missing.lac')).toEqual([]);
});

test('an expectation that cannot be checked is an error, with its cause', async () => {
  const editor = await Editor.start();
  const name = 'untitled:Untitled-1';
  await editor.open(
    name,
    `${design.replace('over pe', 'over pee')}
expect "broken mapping" Rows.cycles == 4
expect "no such field" Serial.cycels == 16
expect "half typed" Serial.cycles ==
expect "infinite" Serial.cycles / Serial.products.gated > 1
expect "sound" Serial.cycles == 16`,
  );
  const errored = (cause: RegExp) => ({ status: 'errored', message: expect.stringMatching(cause) });
  expect(await check(editor, name)).toMatchObject([
    errored(/something that it reads has an error[^]*Untitled-1:14: .*pee/),
    errored(/^Serial has no 'cycels'/),
    errored(/^Expected/),
    errored(/infinite/),
    { status: 'passed' },
  ]);

  editor.write('full.lac', `${network}${hardware('size: 8 B')}${total}expect "overfull" Total.cycles == 34`);
  expect(await check(editor, 'full.lac')).toMatchObject([errored(/Total does not fit[^]*Buffer/)]);
});

test('a known difference is no failure, and has its figure and cause', async () => {
  const editor = await Editor.start({ files: { 'a.lac': `${design}expect "e" Rows.cycles == 5 differs "setup"` } });
  const message = 'Known difference: expected 5, but got 4. Likely cause: setup';
  expect(await check(editor, 'a.lac')).toMatchObject([{ status: 'differs', message }]);
});

test('only what is read is costed, and a long check can be cancelled', async () => {
  const claims = 'expect "long" Endless.cycles > 0\nexpect "short" Rows.cycles == 4';
  const files = { 'a.lac': endless() + design + claims };
  const editor = await Editor.start({ settings: { timeLimit: 0, threads: 1 }, files });
  const source = new CancellationTokenSource();
  const long = check(editor, 'a.lac', 'long', source.token);
  expect(await check(editor, 'a.lac', 'short')).toMatchObject([{ status: 'passed' }]);
  source.cancel();
  expect(await long).toEqual([]);
});
