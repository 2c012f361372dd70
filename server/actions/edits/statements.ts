import type * as ast from '../../../language/generated/ast.js';
import { cstOf, fileTextOf, insert, type Splice } from '../rewrite.js';
import type { Statement } from '../syntax.js';
import { endsLine, indentAt, indentOf, indentUnitOf, lineBreakOf, lineEnd, lineStart } from './lines.js';
import { nextLineStart, reindent, startsLine, startWithComments } from './lines.js';

/** The lines of a statement that has them to itself, with its comments. */
function linesOf(node: ast.Statement): { from: number; to: number } | undefined {
  const [text, { offset, end }] = [fileTextOf(node), cstOf(node)];
  if (!startsLine(text, offset) || !endsLine(text, end)) return undefined;
  return { from: startWithComments(text, offset), to: nextLineStart(text, end) };
}

/** Its comments stay. */
export function removeStatement(node: ast.Statement): Splice {
  const [text, { offset, end }] = [fileTextOf(node), cstOf(node)];
  const isAlone = startsLine(text, offset) && text.slice(end, lineEnd(text, end)).trim() === '';
  if (isAlone) return { from: lineStart(text, offset), to: nextLineStart(text, end), text: '' };
  return { from: offset, to: end + text.slice(end).search(/[^ \t]|$/), text: '' };
}

/** `lines` are not indented, and the last has no line break. */
export function insertBefore(target: ast.Statement, lines: string): Splice {
  const [text, { offset }] = [fileTextOf(target), cstOf(target)];
  const [indent, lineBreak] = [indentOf(target), lineBreakOf(text)];
  const indented = reindent(lines, '', indent) + lineBreak;
  if (startsLine(text, offset)) return insert(startWithComments(text, offset), indented);
  return insert(offset, /\n|\/\//.test(lines) ? lineBreak + indented + indent : `${lines} `);
}

/** The statement takes its comments along. */
export function moveBefore(node: ast.Statement, target: ast.Statement): Splice[] {
  const lines = linesOf(node);
  if (!lines) return [removeStatement(node), insertBefore(target, cstOf(node).text)];
  const moved = reindent(fileTextOf(node).slice(lines.from, lines.to), indentOf(node), '').trimEnd();
  return [{ ...lines, text: '' }, insertBefore(target, moved)];
}

/** Puts a loop around a statement and the rest of its block. `more` has a first statement for it, and other edits. */
export function wrapFrom(first: Statement, header: string, more?: { opening: string; edits: Splice[] }): Splice[] {
  const text = fileTextOf(first);
  const [{ offset }, { end }] = [cstOf(first), cstOf(first.$container.statements.at(-1) ?? first)];
  const [opening, edits] = more ? [[more.opening], more.edits] : [[], []];
  if (!startsLine(text, offset)) {
    return [insert(offset, [`${header} {`, ...opening, ''].join(' ')), ...edits, insert(end, ' }')];
  }
  const [indent, unit, lineBreak] = [indentOf(first), indentUnitOf(text), lineBreakOf(text)];
  const [from, to] = [startWithComments(text, offset), endsLine(text, end) ? lineEnd(text, end) : end];
  const head = [`${indent}${header} {`, ...opening.map((line) => indent + unit + line), ''].join(lineBreak);
  const indents = [...text.slice(from, to).matchAll(/^(?=[ \t]*\S)/gm)]
    .map(({ index }) => insert(from + index, unit))
    .filter((line) => !edits.some((edit) => edit.from <= line.from && line.from < edit.to));
  return [insert(from, head), ...indents, ...edits, insert(to, `${lineBreak}${indent}}`)];
}

/** Adds lines at the end of a block, and opens up one that is written on a single line. */
export function appendTo(block: ast.Block, lines: string[]): Splice {
  const [text, { offset, end }] = [fileTextOf(block), cstOf(block)];
  const [indent, lineBreak] = [indentAt(text, offset), lineBreakOf(text)];
  const added = lines.map((line) => lineBreak + indent + indentUnitOf(text) + line).join('');
  return { from: text.slice(0, end - 1).trimEnd().length, to: end - 1, text: added + lineBreak + indent };
}
