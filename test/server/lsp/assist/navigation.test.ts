import { basename } from 'node:path';
import { expect, test } from 'vitest';
import type * as lsp from 'vscode-languageserver';
import { semanticLegend } from '../../../../language/assist/semantic-tokens.js';
import { seeds } from '../../../support/mutations.js';
import { Editor } from '../editor.js';
import { askAt, edited, parts, positionAt, textIn } from './caret.js';

const main = `import "parts.lac"
mapping M: Conv(K: 4) on Chip {
  keep W, I, O in DRAM
  for k by K / 2 {
    for k, c, p { takes nnz(W) + body run MAC }
  }
}
cost All: Net with M
expect "a" M.memories.DRAM.tensors.W.reads > 0
expect "b" All.layers.first.memories.DRAM.tensors.W.reads > 0
`;
const unopened = 'import "main.lac"\nmapping Half: Conv(K: 2) on Chip {\n  keep W in\n  for k by K {\n';
const unrelated = 'workload Conv(K = 1) { index k < K }\n';
const texts: Record<string, string> = {
  'parts.lac': parts,
  'main.lac': main,
  'half.lac': unopened,
  'other.lac': unrelated,
};

async function start() {
  const files = Object.fromEntries(Object.entries(texts).map(([name, text]) => [`workspace/${name}`, text]));
  // Only .lac files belong to a workspace, so no reference may be found in this one.
  const editor = await Editor.start({ files: { ...files, 'workspace/notes.md': main } });
  const ask = <Answer>(method: string, marked: string, params = {}, text = main) =>
    askAt<Answer>(editor, method, 'workspace/main.lac', text.replace(marked.replace('|', ''), marked), params);
  return { editor, ask };
}

const placeOf = (uri: string, { start }: lsp.Range) => `${basename(uri)}:${start.line + 1}`;

test('definitions and references cross files, and reach into broken declarations', async () => {
  const { ask } = await start();
  for (const [marked, expected] of [
    ['|Conv(', 'parts.lac:2 Conv'],
    ['(|K:', 'parts.lac:2 K'],
    ['nnz(|W)', 'parts.lac:4 W'],
    ['with |M', 'main.lac:2 M'],
    ['memories.|DRAM', 'parts.lac:12 DRAM'],
    ['layers.fi|rst', 'parts.lac:26 first'],
    ['tensors.W|', 'parts.lac:4 W'],
    ['|body', ''],
  ]) {
    const links = await ask<lsp.LocationLink[]>('definition', marked);
    const found = links.map(
      ({ targetUri: uri, targetSelectionRange: range }) =>
        `${placeOf(uri, range)} ${textIn(texts[basename(uri)], range)}`,
    );
    expect.soft(found.join(), marked).toBe(expected);
  }
  const references = await ask<lsp.Location[]>('references', 'by |K', { context: { includeDeclaration: false } });
  expect(
    references
      .map(({ uri, range }) => placeOf(uri, range))
      .sort()
      .join(' '),
  ).toBe('half.lac:2 half.lac:4 main.lac:2 main.lac:4 parts.lac:26 parts.lac:3 parts.lac:4 parts.lac:6');
  expect(await ask<unknown[]>('documentHighlight', 'for |k')).toHaveLength(2);
});

