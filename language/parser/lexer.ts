import { DefaultLexer, type LexerResult, type TokenizeOptions } from 'langium';
import { contextualKeywords, isReserved, onSameLine, startsDeclaration, type Token } from './tokens.js';

/** Lets even a reserved word be an argument name or a result field, and a contextual keyword be any name. */
export class LacunaLexer extends DefaultLexer {
  /** After each keystroke, several features and the parser ask for the tokens of the same text. */
  private latest?: { text: string; result: LexerResult };

  override tokenize(text: string, options?: TokenizeOptions): LexerResult {
    if (this.latest?.text !== text) this.latest = { text, result: this.scan(text, options) };
    const { result } = this.latest;
    // The parser uses up the list of comments.
    return { ...result, tokens: [...result.tokens], hidden: [...result.hidden] };
  }

  private scan(text: string, options?: TokenizeOptions): LexerResult {
    const result = super.tokenize(text, options);
    const name = this.definition.ID;
    let depth = 0;
    result.tokens.forEach((token: Token, position, tokens) => {
      depth = Math.max(0, depth + Number(token.image === '{') - Number(token.image === '}'));
      if (position === 0 || !isReserved(token)) return;
      const [previous, next] = [tokens[position - 1], tokens.at(position + 1)];
      const isArgumentName = ['(', ','].includes(previous.image) && next?.image === ':';
      const isField = previous.image === '.' && !startsDeclaration(previous, token, next);
      const isContextual = contextualKeywords.includes(token.image);
      const afterNext = tokens.at(position + 2);
      const isName = ['let', 'format'].includes(token.image)
        ? !startsDefinition(previous, token, next, afterNext)
        : isContextual
          ? canBeName(previous, next, afterNext)
          : isArgumentName || isField;
      if (isName) Object.assign(token, { tokenType: name, tokenTypeIdx: name.tokenTypeIdx });
      else if (token.image === 'let') token.isNested = depth > 0;
      else if (startsDeclaration(previous, token, next)) depth = 0;
    });
    return result;
  }
}

/** In the grammar no name follows a closing brace, or precedes another name or a word with `:` or `{` after it. */
function canBeName(previous: Token, next: Token | undefined, afterNext: Token | undefined): boolean {
  if (previous.image === '}' || next?.tokenType.name === 'ID') return false;
  return !(/^[a-z]/.test(next?.image ?? '') && [':', '{'].includes(afterNext?.image ?? ''));
}

/** A name can stand before a keyword, as in `for let by (2)`, but never before another name, or a word and `=`. */
function startsDefinition(previous: Token, token: Token, next?: Token, afterNext?: Token): boolean {
  const isBeforeWord = /^\w/.test(next?.image ?? '');
  const endsLine = !next || !onSameLine(token, next);
  if (['{', '}'].includes(previous.image) || (next?.tokenType.name === 'ID' && !endsLine)) return true;
  if (isBeforeWord && afterNext?.image === '=') return true;
  const followsOperator = /^([-+*/,([:.]|[=!<>]=?|and|or)$/.test(previous.image);
  const followsKeyword = /^[a-z]/.test(previous.tokenType.name) && onSameLine(previous, token);
  const followsLabel = previous.tokenType.name === 'STRING' && onSameLine(previous, token);
  return (isBeforeWord || endsLine) && !followsOperator && !followsKeyword && !followsLabel;
}
