import { expect, test } from 'vitest';
import { CancellationTokenSource } from 'vscode-languageserver';
import type { SearchAnswer } from '../../../server/lsp/search-protocol.js';
import { openDesign } from '../../support/open-design.js';
import { Editor } from './editor.js';

test('an open mapping has a lens that searches, and gets its winner and runners-up as edits', async () => {
  const editor = await Editor.start();
  await editor.open('a.lac', openDesign);
  await expect
    .poll(() => editor.lenses('a.lac'))
    .toEqual(['Open: search for the best choices…', 'Not costed: its mapping is open']);
  const request = { uri: editor.uri('a.lac'), name: 'Open', objective: 'cycles', seconds: 600, threads: 1 };
  expect(await editor.connection.sendRequest('lacuna/search', request)).toMatchObject({
    text: openDesign,
    choices: [
      { label: '16 cycles', description: 'best', edits: [{ newText: expect.stringContaining('for m by 3 {') }] },
      { label: '24 cycles', description: '+50%' },
    ],
  });
});

test('choices name the keeps in which they differ', async () => {
  const editor = await Editor.start();
  const text = `workload Sum { index m < 2, k < 4 tensor A[2, 4]: int8 tensor Y[2]: int8 compute Y[m] += A[m, k] }
    architecture One { memory Far(energy: 9 pJ/B) memory Near(energy: 1 pJ/B) unit MAC }
    mapping Open: Sum on One { keep A, Y in Far for m { keep Y? in Near for k { run MAC } } } // for now {`;
  await editor.open('a.lac', text);
  const request = { uri: editor.uri('a.lac'), name: 'Open', objective: 'energy', seconds: 600, threads: 1 };
  expect(await editor.connection.sendRequest('lacuna/search', request)).toMatchObject({
    choices: [{ detail: 'for m › keep Y in Near › for k' }, { detail: 'for m › for k' }],
  });
});

test('cancelling a search gives the best so far', async () => {
  const editor = await Editor.start();
  const large = openDesign.replaceAll('12', '9000').replaceAll(/\b4\b/g, '700').replace('m by ?(2, 3, 700)', '?');
  await editor.open('a.lac', large);
  const source = new CancellationTokenSource();
  editor.connection.onNotification('lacuna/searchStatus', ({ message }) => {
    if (/cycles so far/.test(message)) source.cancel();
  });
  const request = { uri: editor.uri('a.lac'), name: 'Open', objective: 'cycles', seconds: 9999, threads: 1 };
  const answer = await editor.connection.sendRequest<SearchAnswer>('lacuna/search', request, source.token);
  expect(answer).toHaveProperty('choices.0.description', 'best');
});
