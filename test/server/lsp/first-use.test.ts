import { URI } from 'langium';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { architecture, design, rows, workload } from './designs.js';
import { Editor } from './editor.js';

test('each diagnostic links to the line of its own entry', async () => {
  const editor = await Editor.start();
  await editor.open('a.lac', `${design}expect "a" Rows.cycles == 0\nimport "missing.lac"`);
  await expect.poll(() => editor.codes('a.lac').sort()).toEqual(['expectation', 'imbalance', 'import', 'unfilled']);
  for (const { code, codeDescription } of editor.diagnostics('a.lac')) {
    const { fsPath, fragment } = URI.parse(codeDescription!.href);
    expect(readFileSync(fsPath, 'utf8').split('\n')[Number(fragment.slice(1)) - 1]).toBe(`### \`${code}\``);
  }
});

test('a run is logged', async () => {
  const editor = await Editor.start();
  const log: string[] = [];
  editor.connection.onNotification('window/logMessage', ({ message }) => void log.push(message));
  await editor.open('a.lac', design);
  await expect.poll(() => log).toEqual([expect.stringMatching(/a\.lac: ran 2 mappings in [\d.]+ s$/)]);
});

test('imports and tensor files are found under names with spaces, accents and signs', async () => {
  const [library, matrix] = ['bibliothèque #1/les pièces.lac', 'bibliothèque #1/données 100%/à.mtx'];
  const main = `import "../${library}"\n${rows}`;
  const editor = await Editor.start({
    files: {
      [library]: workload.replace(/= \[\[.*/, '= load("données 100%/à.mtx")') + architecture,
      [matrix]: '%%MatrixMarket matrix coordinate pattern general\n2 4 3\n1 1\n1 2\n1 4\n',
      'mes idées/é.lac': main,
    },
  });
  await editor.open('mes idées/é.lac', main);
  await expect.poll(() => editor.cycles('mes idées/é.lac')).toEqual([3]);
  const inputs = await editor.connection.sendRequest('lacuna/inputs', { uri: editor.uri('mes idées/é.lac') });
  expect(inputs).toEqual([editor.uri(library), editor.uri(matrix)]);
});
