import { URI } from 'langium';
import { NodeFileSystem } from 'langium/node';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { compileFile } from '../../language/compile.js';
import { designOf } from '../../language/design-of.js';
import { createLacunaServices } from '../../language/lacuna-module.js';
import { gemv, row, services, tensorFiles } from './check.js';

const mapping = (name: string) => `mapping ${name}: Gemv on Row { for m, k { run MAC } }`;
let folder: string;
beforeEach(() => void (folder = mkdtempSync(join(tmpdir(), 'lacuna é '))));
afterEach(() => rmSync(folder, { recursive: true }));

const uriOf = (name: string) => URI.file(join(folder, name));

function write(files: Record<string, string | Buffer>) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

async function compileMain(files: Record<string, string | Buffer>) {
  write(files);
  const { design, diagnostics } = await compileFile(services, uriOf('main.lac'));
  const messages = diagnostics.map(({ source, code, message }) => `${basename(source.file)} ${code}: ${message}`);
  return { design, messages, names: design.mappings.map(({ name }) => name) };
}

test('imports are transitive, and paths are relative to the file that has them', async () => {
  const { design, messages, names } = await compileMain({
    'main.lac': `import "lib/all.lac" import "lib/parts/w.lac" ${mapping('Own')} expect "x" Base.cycles == Own.cycles`,
    'lib/all.lac': `import "parts/w.lac" import "../row.lac" ${mapping('Base')} ${mapping('Unread')} expect "y" 1 == 1`,
    'lib/parts/w.lac': gemv.replace('int8', 'int8 = load("a.npy")'),
    'row.lac': Buffer.from(`\ufeff${row}\r\n`, 'utf16le'),
  });
  expect([messages, names]).toEqual([[], ['Own']]);
  expect(design.importedMappings.map(({ name }) => name)).toEqual(['Base']);
  expect(design.expectations.map(({ label }) => label)).toEqual(['x']);
  expect(design.mappings[0].workload.tensors[0].data).toEqual({ kind: 'file', path: uriOf('lib/parts/a.npy').fsPath });
});

test('a file that is loaded but not imported is out of scope', async () => {
  await compileMain({ 'main.lac': 'import "w.lac"', 'w.lac': gemv });
  const { messages } = await compileMain({ 'main.lac': `${row} ${mapping('M')}` });
  expect(messages).toEqual(["main.lac unknown-name: Unknown workload 'Gemv'."]);
});

test('a missing file is one error, on the import', async () => {
  const { messages, names } = await compileMain({ 'main.lac': `import "w.lac" ${row} ${mapping('M')}` });
  const message = `main.lac import: Cannot import "w.lac": there is no readable file at ${uriOf('w.lac').fsPath}.`;
  expect([messages, names]).toEqual([[message], []]);
});

test('a cycle is an error on each import in it', async () => {
  const { messages, names } = await compileMain({
    'main.lac': `import "w.lac" import "main.lac" ${row} ${mapping('M')}`,
    'w.lac': `import "main.lac" ${gemv}`,
  });
  expect(names).toEqual([]);
  expect(messages).toEqual([
    'main.lac import: Imports form a cycle: main.lac -> w.lac -> main.lac.',
    'main.lac import: Imports form a cycle: main.lac -> main.lac.',
    'w.lac import: Imports form a cycle: w.lac -> main.lac -> w.lac.',
  ]);
});

test('an error in a file that is imported twice is reported once', async () => {
  const { messages, names } = await compileMain({
    'main.lac': `import "a.lac" import "row.lac" ${mapping('M')}`,
    'a.lac': `import "row.lac" ${gemv}`,
    'row.lac': row.replace('PEs = 2', 'PEs = 0'),
  });
  expect(messages).toEqual(['row.lac value: The size of pe must be a positive whole number, but is PEs = 0.']);
  expect(names).toEqual([]);
});

test('names that clash across files are errors', async () => {
  const imported = await compileMain({
    'main.lac': `import "a.lac" import "b.lac" ${gemv} ${mapping('M')}`,
    'a.lac': row,
    'b.lac': row,
  });
  expect(imported.messages).toEqual([
    "main.lac ambiguous-name: 'Row' is ambiguous: a.lac and b.lac each have an architecture of that name.",
  ]);
  const own = await compileMain({ 'main.lac': `import "a.lac" ${row} ${gemv} ${mapping('M')}` });
  expect(own.messages).toEqual(["main.lac duplicate-name: 'Row' is already declared on line 1 of a.lac."]);
  expect([imported.names, own.names]).toEqual([[], []]);
});

test('an editor checks an importer again when an import appears, changes or goes', async () => {
  const { shared, Lacuna } = createLacunaServices(NodeFileSystem, tensorFiles);
  const update = async (changed: string[], deleted: string[] = []) => {
    await shared.workspace.DocumentBuilder.update(changed.map(uriOf), deleted.map(uriOf));
    const document = shared.workspace.LangiumDocuments.getDocument(uriOf('main.lac'))!;
    return designOf(Lacuna, document).mappings[0]?.architecture.axes[0].size;
  };
  write({ 'main.lac': `import "lib.lac" ${mapping('M')}`, 'lib.lac': `import "row.lac" ${gemv}` });
  expect(await update(['main.lac'])).toBeUndefined();
  expect(shared.workspace.LangiumDocuments.getDocument(uriOf('lib.lac'))?.diagnostics).toMatchObject([
    { code: 'import' },
  ]);

  write({ 'row.lac': row });
  expect(await update(['row.lac'])).toBe(2);
  write({ 'row.lac': row.replace('PEs = 2', 'PEs = 5') });
  expect(await update(['row.lac'])).toBe(5);

  // Nothing reports a change outside the workspace, so the next edit of the importer has to notice it.
  write({ 'row.lac': row.replace('PEs = 2', 'PEs = 7') });
  expect(await update(['main.lac'])).toBe(7);

  rmSync(uriOf('row.lac').fsPath);
  expect(await update([], ['row.lac'])).toBeUndefined();
});
