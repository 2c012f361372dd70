import type { Diagnostic, SourceRange } from '../../language/model/source.js';
import type { Evaluation } from '../evaluation/outcomes.js';
import { lineOf, pathOf, textOf } from './sources.js';
import { paragraphs, widthOf } from './terminal-text.js';

/** A longer line, such as a tensor written out, is cut to the part around the caret. */
const MAX_EXCERPT = 140;
const CONTEXT = 40;

/** Expectations that wait on a broken mapping are left to the summary, lest they bury its error. */
export function diagnosticLines({ diagnostics, expectations }: Evaluation): string[] {
  const blocked = new Set(
    expectations.filter(({ blockedBy }) => blockedBy !== undefined).map(({ expectation }) => expectation.source),
  );
  return paragraphs(diagnostics.filter(({ source }) => !blocked.has(source)).map(describe));
}

function describe({ severity, code, message, source }: Diagnostic): string[] {
  const heading = `${pathOf(source.file)}:${source.line}:${source.column}: ${severity}: ${message} [${code}]`;
  return [heading, ...excerpt(source)];
}

function excerpt(source: SourceRange): string[] {
  const line = lineOf(source);
  if (line === undefined) return [];
  const column = source.column - 1;
  const from = line.length > MAX_EXCERPT ? Math.max(0, column - CONTEXT) : 0;
  const to = from + MAX_EXCERPT;
  const before = (from > 0 ? '…' : '') + line.slice(from, column);
  const after = line.slice(column, to) + (to < line.length ? '…' : '');
  const carets = '^'.repeat(Math.max(1, widthOf(textOf(source).slice(0, to - column))));
  const number = String(source.line).padStart(5);
  return [`${number} | ${before}${after}`, `${' '.repeat(number.length)} | ${' '.repeat(widthOf(before))}${carets}`];
}
