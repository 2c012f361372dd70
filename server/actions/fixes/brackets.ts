import type { Token } from '../../../language/parser/tokens.js';
import { endsLine, indentAt, lineBreakOf, lineEnd } from '../edits/lines.js';
import { fileTextOf, insert, rewrite, type Splice } from '../rewrite.js';
import type { Fix } from './fix.js';
import { spanIn } from './names.js';

export const addBracket: Fix = ({ source, message }, drafts) => {
  const document = drafts.documentAt(source.file);
  if (!document) return [];
  const root = document.parseResult.value;
  const [text, { end }] = [fileTextOf(root), spanIn(document, source)];
  const bracket = /^Expected '([{)\]])' after/.exec(message)?.[1];
  if (bracket) return [[rewrite(`Add the missing \`${bracket}\``, root, [insert(end, bracket.replace('{', ' {'))])]];

  const tokens = drafts.tokensOf(text);
  const missing = tokens.reduce((open, { image }) => open + Number(image === '{') - Number(image === '}'), 0);
  const closers = closersByIndentation(text, tokens);
  // Where the indentation tells another story than the count, any place would be a guess at the design.
  if (missing <= 0 || closers.length !== missing) return [];
  return [[rewrite('Add the missing `}`, going by the indentation', root, closers)]];
};

/** A block ends before the first line that is indented no further than its header. */
function closersByIndentation(text: string, tokens: Token[]): Splice[] {
  const open: Token[] = [];
  const closers: Splice[] = [];
  const indentOf = ({ startOffset }: Token): string => indentAt(text, startOffset);
  const closeDownTo = (width: number, last: Token): void => {
    const end = last.startOffset + last.image.length;
    for (let top = open.at(-1); top && indentOf(top).length >= width; top = open.at(-1)) {
      open.pop();
      const isInline = top.startLine === last.endLine || !endsLine(text, end);
      closers.push(isInline ? insert(end, ' }') : insert(lineEnd(text, end), `${lineBreakOf(text)}${indentOf(top)}}`));
    }
  };
  tokens.forEach((token, at) => {
    const startsLine = at > 0 && tokens[at - 1].endLine !== token.startLine;
    if (startsLine) closeDownTo(indentOf(token).length + Number(token.image === '}'), tokens[at - 1]);
    if (token.image === '{') open.push(token);
    if (token.image === '}') open.pop();
  });
  if (open.length > 0) closeDownTo(0, tokens[tokens.length - 1]);
  return closers;
}
