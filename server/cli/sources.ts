import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { SourceRange } from '../../language/model/source.js';
import { decodeText } from '../../language/text.js';

export interface Place {
  file: string;
  line: number;
  column: number;
}

/** A file's path from the working directory. */
export function pathOf(uri: string): string {
  return uri.startsWith('file:') ? relative(process.cwd(), fileURLToPath(uri)) : uri;
}

export function placeOf({ file, line, column }: SourceRange): Place {
  return { file: pathOf(file), line, column };
}

const linesByFile = new Map<string, string[]>();

/** The line on which a range starts, or nothing if its file cannot be read. */
export function lineOf({ file, line }: SourceRange): string | undefined {
  if (!linesByFile.has(file)) linesByFile.set(file, readLines(file));
  return linesByFile.get(file)?.[line - 1];
}

/** The text of a range, up to the end of its first line. */
export function textOf(source: SourceRange): string {
  const end = source.endLine === source.line ? source.endColumn - 1 : undefined;
  return lineOf(source)?.slice(source.column - 1, end) ?? '';
}

function readLines(uri: string): string[] {
  try {
    return decodeText(readFileSync(new URL(uri))).split(/\r\n|\r|\n/);
  } catch {
    return [];
  }
}