test('rename changes every use, or says why it will not', async () => {
  const { editor, ask } = await start();
  const messages: string[] = [];
  editor.connection.onNotification('window/showMessage', ({ message }) => void messages.push(message));
  for (const [marked, name, newName] of [
    ['(|K:', 'K', 'Filters'],
    ['|Conv(', 'Conv', 'Layer'],
    ['in |DRAM', 'DRAM', 'Main'],
    ['with |M', 'M', 'W'],
    ['for |k', 'k', 'run'],
    ['layers.|first', 'first', 'stem'],
    ['tensors.|W', 'W', 'Kernel'],
  ]) {
    const { changes } = await ask<lsp.WorkspaceEdit>('rename', marked, { newName }).catch((error) => ({
      changes: error.message,
    }));
    for (const [file, text] of Object.entries(texts)) {
      const expected = file === 'other.lac' ? text : text.replace(new RegExp(`\\b${name}\\b`, 'g'), newName);
      expect.soft(edited(text, changes[editor.uri(`workspace/${file}`)] ?? []), `${name} in ${file}`).toBe(expected);
    }
  }
  expect(messages).toEqual([
    'Random data is drawn by the name of its layer, so this rename can change the figures.',
    'Random data is drawn by the name of its tensor, so this rename can change the figures.',
  ]);

  const rate = 'architecture A(N = 2) { unit U(energy: 2 pJ / N) }';
  const total = `${main.replace('Net with M', 'Two with M')}network Two { layer a: Conv layer b: Dot }
workload Dot { tensor W[1] }\nexpect "c" All.memories.DRAM.tensors.W.reads > 0`;
  for (const [marked, newName, reason, text] of [
    ['(|K:', 'mapping', "'mapping' is a reserved word."],
    ['(|K:', '2x', 'does not start with a digit'],
    ['(|K:', 'body', 'is built in'],
    ['(|K:', 'c', "'c' is already declared on line 3 of parts.lac."],
    ['(|K:', 'PEs', "That would change what 'K' means on line 4 of"],
    ['with |M', 'All', "'All' is already declared on line 8 of main.lac."],
    ['with |M', 'Half', "'Half' is already declared on line 2 of half.lac."],
    ['|nnz', 'count', 'Only a name that a file declares'],
    ['(|N', 'B', "That would change what 'N' means on line 1", rate],
    ['keep |W', 'Kernel', "That would change what 'W' means on line 13", total],
    ['keep |W', 'Kernel', 'Fix the syntax error first', main.replace('takes nnz', 'taks nnz')],
  ]) {
    await expect.soft(ask('rename', marked, { newName }, text), newName).rejects.toThrow(reason);
  }
  await expect(ask('prepareRename', '|keep')).rejects.toThrow('Only a name');
  expect(textIn(main, await ask('prepareRename', 'in DR|AM'))).toBe('DRAM');
});

test('colours, outline, folds and links describe a file with errors', async () => {
  const { editor } = await start();
  const text = `import "parts.lac"
import "missing.lac"
// One
// Two
workload A(for = 2) {
  index i < for
  tensor T: int8 = load("other.lac", key: "half.lac")
}
mapping M: Conv(K: 4) on Chip {
  keep W as
  for k by 2 {
    parallel k over pe, nowhere {
      run MAC
    }
  }
}
expect "fast" M.cycles < 9`;
  const ask = <Answer>(method: string) => askAt<Answer>(editor, method, 'workspace/new.lac', `|${text}`);

  const { data } = await ask<lsp.SemanticTokens>('semanticTokens/full');
  const colours: string[] = [];
  for (let [at, line, column] = [0, 0, 0]; at < data.length; at += 5) {
    [line, column] = [line + data[at], (data[at] ? 0 : column) + data[at + 1]];
    const word = text.split('\n')[line].slice(column, column + data[at + 2]);
    colours.push(`${word}:${semanticLegend.tokenTypes[data[at + 3]]}${['', '!', '*'][data[at + 4]]}`);
  }
  expect(colours.join(' ')).toBe(
    'A:class! for:parameter! i:variable! for:parameter T:struct! int8:type* load:function* key:parameter* ' +
      'M:method! Conv:class K:parameter Chip:class W:struct k:variable k:variable pe:enumMember MAC:interface ' +
      'M:method cycles:property*',
  );

  const tree = (symbols: lsp.DocumentSymbol[]): string =>
    symbols.map(({ name, children }) => (children?.length ? `${name} (${tree(children)})` : name)).join('; ');
  expect(tree(await ask('documentSymbol'))).toBe('A (for; i; T); M (for k by 2 (parallel k over pe, nowhere)); fast');

  const folds = await ask<lsp.FoldingRange[]>('foldingRange');
  expect(folds.map(({ startLine, endLine }) => `${startLine + 1}-${endLine + 1}`).join(' ')).toBe(
    '3-4 5-7 9-15 11-14 12-13',
  );

  const links = await ask<lsp.DocumentLink[]>('documentLink');
  expect(links.map(({ range, target }) => [textIn(text, range), target])).toEqual(
    ['parts.lac', 'other.lac'].map((name) => [name, editor.uri(`workspace/${name}`)]),
  );
});

