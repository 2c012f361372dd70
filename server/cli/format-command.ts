import { EmptyFileSystem, URI } from 'langium';
import {
  accessSync,
  chmodSync,
  constants,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { format } from '../../language/assist/formatter.js';
import { sketchOf } from '../../language/assist/reading/read.js';
import { createLacunaServices, type LacunaServices } from '../../language/lacuna-module.js';
import { syntaxOf } from '../../language/parser/parser.js';
import { decodeText, encodingOf } from '../../language/text.js';
import { nodeTensorFiles } from '../interop/tensor-files.js';
import { exitCodes } from './exit-codes.js';
import { findFiles } from './find-files.js';
import { harmless } from './terminal-text.js';

export interface FormatOptions {
  check?: boolean;
}

class LeftAlone extends Error {
  constructor(
    message: string,
    readonly place = '',
  ) {
    super(message);
  }
}

/** Formats each file in place, or with `check` only names those that would change. Returns the exit code. */
export function formatFiles(paths: string[], { check }: FormatOptions): number {
  const files = findFiles(paths);
  const { Lacuna } = createLacunaServices(EmptyFileSystem, nodeTensorFiles);
  let failed = false;
  for (const file of files) {
    const shown = relative(process.cwd(), file);
    try {
      const bytes = readFileSync(file);
      const formatted = formatBytes(bytes, URI.file(file), Lacuna);
      if (formatted.equals(bytes)) continue;
      if (check) failed = true;
      else replaceFile(realpathSync(file), formatted);
      process.stdout.write(`${harmless(shown)}: ${check ? 'not formatted' : 'formatted'}\n`);
    } catch (error) {
      failed = true;
      const place = error instanceof LeftAlone ? error.place : '';
      process.stderr.write(`${harmless(`${shown}${place}: error: ${causeOf(error)} The file is left as it is.`)}\n`);
    }
  }
  return failed ? exitCodes.failed : exitCodes.fine;
}

function formatBytes(bytes: Buffer, uri: URI, { shared, parser: { Lexer } }: LacunaServices): Buffer {
  const problem = syntaxOf(shared.workspace.LangiumDocumentFactory.fromString(decodeText(bytes), uri)).problems.at(0);
  if (problem)
    throw new LeftAlone(problem.message, `:${problem.range.start.line + 1}:${problem.range.start.character + 1}`);

  const { text, encode } = decodeLosslessly(bytes);
  const mark = /^(\ufeff|\xef\xbb\xbf)?/.exec(text)?.[0] ?? '';
  const formatted = format(sketchOf(Lexer, uri, text.slice(mark.length)), Lexer);
  if (formatted === undefined) throw new LeftAlone('Formatting would change what it means.');
  return encode(mark + formatted);
}

/** Bytes that are not UTF-8 can only be in comments and text, and pass through Latin-1 unharmed. */
function decodeLosslessly(bytes: Buffer): { text: string; encode(text: string): Buffer } {
  const encoding = encodingOf(bytes);
  if (encoding === 'utf-8') {
    const name = Buffer.from(bytes.toString()).equals(bytes) ? 'utf8' : 'latin1';
    return { text: bytes.toString(name), encode: (text) => Buffer.from(text, name) };
  }
  if (bytes.length % 2 === 1) throw new LeftAlone('It is UTF-16 that ends in half a character.');
  const order = (buffer: Buffer): Buffer => (encoding === 'utf-16be' ? Buffer.from(buffer).swap16() : buffer);
  return { text: order(bytes).toString('utf16le'), encode: (text) => order(Buffer.from(text, 'utf16le')) };
}

/** Whatever happens, the path holds the whole of the old file or of the new one. */
function replaceFile(path: string, bytes: Buffer): void {
  accessSync(path, constants.W_OK);
  const { mode } = statSync(path);
  const draft = join(dirname(path), `.${basename(path).slice(0, 40)}.${process.pid}.tmp`);
  try {
    writeFileSync(draft, bytes, { flag: 'wx', flush: true, mode });
    chmodSync(draft, mode);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

function causeOf(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  if (code === 'EACCES' || code === 'EPERM' || code === 'EROFS') return 'Permission is denied.';
  if (code === 'ENOENT') return 'It is a link that leads nowhere.';
  return code === 'ENOSPC' ? 'The disk is full.' : message.replace(/(?<![.?])$/, '.');
}
