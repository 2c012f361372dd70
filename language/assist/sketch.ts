import type { TextDocument, URI } from 'langium';
import type { Range } from 'vscode-languageserver';
import type { Token } from '../parser/tokens.js';
import type { Signature, SignatureParameter } from '../registry/signature.js';
import type { BuiltInKind } from './built-ins.js';

/**
 * What each token of a file is for, as far as that can be told. The parser gives up on a declaration at its first
 * error, as it must before anything is costed. A sketch goes on at the next statement, and needs no build.
 */
export interface Sketch {
  uri: URI;
  text: TextDocument;
  tokens: Token[];
  comments: Token[];
  declarations: Declaration[];
  definitions: Definition[];
  uses: Use[];
  /** Of the user's functions. */
  functionCalls: { call: Call; declaration: Declaration }[];
  /** The text of imports, and any other text that may be a path. */
  paths: Token[];
  /** Tokens that a syntax error left without a meaning. */
  skipped: Token[];
  /** Opening brackets that belong to the name before them, and operands that belong to the minus before them. */
  attached: Set<Token>;
  isBroken: boolean;
}

/** A `let` defines a constant, a function or a tensor. A stage is the name of a `compute`. */
export type Kind =
  | ('workload' | 'architecture' | 'mapping' | 'network' | 'cost' | 'format' | 'layer' | 'parameter')
  | ('sweep' | 'figure')
  | ('constant' | 'function' | 'variable' | 'index' | 'tensor' | 'stage' | 'axis' | 'memory' | 'unit');

export interface Statement {
  keyword: Token;
  last: Token;
  /** The last token before its block, if it has one. */
  headerEnd?: Token;
  /** The loop, array or declaration around it. */
  parent?: Statement;
  definitions: Definition[];
  uses: Use[];
}

/** Its own `definitions` and `uses` are those before its block. */
export interface Declaration extends Statement {
  file: Sketch;
  name?: Definition;
  /** At any depth, in the order written. */
  members: Definition[];
  statements: Statement[];
  variables: Variable[];
}

/** Of a `let` or a reduction. It can be read between two offsets. */
export interface Variable extends Definition {
  scope: Scope;
}

export interface Scope {
  from: number;
  to: number;
}

export interface Site {
  declaration: Declaration;
  statement: Statement;
}

export interface Definition extends Site {
  kind: Kind;
  name: string;
  token: Token;
  last: Token;
}

export interface Use extends Site {
  token: Token;
  slot: Slot;
  /** Of an index in a loop, as written. */
  step?: string;
}

/** What sort of name belongs in a place. */
export type Slot =
  | { is: 'name'; kinds: Kind[]; isInFormula?: boolean }
  | { is: 'value'; place: Place }
  /** `own` is the kind of the user's names that can stand there too. */
  | { is: 'builtIn'; kinds: BuiltInKind[]; own?: Kind }
  | { is: 'argument'; call: Call }
  | { is: 'field'; path: string[] }
  /** The parameter after `vary` or `average`. */
  | { is: 'varied' }
  | { is: 'type' };

/** Where an expression stands. */
export interface Place {
  /** What a bare name can be. The first kind that has the name wins. */
  kinds: Kind[];
  /** What the value has to be, where that is known. */
  type?: SignatureParameter['type'];
  takesData?: boolean;
  /** It may read the elements of tensors. */
  isFormula?: boolean;
  /** It is one of the levels of a format. */
  isLevel?: boolean;
  /** It is one of the values after `vary` or `average`. */
  isSwept?: boolean;
  /** A default sees only so many of the parameters. */
  parameterCount?: number;
  /** The call whose argument it is, and the name of that argument in a built-in. */
  call?: Call;
  argument?: string;
}

export interface Call {
  callee: string;
  signature?: Signature;
  /** What the callee is, if the user declared it. */
  kind?: Kind;
  /** `path` has the names of an argument that could be a result, such as `Total.layers.first`. */
  args: { key?: string; first?: Token; path?: string[] }[];
}

export function endOf(token: Token): number {
  return token.startOffset + token.image.length;
}

export function rangeOf({ text }: Sketch, first: Token, last = first): Range {
  return { start: text.positionAt(first.startOffset), end: text.positionAt(endOf(last)) };
}

/** On one line, and short enough for a list. */
export function excerptOf({ text }: Sketch, first: Token, last: Token): string {
  const end = Math.min(endOf(last), first.startOffset + 120);
  return text.getText().slice(first.startOffset, end).replace(/\s+/g, ' ') + (end < endOf(last) ? '…' : '');
}

/** Such as `index k < K`. */
export function headingOf(definition: Definition): string {
  const { kind, token, last, declaration, statement } = definition;
  const { image: keyword } = statement.keyword;
  if (kind === 'stage' || (keyword === 'let' && kind !== 'variable')) {
    return `${keyword} ${excerptOf(declaration.file, token, statement.last)}`;
  }
  const end = declaration.name === definition ? (declaration.headerEnd ?? declaration.last) : last;
  return `${kind} ${excerptOf(declaration.file, token, end)}`;
}

export function contentOf(text: Token): string {
  return text.image.slice(1, -1).replace(/\\(["\\])/g, '$1');
}

/** The names of one kind that a statement lists outside its expressions. */
export function listedIn({ uses }: Statement, kind: Kind): Use[] {
  return uses.filter(({ slot }) => slot.is === 'name' && !slot.isInFormula && slot.kinds.includes(kind));
}

/** The documentation comment before a name, or else before its statement. */
export function commentOf({ token, statement, declaration, kind }: Definition): string | undefined {
  const { comments, text } = declaration.file;
  for (const { startOffset } of kind === 'parameter' || kind === 'variable' ? [token] : [token, statement.keyword]) {
    const comment = comments.findLast((each) => each.startOffset < startOffset);
    if (!comment?.image.startsWith('/**') || /\S/.test(text.getText().slice(endOf(comment), startOffset))) continue;
    return comment.image
      .slice(3, -2)
      .replace(/^[ \t]*\* ?/gm, '')
      .trim();
  }
  return undefined;
}