test('the editor formats a file that parses, and no other', async () => {
  const { editor } = await start();
  const text = 'architecture  A{\r\nunit U(energy:1pJ)}';
  const format = (content: string) => askAt<lsp.TextEdit[]>(editor, 'formatting', 'untitled:Untitled-1', `|${content}`);
  const edits = await format(text);
  expect(edits[0].range.end).toEqual(positionAt(text, text.length));
  expect(edited(text, edits)).toBe('architecture A {\r\n  unit U(energy: 1 pJ)\r\n}\r\n');
  expect(await format(edited(text, edits))).toEqual([]);
  expect(await format(text.slice(0, -1))).toBeNull();
});

test('a hover that comes with a keystroke in a long file describes the new text', async () => {
  const { editor } = await start();
  const text = `${'// A long file.\n'.repeat(1000)}workload A(/** Old. */ N = 2) { index i < N }`;
  const hover = async () => {
    const position = positionAt(text, text.indexOf('N }'));
    return JSON.stringify(await editor.ask('textDocument/hover', 'long.lac', { position }));
  };
  await editor.open('long.lac', text);
  await expect.poll(() => editor.codes('long.lac')).not.toEqual([]);
  void editor.replace('long.lac', 'Old.', 'New.');
  expect(await hover()).toContain('New.');
});

test('rename follows definitions, variables, formats and stages', async () => {
  const { editor } = await start();
  const [definitions, stages] = seeds.map(({ text }) => text);
  const renamed = async (text: string, marked: string, newName: string) => {
    const name = 'workspace/seed.lac';
    const at = text.replace(marked.replace('|', ''), marked);
    const { changes } = await askAt<lsp.WorkspaceEdit>(editor, 'rename', name, at, { newName });
    return edited(text, changes![editor.uri(name)]);
  };
  for (const [text, marked, name] of [
    [definitions, '2 * |Lanes', 'Lanes'],
    [definitions, '= |digit(', 'digit'],
    [definitions, 'bit(|v', 'v'],
    [definitions, 'as |Runs', 'Runs'],
    [definitions, '(|Bits: 2', 'Bits'],
    [definitions, 'tensors.|Top', 'Top'],
    [definitions, 'estimate: |Load', 'Load'],
    [definitions, 'for |k where', 'k'],
    [definitions, 'uses.|Adder', 'Adder'],
    [stages, 'after |First', 'First'],
    [stages, 'stages.|Second', 'Second'],
  ]) {
    expect.soft(await renamed(text, marked, 'New'), name).toBe(text.replace(new RegExp(`\\b${name}\\b`, 'g'), 'New'));
  }
  // The first argument of `rank` lies outside its reduction, and another `j` is left alone.
  const ranks = 'let f(j) = rank(j, -j for j < 4) + sum(j for j < 2)';
  expect(await renamed(ranks, '-|j', 'u')).toBe('let f(j) = rank(j, -u for u < 4) + sum(j for j < 2)');
  await expect(renamed(definitions, 'for |j < K', 'm')).rejects.toThrow("That would change what 'm' means");
  await expect(renamed(definitions, '= |digit(', 'abs')).rejects.toThrow('is built in');
  await expect(renamed(definitions, 'as |Runs', 'csr')).rejects.toThrow('is built in');

  const outline = await askAt<lsp.DocumentSymbol[]>(editor, 'documentSymbol', 'workspace/seed.lac', `|${definitions}`);
  expect(outline.slice(0, 3).map(({ name, detail }) => `${detail} ${name}`)).toEqual([
    'constant Lanes',
    'function digit',
    'format Runs',
  ]);
});
