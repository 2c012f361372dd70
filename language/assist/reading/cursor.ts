import { contextualKeywords, onSameLine, statementKeywords, type Token } from '../../parser/tokens.js';
import type { Call, Definition, Kind, Place, Scope, Site, Sketch, Slot, Use } from '../sketch.js';

/** Something that could come next. */
export type Wish =
  | Slot
  | { is: 'keyword'; word: string }
  | { is: 'start'; words: string[] }
  | { is: 'unit'; place: Place }
  | { is: 'import' };

/** Ends a statement. There is only one, since a stack trace for each would be slow. */
export const mismatch = new Error('The tokens do not fit the grammar.');

const maxDepth = 256;
const starters = new Set([...Object.values(statementKeywords).flat(), ...contextualKeywords]);

/** Walks over tokens and notes in a sketch what they are for. At their end, it notes what it looked for. */
export class Cursor {
  position = 0;
  site!: Site;
  /** After a syntax error, a keyword at the start of a line is more likely a new statement than a name. */
  isWary = false;
  readonly wishes: Wish[] = [];
  /** The calls whose parentheses are open, outermost first. */
  calls: Call[] = [];
  private depth = 0;

  /** `caretLine` is given when the tokens stop at the user's caret rather than at the end of the file. */
  constructor(
    readonly sketch: Sketch,
    readonly caretLine?: number,
  ) {}

  get next(): Token | undefined {
    return this.sketch.tokens[this.position];
  }

  get previous(): Token {
    return this.sketch.tokens[this.position - 1];
  }

  get afterNext(): Token | undefined {
    return this.sketch.tokens[this.position + 1];
  }

  get startsLine(): boolean {
    return this.next ? !onSameLine(this.previous, this.next) : this.previous?.endLine !== this.caretLine;
  }

  get isAtName(): boolean {
    if (!this.next) return false;
    const { tokenType, image } = this.next;
    if (tokenType.name !== 'ID' && !tokenType.CATEGORIES?.length) return false;
    return !(this.isWary && starters.has(image) && this.startsLine);
  }

  wish(wish: Wish): void {
    if (!this.next) this.wishes.push(wish);
  }

  take(): Token {
    return this.sketch.tokens[this.position++];
  }

  skip(): void {
    this.sketch.isBroken = true;
    this.sketch.skipped.push(this.take());
  }

  /** Takes a keyword that completion would not suggest here. */
  tolerate(type: string): boolean {
    return this.next !== undefined && this.accept(type);
  }

  /** Takes a keyword, a sign or a kind of token, such as STRING, if it comes next. */
  accept(type: string): boolean {
    if (!this.next && /^[a-z]/.test(type)) this.wish({ is: 'keyword', word: type });
    if (this.next?.tokenType.name !== type) return false;
    this.position++;
    return true;
  }

  require(type: string): void {
    if (!this.accept(type)) throw mismatch;
  }

  use(slot: Slot): Use {
    this.wish(slot);
    if (!this.isAtName) throw mismatch;
    const { declaration, statement } = this.site;
    const use = { declaration, statement, token: this.take(), slot };
    statement.uses.push(use);
    this.sketch.uses.push(use);
    return use;
  }

  refer(...kinds: Kind[]): Use {
    return this.use({ is: 'name', kinds });
  }

  define(kind: Kind, readRest?: () => void): Definition {
    if (!this.isAtName) throw mismatch;
    const { declaration, statement } = this.site;
    const token = this.take();
    const definition = { declaration, statement, kind, name: token.image, token, last: token };
    this.sketch.definitions.push(definition);
    if (statement === declaration && this.sketch.tokens[this.position - 2] === declaration.keyword) {
      declaration.name = definition;
    } else {
      declaration.members.push(definition);
      statement.definitions.push(definition);
    }
    try {
      readRest?.();
    } finally {
      definition.last = this.previous;
    }
    return definition;
  }

  defineVariable(scope: Scope, readRest?: () => void): void {
    if (!this.isAtName) throw mismatch;
    const { declaration, statement } = this.site;
    const token = this.take();
    const variable = {
      declaration,
      statement,
      kind: 'variable' as const,
      name: token.image,
      token,
      last: token,
      scope,
    };
    this.sketch.definitions.push(variable);
    declaration.variables.push(variable);
    try {
      readRest?.();
    } finally {
      variable.last = this.previous;
    }
  }

  /** Reads a stretch in which the variables that it defines are known, before their place too. */
  scoped(read: (scope: Scope) => void): void {
    const scope = { from: this.previous.startOffset, to: Infinity };
    try {
      read(scope);
    } finally {
      scope.to = this.next?.startOffset ?? Infinity;
    }
  }

  list(readItem: () => unknown): void {
    do readItem();
    while (this.accept(','));
  }

  /** The rest of a list whose opening bracket has been taken. */
  listUntil(closer: string, readItem: () => unknown): void {
    if (this.accept(closer)) return;
    this.list(readItem);
    this.require(closer);
  }

  /** Takes a bracket that belongs to the name before it. */
  acceptAttached(opener: string): boolean {
    if (!this.accept(opener)) return false;
    this.sketch.attached.add(this.previous);
    return true;
  }

  nested(read: () => void): void {
    if (this.depth >= maxDepth) throw mismatch;
    this.depth++;
    try {
      read();
    } finally {
      this.depth--;
    }
  }
}
