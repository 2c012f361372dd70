import { URI } from 'langium';
import { NodeFileSystem } from 'langium/node';
import { basename, dirname, extname, join, relative, resolve } from 'node:path';
import { format } from '../../language/assist/formatter.js';
import { sketchOf } from '../../language/assist/reading/read.js';
import { compileText } from '../../language/compile.js';
import { createLacunaServices } from '../../language/lacuna-module.js';
import type { Imported, ImportError, ImportNote } from '../interop/import/importer.js';
import type * as Importing from '../interop/import/main.js';
import { comment } from '../interop/import/source-text.js';
import { nodeTensorFiles } from '../interop/tensor-files.js';
import { exitCodes, UsageError } from './exit-codes.js';
import { NewFiles } from './new-files.js';
import { harmless } from './terminal-text.js';

export interface ImportOptions {
  output: string;
  input?: string[];
  force?: boolean;
  json?: boolean;
}

export type ImportKind = keyof typeof Importing.importers;

/** More than this are only printed. */
const MOST_NOTES_IN_FILE = 40;

export function loadImporting(): Promise<typeof Importing> {
  return import(new URL('./import.js', import.meta.url).href) as Promise<typeof Importing>;
}

export async function importDesign(kind: ImportKind, paths: string[], options: ImportOptions): Promise<number> {
  const output = resolve(options.output);
  if (extname(output).toLowerCase() !== '.lac') throw new UsageError('the output must be a .lac file.');
  const [inputs, samples] = [paths, options.input ?? []].map((some) => some.map((path) => resolve(path)));
  const files = new NewFiles([...inputs, ...samples], options.force ?? false);
  files.checkFree(output);
  try {
    const { importers } = await loadImporting();
    const imported = await importers[kind]({ inputs, output, ...(samples.length > 0 && { samples }) });
    for (const { name, bytes } of imported.companions ?? []) files.draft(join(dirname(output), name), bytes);
    files.draft(output, await soundText(imported, output, files.drafts));
    files.commit();
    report([...files.drafts.keys()], imported.notes, [], options);
    return exitCodes.fine;
  } catch (error) {
    // The importers' bundle has its own copy of the class.
    if (!(error instanceof Error && 'file' in error)) throw error;
    const { file, line, message } = error as ImportError;
    report([], [], [{ file, line, message }], options);
    return exitCodes.failed;
  } finally {
    files.discard();
  }
}

/** The text with its notes, formatted, if it has no error when the drafts stand for their files. */
async function soundText({ text, notes }: Imported, output: string, drafts: Map<string, string>): Promise<string> {
  const { Lacuna } = createLacunaServices(NodeFileSystem, {
    shapeOf: (path, key) => nodeTensorFiles.shapeOf(drafts.get(path) ?? path, key),
  });
  const uri = URI.file(output);
  const listed = notes
    .slice(0, MOST_NOTES_IN_FILE)
    .map((note) => comment(`${placeOf(note, basename)}: ${note.message}`));
  if (notes.length > listed.length) listed.push(comment(`The import printed ${notes.length - listed.length} more.`));
  const whole = listed.length > 0 ? `${text}\n// Notes of the import\n${listed.join('\n')}\n` : text;
  const formatted = format(sketchOf(Lacuna.parser.Lexer, uri, whole), Lacuna.parser.Lexer) ?? whole;
  const error = (await compileText(Lacuna, formatted, uri)).diagnostics.find(({ severity }) => severity === 'error');
  if (!error) return formatted;
  const line = formatted.split('\n')[error.source.line - 1].trim().slice(0, 200);
  throw new Error(`nothing was written, as the design would have an error in "${line}": ${error.message}`);
}

function placeOf({ file, line }: ImportNote, show: (path: string) => string): string {
  return show(file) + (line ? `:${line}` : '');
}

function report(written: string[], notes: ImportNote[], errors: ImportNote[], { json }: ImportOptions): void {
  if (json) return void process.stdout.write(`${JSON.stringify({ schema: 1, written, notes, errors }, null, 2)}\n`);
  const show = (path: string): string => relative('', path);
  const lines = (kind: string, all: ImportNote[]): string[] =>
    all.map((note) => `${harmless(`${placeOf(note, show)}: ${kind}: ${note.message}`)}\n`);
  process.stderr.write([...lines('note', notes), ...lines('error', errors)].join(''));
  process.stdout.write(written.map((path) => `Wrote ${harmless(show(path))}\n`).join(''));
}
