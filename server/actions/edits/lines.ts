import type { AstNode } from 'langium';
import { cstOf, fileTextOf } from '../rewrite.js';

const blankOrComment = /^\s*(\/\*((?!\*\/).)*\*\/\s*)*(\/\/.*)?$/;

export function lineStart(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
}

/** Where the line break starts. */
export function lineEnd(text: string, offset: number): number {
  const length = text.slice(offset).search(/\r?\n/);
  return length < 0 ? text.length : offset + length;
}

export function nextLineStart(text: string, offset: number): number {
  return text.indexOf('\n', offset) + 1 || text.length;
}

export function lineBreakOf(text: string): string {
  return text.includes('\r\n') ? '\r\n' : '\n';
}

export function startsLine(text: string, offset: number): boolean {
  return text.slice(lineStart(text, offset), offset).trim() === '';
}

/** Only comments follow, and they end on this line. */
export function endsLine(text: string, offset: number): boolean {
  return blankOrComment.test(text.slice(offset, lineEnd(text, offset)));
}

export function indentAt(text: string, offset: number): string {
  return /^[ \t]*/.exec(text.slice(lineStart(text, offset), offset))?.[0] ?? '';
}

export function indentOf(node: AstNode): string {
  return indentAt(fileTextOf(node), cstOf(node).offset);
}

/** One level, as the file writes it after a brace. */
export function indentUnitOf(text: string): string {
  return /^\S.*\{[ \t]*\r?\n([ \t]+)\S/m.exec(text)?.[1] ?? '  ';
}

/** The start of the line at `offset`, or of the comment lines just above it. */
export function startWithComments(text: string, offset: number): number {
  let start = lineStart(text, offset);
  while (start > 0) {
    const above = lineStart(text, start - 1);
    const line = text.slice(above, start).trim();
    if (line === '' || !blankOrComment.test(line)) break;
    start = above;
  }
  return start;
}

/** Gives each line that is not blank the indentation `to` in place of `from`. */
export function reindent(lines: string, from: string, to: string): string {
  return lines.replace(/^[ \t]*(?=\S)/gm, (own) => to + (own.startsWith(from) ? own.slice(from.length) : ''));
}
