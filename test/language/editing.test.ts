import { NodeFileSystem } from 'langium/node';
import { parseHelper } from 'langium/test';
import { expect, test } from 'vitest';
import { createLacunaServices } from '../../language/lacuna-module.js';
import { tensorFiles } from './check.js';

const { Lacuna } = createLacunaServices(NodeFileSystem, tensorFiles);
const text = `
/** A layer. */
workload Layer(/** Its width. */ K = 4) {
  /** Channels. */
  index j < 1, k < K
  /** The weights. */
  tensor W[K]: int8
  tensor Z[1]
  compute Z[j] += W[k]
}
architecture Chip {
  /** The PEs. */
  array pe[2] { unit MAC }
}
/** The baseline. */
mapping Main: Layer on Chip {
  parallel k by K / 4 over pe { takes nnz(W) run MAC }
}
expect "x" Main.cycles > 0
/** Two layers. */
network Net(/** Its size. */ Size = 8) { layer a: Layer(Size) times 2 }
/** All of it. */
cost Total: Net with Main
expect "y" Total.layers.a.cycles > 0`;

async function at(source: string, place: string) {
  const document = await parseHelper(Lacuna)(source, { validation: true });
  const position = document.textDocument.positionAt(source.indexOf(place));
  return [document, { textDocument: { uri: document.uri.toString() }, position }] as const;
}

test.each([
  ['Layer on', 'A layer.'],
  ['K / 4', 'Its width.'],
  ['k by', 'Channels.'],
  ['k]', 'Channels.'],
  ['W)', 'The weights.'],
  ['pe {', 'The PEs.'],
  ['Main:', 'The baseline.'],
  ['Main.cycles', 'The baseline.'],
  ['Size)', 'Its size.'],
  ['Net with', 'Two layers.'],
  ['Total.layers', 'All of it.'],
])('hovering at "%s" shows the comment', async (place, comment) => {
  const hover = await Lacuna.lsp.HoverProvider!.getHoverContent(...(await at(text, place)));
  expect(hover?.contents).toEqual({ kind: 'markdown', value: comment });
});

test('a name leads to its definition', async () => {
  const links = await Lacuna.lsp.DefinitionProvider!.getDefinition(...(await at(text, 'MAC }\n}\nexpect')));
  expect(links?.map((link) => link.targetSelectionRange.start)).toEqual([{ line: 12, character: 21 }]);
});

test('every prefix of a file can be linked, outlined and completed', async () => {
  for (let length = 1; length < text.length; length += 3) {
    const [document, params] = await at(text.slice(0, length), '');
    const position = document.textDocument.positionAt(length);
    await Lacuna.lsp.DocumentSymbolProvider!.getSymbols(document, params);
    await Lacuna.lsp.CompletionProvider!.getCompletion(document, { ...params, position });
    const errors = document.references.map((reference) => reference.error?.message ?? '');
    expect(errors.filter((message) => message.startsWith('An error occurred'))).toEqual([]);
  }
});
