import type { Lexer } from 'langium';
import type { Token } from '../parser/tokens.js';
import { endOf, type Sketch } from './sketch.js';

/** A token, a comment, or a part of a row of numbers. */
interface Piece {
  text: string;
  /** The line endings before it, as written. */
  breaks: string[];
  /** Counts only the line breaks between pieces, so a long comment is on one line. */
  line: number;
  token?: Token;
  isComment: boolean;
  isAttached: boolean;
}

const indentation = '  ';
const lineEnding = /\r\n|\r|\n/g;
const partOfRow = /[[\],-]|[\d.][\d.]*(?:[eE][+-]?\d+)?/g;
const [openers, closers] = [new Set('{(['), new Set('})]')];
const [tightBefore, tightAfter] = [new Set(',:.)]%'), new Set('([.')];

/**
 * Sets the spaces and indentation of a file, and gives statements their own lines. Other line breaks are the author's.
 * Undefined if the file does not parse, or if its tokens would not survive.
 */
export function format(sketch: Sketch, lexer: Lexer): string | undefined {
  if (sketch.isBroken) return undefined;
  const content = sketch.text.getText();
  const newline = content.match(/\r\n|\r|\n/)?.[0] ?? '\n';
  const pieces = piecesOf(sketch);
  if (pieces.length === 0) return '';
  const statements = sketch.declarations.flatMap((declaration) => [declaration, ...declaration.statements]);
  const starts = new Set<Token | undefined>(statements.map(({ keyword }) => keyword));
  breakLines(pieces, starts, newline);
  const ending = content.slice(content.trimEnd().length).match(lineEnding)?.[0] ?? newline;
  const formatted = print(pieces, starts) + ending;
  if (formatted === content) return content;
  return essenceOf(lexer.tokenize(formatted).tokens) === essenceOf(sketch.tokens) ? formatted : undefined;
}

function piecesOf({ tokens, comments, attached, text }: Sketch): Piece[] {
  const content = text.getText();
  const commentSet = new Set(comments);
  const pieces: Piece[] = [];
  let [end, line] = [0, 0];
  const add = (image: string, start: number, isAttached: boolean, token?: Token): void => {
    const breaks = (start > end && content.slice(end, start).match(lineEnding)) || [];
    line += breaks.length;
    end = start + image.length;
    const isComment = token !== undefined && commentSet.has(token);
    const tidy = token?.tokenType.name === 'UNIT' ? image.replace(/\s/g, '') : image;
    pieces.push({ text: tidy, breaks, line, token, isComment, isAttached });
  };
  for (const token of [...tokens, ...comments].sort((a, b) => a.startOffset - b.startOffset)) {
    if (token.tokenType.name !== 'NUMBER_ROW') add(token.image, token.startOffset, attached.has(token), token);
    else {
      for (const { 0: part, index } of token.image.matchAll(partOfRow)) {
        add(part, token.startOffset + index, pieces.at(-1)?.text === '-');
      }
      end = endOf(token);
    }
  }
  return pieces;
}

function breakLines(pieces: Piece[], starts: Set<Token | undefined>, newline: string): void {
  const oneLiners = new Set<Piece>();
  const braces: Piece[] = [];
  // A comment that ends a line, or silences a warning on the next, may be about any part of it: that line stays whole.
  const annotated = new Set<number>();
  pieces.forEach((piece, at) => {
    if (piece.isComment && pieces[at + 1]?.line !== piece.line) annotated.add(piece.line);
    if (piece.isComment && piece.text.includes('lacuna:')) annotated.add(pieces[at + 1]?.line);
    if (piece.text === '{') braces.push(piece);
    const opener = piece.text === '}' ? braces.pop() : undefined;
    if (opener?.line === piece.line) oneLiners.add(opener);
  });

  pieces.forEach((piece, at) => {
    const previous = at > 0 ? pieces[at - 1] : undefined;
    const isFree = !annotated.has(piece.line) && !oneLiners.has(braces[braces.length - 1]);
    if (isFree && (starts.has(piece.token) || piece.text === '}')) {
      // Comments that lead up to a statement go with it.
      let first = at;
      while (piece.text !== '}' && pieces[first].breaks.length === 0 && pieces[first - 1]?.isComment) first--;
      if (first > 0 && pieces[first].breaks.length === 0) pieces[first].breaks = [newline];
    }
    const endsBlock = previous?.text === '}' && braces.length === 0 && previous.breaks.length > 0;
    if (!previous || (piece.text === '{' && !previous.isComment)) piece.breaks = [];
    else if (endsBlock && piece.breaks.length === 1) piece.breaks.push(piece.breaks[0]);
    else piece.breaks = piece.breaks.slice(0, openers.has(previous.text) || closers.has(piece.text) ? 1 : 2);
    if (piece.text === '{') braces.push(piece);
    if (piece.text === '}') braces.pop();
  });
}

function print(pieces: Piece[], starts: Set<Token | undefined>): string {
  /** For each open parenthesis or square bracket, the level of the line that opened it. */
  const brackets: number[] = [];
  let [blocks, level, code] = [0, 0, 0];
  const levelOf = (at: number): number => {
    // A comment is indented like the code that follows it.
    for (code = Math.max(code, at); pieces[code]?.isComment;) code++;
    const next = pieces.at(code);
    const closes = Number(code === at && closers.has(pieces[at].text));
    if (brackets.length > 0) return brackets[brackets.length - 1] + 1 - closes;
    if (!next || starts.has(next.token) || next.text === '{' || next.text === '}') return blocks - closes;
    return blocks + 1;
  };
  const parts = pieces.map((piece, at) => {
    const { text, breaks } = piece;
    const startsLine = at === 0 || breaks.length > 0;
    if (startsLine) level = levelOf(at);
    const margin = indentation.repeat(level);
    const gap = startsLine ? breaks.join('') + margin : isTight(pieces[at - 1], piece) ? '' : ' ';
    if (text === '{' || text === '}') blocks += text === '{' ? 1 : -1;
    else if (openers.has(text)) brackets.push(level);
    else if (closers.has(text)) brackets.pop();
    return gap + (piece.isComment ? alignComment(text, margin) : text);
  });
  return parts.join('');
}

function isTight(previous: Piece, piece: Piece): boolean {
  if (tightBefore.has(piece.text) || tightAfter.has(previous.text)) return !piece.text.startsWith('//');
  return (piece.isAttached && !previous.isComment) || (previous.text === '{' && piece.text === '}');
}

/** Only a column of stars moves with the code. Any other comment may hold a picture or a table. */
function alignComment(comment: string, margin: string): string {
  const lines = comment.split(lineEnding).slice(1);
  if (lines.length === 0) return comment.replace(/(?<![ \t])[ \t]+$/, '');
  return lines.every((line) => /^[ \t]*\*/.test(line))
    ? comment.replace(/([\r\n])[ \t]*\*/g, `$1${margin} *`)
    : comment;
}

/** The tokens without their spaces. A row of numbers is taken apart, since `[- 1]` is none and `[-1]` is one. */
function essenceOf(tokens: Token[]): string {
  const words = tokens.map(({ image, tokenType: { name } }) => {
    if (name === 'NUMBER_ROW') return image.match(partOfRow)?.join('\n');
    return name === 'UNIT' ? `unit ${image.replace(/\s/g, '')}` : name === 'ID' ? `name ${image}` : image;
  });
  return words.join('\n');
}
