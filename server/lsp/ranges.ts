import type { Range } from 'vscode-languageserver';
import type { SourceRange } from '../../language/model/source.js';

export function rangeOf({ line, column, endLine, endColumn }: SourceRange): Range {
  return { start: { line: line - 1, character: column - 1 }, end: { line: endLine - 1, character: endColumn - 1 } };
}
