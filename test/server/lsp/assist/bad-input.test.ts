import fc from 'fast-check';
import { expect, test } from 'vitest';
import type * as lsp from 'vscode-languageserver';
import type { DocumentCosts } from '../../../../server/lsp/protocol.js';
import { drawing, examples, mutate, mutation, seeds } from '../../../support/mutations.js';
import { Editor } from '../editor.js';
import { positionAt } from './caret.js';

const features = [
  ...['completion', 'signatureHelp', 'definition', 'references', 'documentHighlight', 'prepareRename', 'rename'],
  ...['semanticTokens/full', 'documentSymbol', 'foldingRange', 'documentLink', 'formatting', 'codeAction'],
];
const quickly = { interval: 10 };

/** Whatever carries figures. The costs are asked for last, so they cover all that the others can show. */
async function figuresOf(editor: Editor, name: string, positions: lsp.Position[]) {
  const [lenses, hints, ...hovers] = await Promise.all([
    editor.lenses(name),
    editor.hints(name),
    ...positions.map((position) => editor.ask<lsp.Hover | null>('textDocument/hover', name, { position })),
  ]);
  return {
    // The others say that they are estimates, or that they are of an earlier text.
    headlines: lenses.filter((title) => title?.includes('utilisation')),
    hints,
    hovers: hovers.map((hover) => JSON.stringify(hover?.contents ?? '').match(/\d[\d,.]*\d|\d/g) ?? []),
    totals: totalsOf(await editor.costs(name)),
  };
}

function totalsOf({ mappings, networks }: DocumentCosts) {
  return [...mappings, ...networks].flatMap((each) =>
    each.status === 'costed' ? `${each.name}: ${each.result.cycles} cycles, ${each.result.energy_pj} pJ` : [],
  );
}

async function askForEverything(editor: Editor, name: string, position: lsp.Position) {
  const context = { includeDeclaration: true, diagnostics: editor.diagnostics(name) };
  const params = { position, range: { start: position, end: position }, context, newName: 'Renamed' };
  const ask = (feature: string) =>
    editor.ask(`textDocument/${feature}`, name, params).catch((error: lsp.ResponseError) => {
      // A refusal has the code for a failed request, and an exception the one for an internal error.
      if (!/rename/i.test(feature) || error.code !== -32803) throw new Error(`${feature}: ${error.message}`);
    });
  await Promise.all(features.map(ask));
}

test('every feature answers on a cut or mutated example, and shows no figure of the text before', async () => {
  const editor = await Editor.start({ files: Object.fromEntries(examples.map(({ name, text }) => [name, text])) });
  const logged: string[] = [];
  editor.connection.onNotification(
    'window/logMessage',
    ({ type, message }) => void (type === 1 && logged.push(message)),
  );
  // The published designs take too long to cost again and again.
  const tutorial = examples.filter(({ name, text }) => name.startsWith('tutorial') && !text.includes('../papers/'));
  const libraries = examples.filter(({ name }) => name.startsWith('lib'));
  const example = fc.noBias(fc.constantFrom(...tutorial, ...tutorial, ...seeds, ...seeds, ...seeds, ...libraries));
  let [round, compared] = [0, 0];

  const property = fc.asyncProperty(example, mutation, async (original, change) => {
    const [name, twin] = ['edited', 'fresh'].map((role) => original.name.replace('.lac', `-${role}-${++round}.lac`));
    await editor.open(name, original.text);
    const isCosting = async () => JSON.stringify(await editor.costs(name)).includes('"status":"costing"');
    await expect.poll(isCosting, quickly).toBe(false);

    const { text, offset } = mutate(original.text, change);
    const positions = [offset, text.lastIndexOf('for '), text.lastIndexOf('keep ')].map((at) => positionAt(text, at));
    void editor.replace(name, original.text, text.replaceAll('$', '$$$$'));
    const [shown] = await Promise.all([
      figuresOf(editor, name, positions),
      askForEverything(editor, name, positions[0]),
    ]);
    // Again, now that the diagnostics of the new text are there to be fixed.
    await askForEverything(editor, name, editor.diagnostics(name).at(0)?.range.start ?? positions[1]);
    await editor.close(name);

    // A document that never held the old text cannot show its figures.
    await editor.open(twin, text);
    await expect
      .poll(async () => totalsOf(await editor.costs(twin)), quickly)
      .toEqual(expect.arrayContaining(shown.totals));
    const fresh = await figuresOf(editor, twin, positions);
    await editor.close(twin);
    expect(fresh.headlines).toEqual(expect.arrayContaining(shown.headlines));
    expect(fresh.hints).toEqual(expect.arrayContaining(shown.hints));
    shown.hovers.forEach((numbers, at) => expect(fresh.hovers[at]).toEqual(expect.arrayContaining(numbers)));
    compared += shown.totals.length;
  });
  await fc.assert(property, { ...drawing(30), endOnFailure: true });
  expect(logged).toEqual([]);
  expect(compared).toBeGreaterThan(0);
});
