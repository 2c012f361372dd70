import { UriUtils, type LangiumDocument } from 'langium';
import * as ast from '../../../language/generated/ast.js';
import type { SourceRange } from '../../../language/model/source.js';
import { shorten } from '../../../language/problem.js';
import { declarationsOf, importsOf } from '../../../language/workspace/imports.js';
import { lineBreakOf, lineEnd, lineStart, startsLine } from '../edits/lines.js';
import { cstOf, fileTextOf, insert, replace, rewrite, type Splice } from '../rewrite.js';
import type { Fix } from './fix.js';

const MOST_IMPORTS = 5;

export function spanIn({ textDocument }: LangiumDocument, source: SourceRange): { offset: number; end: number } {
  return {
    offset: textDocument.offsetAt({ line: source.line - 1, character: source.column - 1 }),
    end: textDocument.offsetAt({ line: source.endLine - 1, character: source.endColumn - 1 }),
  };
}

export const replaceText: Fix = ({ replacement, mismatch, source }, drafts) => {
  const document = drafts.documentAt(source.file);
  if (replacement === undefined || !document) return [];
  const title = `${mismatch ? 'Declare the shape as' : 'Change to'} \`${shorten(replacement)}\``;
  return [[rewrite(title, document.parseResult.value, [replace(spanIn(document, source), replacement)])]];
};

export const addImport: Fix = ({ source }, drafts) => {
  const { document } = drafts;
  const root = document.parseResult.value;
  if (source.file !== document.uri.toString() || document.uri.scheme !== 'file') return [];
  const { offset, end } = spanIn(document, source);
  const name = fileTextOf(root).slice(offset, end);
  const declaresIt = (other: LangiumDocument): boolean =>
    declarationsOf(other).some((node) => 'name' in node && node.name === name);
  const paths = drafts.knownDocuments
    .filter((other) => other !== document && other.uri.scheme === 'file' && declaresIt(other))
    .map(({ uri }) => UriUtils.relative(UriUtils.dirname(document.uri), uri))
    .sort((a, b) => a.split('/').length - b.split('/').length || a.localeCompare(b));
  return paths.slice(0, MOST_IMPORTS).map((path) => {
    const literal = `"${path.replace(/["\\]/g, '\\$&')}"`;
    return [rewrite(`Import ${name} from ${literal}`, root, [insertImport(document, `import ${literal}`)])];
  });
};

/** After the other imports, or else below the comment that opens the file. */
function insertImport(document: LangiumDocument, statement: string): Splice {
  const text = fileTextOf(document.parseResult.value);
  const lineBreak = lineBreakOf(text);
  const last = importsOf(document).at(-1);
  if (last) {
    const { end } = cstOf(last);
    const isPlain = /^\s*(\/\/.*)?$/.test(text.slice(end, lineEnd(text, end)));
    return insert(isPlain ? lineEnd(text, end) : end, lineBreak + statement);
  }
  const first = declarationsOf(document).find(ast.isDeclaration);
  const offset = first ? cstOf(first).offset : 0;
  const opening = /^(?:[ \t]*\/\/.*\r?\n)+(?:[ \t]*\r?\n)+/.exec(text)?.[0].length ?? 0;
  const place = startsLine(text, offset) ? Math.min(opening, lineStart(text, offset)) : 0;
  return insert(place, statement + lineBreak + lineBreak);
}
