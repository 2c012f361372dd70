import type { LangiumDocument } from 'langium';
import { silenceMarker } from '../../../language/silences.js';
import { lineEnd } from '../edits/lines.js';
import { fileTextOf, insert, rewrite, type Rewrite } from '../rewrite.js';

/** `line` counts from 1. A comment that already silences something there gains the code. */
export function silence(document: LangiumDocument, line: number, code: string): Rewrite {
  const root = document.parseResult.value;
  const text = fileTextOf(root);
  const start = document.textDocument.offsetAt({ line: line - 1, character: 0 });
  const written = text.slice(start, lineEnd(text, start));
  const existing = new RegExp(`// *${silenceMarker} +[a-z-]+(, *[a-z-]+)*`).exec(written);
  const splice = existing
    ? insert(start + existing.index + existing[0].length, `, ${code}`)
    : insert(start + written.trimEnd().length, ` // ${silenceMarker} ${code}`);
  return rewrite(`Silence \`${code}\` on this line`, root, [splice]);
}
