import type { SourceRange } from '../../../language/model/source.js';
import type { Selection } from '../view.js';

/** Whether the editor's cursor is on one of the lines of a statement. */
export function isUnderCursor(source: SourceRange, { cursor }: Selection): boolean {
  return cursor?.file === source.file && source.line <= cursor.line && cursor.line <= source.endLine;
}
