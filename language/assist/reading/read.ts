import { TextDocument, type Lexer, type URI } from 'langium';
import { declarationKeywords, startsDeclaration, type Token } from '../../parser/tokens.js';
import { endOf, type Call, type Declaration, type Site, type Sketch } from '../sketch.js';
import { Cursor, mismatch, type Wish } from './cursor.js';
import { readForm } from './statements.js';

export function sketchOf(lexer: Lexer, uri: URI, content: string): Sketch {
  const { tokens, hidden } = lexer.tokenize(content);
  const text = TextDocument.create(uri.toString(), 'lacuna', 0, content);
  const sketch = blankSketch({ uri, text, comments: hidden }, tokens);
  const cursor = new Cursor(sketch);
  while (cursor.next) {
    // A sound declaration is read to the letter, whatever its names are. Only a broken one is read warily.
    const trial = new Cursor(blankSketch(sketch, tokens));
    trial.position = cursor.position;
    readDeclaration(trial);
    cursor.isWary = trial.sketch.isBroken;
    readDeclaration(cursor);
    sketch.isBroken ||= cursor.isWary;
  }
  return sketch;
}

/** What the text before the caret leads one to expect. */
export interface Prospect {
  wishes: Wish[];
  /** The innermost call whose parentheses are open, with its arguments so far. */
  call?: Call;
  /** The statement at the caret as far as it goes, in the whole of its declaration. */
  site?: Site;
  /** That declaration, up to the caret. */
  before?: Declaration;
}

export function prospectAt(sketch: Sketch, offset: number): Prospect {
  const declaration = sketch.declarations.findLast(({ keyword }) => endOf(keyword) <= offset);
  const start = declaration?.keyword.startOffset ?? 0;
  const tokens = sketch.tokens.filter((token) => token.startOffset >= start && endOf(token) <= offset);
  const cursor = new Cursor(blankSketch(sketch, tokens), sketch.text.positionAt(offset).line + 1);
  cursor.isWary = true;
  try {
    while (cursor.next) readDeclaration(cursor);
    if (cursor.startsLine) cursor.wish({ is: 'start', words: declarationKeywords });
  } catch (error) {
    if (error !== mismatch) throw error;
  }
  const before = cursor.sketch.declarations.at(-1);
  const site = before && declaration && { declaration, statement: cursor.site.statement };
  return { wishes: cursor.wishes, call: cursor.calls.at(-1), site, before };
}

function readDeclaration(cursor: Cursor): void {
  const { sketch, previous, next, afterNext } = cursor;
  if (!next) return;
  if (!startsDeclaration(previous, next, afterNext)) {
    // Half a `cost` looks like a name to the lexer.
    if (!declarationKeywords.includes(next.image) || !cursor.startsLine) return cursor.skip();
    sketch.isBroken = true;
  }
  const keyword = cursor.take();
  const contents = { definitions: [], uses: [], members: [], statements: [], variables: [] };
  const declaration = { file: sketch, keyword, last: keyword, ...contents };
  sketch.declarations.push(declaration);
  cursor.site = { declaration, statement: declaration };
  readForm(cursor);
}

function blankSketch({ uri, text, comments }: Pick<Sketch, 'uri' | 'text' | 'comments'>, tokens: Token[]): Sketch {
  const findings = { declarations: [], definitions: [], uses: [], functionCalls: [], paths: [], skipped: [] };
  return { uri, text, tokens, comments, ...findings, attached: new Set<Token>(), isBroken: false };
}
