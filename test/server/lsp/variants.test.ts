import { expect, test } from 'vitest';
import type { Hover, MarkupContent, WorkspaceEdit } from 'vscode-languageserver';
import { askAt, edited, positionAt } from './assist/caret.js';
import { architecture, rows, workload } from './designs.js';
import { Editor } from './editor.js';

const pair = architecture.replace('Pair', 'Pair(/** How many. */ PEs = 2)').replace('[2]', '[PEs]');
const text = `${workload}${pair}${rows}
mapping Alone = Rows(PEs: 1)
network Net { layer first: Dot }
cost Total: Net with Alone

let rate(run) = run.uses.MAC / run.cycles / run.tensors.PEs
let first(total) = rate(total.layers.first) * nnz(total.layers.first.tensors.A)
let Gain = rate(Alone) / rate(Rows)
expect "gain" Gain == 8 / 5
expect "layer" first(Total) == 5
`;

test('a variant has a lens, a hover and a preview of its own', async () => {
  const editor = await Editor.start();
  await editor.open('a.lac', text);
  // The rows have 4 products and 1, which a single PE does in turn.
  await expect.poll(() => editor.cycles('a.lac')).toEqual([4, 5]);
  expect(await editor.lenses('a.lac')).toContainEqual(expect.stringMatching(/^5 cycles.*100% utilisation/));

  const hover = async (before: string, word: string) => {
    const position = positionAt(text, text.indexOf(before + word) + before.length);
    return ((await editor.ask<Hover>('textDocument/hover', 'a.lac', { position })).contents as MarkupContent).value;
  };
  expect(await hover('mapping ', 'Alone')).toContain('The nest of `Rows`');
  expect(await hover('rate(', 'Alone')).toContain('5 cycles');
  expect(await hover('Rows(', 'PEs')).toContain('How many.');
  expect(await hover('run.uses.', 'MAC')).toContain('The products that the unit executes');

  const reply = editor.connection.sendRequest('lacuna/subject', {
    uri: editor.uri('a.lac'),
    target: { name: 'Alone' },
  });
  expect(await reply).toMatchObject({ status: 'answered', answer: { name: 'Alone', result: { cycles: 5 } } });
});

test('rename reaches into variants, and into functions of results', async () => {
  const editor = await Editor.start();
  const name = 'workspace/a.lac';
  const renamed = async (marked: string, source = text) => {
    const at = source.replace(marked.replace('|', ''), marked);
    const { changes } = await askAt<WorkspaceEdit>(editor, 'rename', name, at, { newName: 'New' });
    return edited(source, changes![editor.uri(name)]);
  };
  for (const marked of ['= |Rows', 'rate(|Alone', 'Rows(|PEs', 'unit |MAC', 'tensor |A', 'first(|Total']) {
    expect
      .soft(await renamed(marked), marked)
      .toBe(text.replace(new RegExp(`\\b${marked.split('|')[1]}\\b`, 'g'), 'New'));
  }
  expect(await renamed('layer |first')).toBe(text.replace(/\bfirst\b(?!\()/g, 'New'));

  // Another unit of that name is left alone, unless the function reads both.
  const other = 'architecture Other { unit MAC }\nmapping Plain: Dot on Other { for m, k { run MAC } }\n';
  expect(await renamed('{ unit |MAC', text + other)).toBe(text + other.replaceAll('MAC', 'New'));
  await expect(renamed('{ unit |MAC', `${text}${other}expect "" rate(Plain) > 0`)).rejects.toThrow(
    "That would change what 'MAC' means",
  );
});
