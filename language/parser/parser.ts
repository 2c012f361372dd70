import { AstUtils, createParser, GrammarAST, LangiumParser } from 'langium';
import type { AstNode, LangiumCoreServices, LangiumDocument, ParseResult, ParserOptions } from 'langium';
import { at, explain, explainStray, type SyntaxProblem } from './syntax-errors.js';
import { isEnd, onSameLine, startsDeclaration, type Token, type TokenType } from './tokens.js';

/** Both keep every recursion over the syntax tree well within the stack. */
const maxRuleDepth = 256;
const maxOperatorsPerStatement = 1000;

export interface SyntaxReport {
  problems: SyntaxProblem[];
  /** Where the declarations that did not parse start. Their syntax trees are partial. */
  brokenOffsets: Set<number>;
}

/** The part of Chevrotain's parser that recovery needs, and that its types do not make public. */
interface TokenCursor {
  input: Token[];
  currIdx: number;
  LA(distance: number): Token;
  SKIP_TOKEN(): Token;
}

class TooComplex extends Error {}

/**
 * Recovers a declaration at a time: the first error ends a declaration, and parsing resumes at the next. Chevrotain's
 * own recovery is off, because it guesses: it could repair a loop nest into one that the user never wrote.
 */
class LacunaParser extends LangiumParser {
  private report: SyntaxReport = { problems: [], brokenOffsets: new Set() };
  private depth = 0;
  private operators = 0;
  private lastName?: Token;

  private get cursor(): TokenCursor {
    return this.wrapper as unknown as TokenCursor;
  }

  override parse<T extends AstNode>(input: string, options?: ParserOptions): ParseResult<T> & { syntax: SyntaxReport } {
    this.report = { problems: [], brokenOffsets: new Set() };
    return { ...super.parse<T>(input, options), syntax: this.report };
  }

  override many(...args: Parameters<LangiumParser['many']>): void {
    if (!this.isRecording() && this.depth === 0) this.skipStrayTokens();
    super.many(...args);
  }

  override subrule(...args: Parameters<LangiumParser['subrule']>): void {
    if (this.isRecording()) return super.subrule(...args);
    if (this.depth >= maxRuleDepth) throw new TooComplex('This is nested too deeply.');
    this.depth++;
    try {
      if (this.depth === 1) this.parseDeclaration(() => super.subrule(...args));
      else super.subrule(...args);
    } finally {
      this.depth--;
    }
  }

  override consume(index: number, type: TokenType, feature: GrammarAST.AbstractElement): void {
    super.consume(index, type, feature);
    if (this.isRecording()) return;
    if (type.name === 'ID') this.lastName = this.cursor.LA(0);
    else if (GrammarAST.isKeyword(feature) && /^\w/.test(type.name) && !isInExpression(feature)) this.operators = 0;
  }

  override action(type: string, action: GrammarAST.Action): void {
    if (!this.isRecording() && action.feature && ++this.operators > maxOperatorsPerStatement) {
      throw new TooComplex(`A statement can have at most ${maxOperatorsPerStatement} operators.`);
    }
    super.action(type, action);
  }

  private parseDeclaration(parse: () => void): void {
    const keyword = this.cursor.LA(1);
    try {
      parse();
    } catch (error) {
      this.report.problems.push(this.explainError(error));
      this.report.brokenOffsets.add(keyword.startOffset);
      this.skipToDeclaration();
      return;
    }
    const last = this.cursor.LA(0);
    if (mayContinue(keyword, last, this.skipStrayTokens())) this.report.brokenOffsets.add(keyword.startOffset);
  }

  private explainError(error: unknown): SyntaxProblem {
    if (error instanceof TooComplex) return at(this.cursor.LA(0), error.message, 'limit');
    if (!(error instanceof Error && 'token' in error)) throw error;
    return explain(error.message, this.cursor.input, this.cursor.currIdx + 1, this.lastName);
  }

  private skipStrayTokens(): Token[] {
    const position = this.cursor.currIdx + 1;
    const stray = this.skipToDeclaration();
    if (stray.length > 0) this.report.problems.push(explainStray(this.cursor.input, position));
    return stray;
  }

  private skipToDeclaration(): Token[] {
    const { cursor } = this;
    const skipped: Token[] = [];
    while (!isEnd(cursor.LA(1)) && !startsDeclaration(cursor.input[cursor.currIdx], cursor.LA(1), cursor.LA(2))) {
      skipped.push(cursor.LA(1));
      cursor.SKIP_TOKEN();
    }
    return skipped;
  }
}

function isInExpression(keyword: GrammarAST.Keyword): boolean {
  const rule = AstUtils.getContainerOfType(keyword, GrammarAST.isParserRule);
  return ['Expression', 'Conjunction', 'Over'].includes(rule?.name ?? '');
}

/** Stray tokens may be the rest of the declaration before them: some have no end mark, and a brace can close early. */
function mayContinue(keyword: Token, last: Token, stray: Token[]): boolean {
  if (stray.length === 0 || keyword.image === 'import') return false;
  // Further mappings could not change the figures of a cost, so it need not fear the next line.
  if (keyword.image === 'cost') return onSameLine(last, stray[0]);
  return ['expect', 'let', 'format'].includes(keyword.image) || closesTooMuch(stray);
}

function closesTooMuch(tokens: Token[]): boolean {
  let open = 0;
  return tokens.some(({ image }) => (open += Number(image === '{') - Number(image === '}')) < 0);
}

export function createLacunaParser(services: LangiumCoreServices): LangiumParser {
  const parser = createParser(services.Grammar, new LacunaParser(services), services.parser.Lexer.definition);
  parser.finalize();
  return parser;
}

export function syntaxOf(document: LangiumDocument): SyntaxReport {
  const { syntax } = document.parseResult as ParseResult & { syntax?: SyntaxReport };
  return syntax ?? { problems: [], brokenOffsets: new Set() };
}
