import { dirname, relative } from 'node:path';
import { declarationKeywords } from '../../../language/parser/tokens.js';

const LONGEST_NAME = 48;
const COMMENT_WIDTH = 112;

/** Turns names from other files into identifiers that differ from each other. Use one for each kind of name. */
export class Identifiers {
  private readonly taken: Set<string>;

  constructor(reserved: readonly string[] = []) {
    this.taken = new Set([...declarationKeywords, ...reserved]);
  }

  /** A new identifier at each call, as close to the name as can be. */
  fresh(name: string, fallback = 'unnamed'): string {
    const words = name.normalize('NFKD').replace(/\p{M}/gu, '').match(/\w+/g) ?? [fallback];
    const stem = words.join('_').slice(-LONGEST_NAME).replace(/^\d/, '_$&');
    let identifier = stem;
    for (let copy = 2; this.taken.has(identifier); copy++) identifier = `${stem}_${copy}`;
    this.taken.add(identifier);
    return identifier;
  }
}

/** Text stays on one line, so one that has a line break cannot be written. */
export function quoted(text: string): string | undefined {
  return /[\r\n]/.test(text) ? undefined : `"${text.replace(/["\\]/g, '\\$&')}"`;
}

/** Any text as `//` lines that have no effect. */
export function comment(text: string): string {
  const plain = text.replace(/[\p{Cc}\p{Cf}\s]+/gu, ' ').replace(/lacuna:/gi, 'lacuna -');
  const lines = plain.match(new RegExp(`\\S.{0,${COMMENT_WIDTH - 1}}(?= |$)|\\S{${COMMENT_WIDTH}}`, 'g')) ?? [''];
  return lines.map((line) => `// ${line}`.trimEnd()).join('\n');
}

/** A path as a design at `output` names it, on any system. */
export function pathFrom(output: string, path: string): string {
  return relative(dirname(output), path)
    .split(process.platform === 'win32' ? '\\' : '/')
    .join('/');
}
