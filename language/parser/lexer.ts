import { DefaultLexer, type LexerResult, type TokenizeOptions } from 'langium';
import { contextualKeywords, isReserved, startsDeclaration, type Token } from './tokens.js';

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
    result.tokens.forEach((token, position, tokens) => {
      if (position === 0 || !isReserved(token)) return;
      const [previous, next] = [tokens[position - 1], tokens.at(position + 1)];
      const isArgumentName = ['(', ','].includes(previous.image) && next?.image === ':';
      const isField = previous.image === '.' && !startsDeclaration(previous, token, next);
      const isContextual = contextualKeywords.includes(token.image);
      const isName = isContextual ? canBeName(previous, next, tokens.at(position + 2)) : isArgumentName || isField;
      if (isName) Object.assign(token, { tokenType: name, tokenTypeIdx: name.tokenTypeIdx });
    });
    return result;
  }
}

/** In the grammar no name follows a closing brace, or precedes another name or a word with `:` or `{` after it. */
function canBeName(previous: Token, next: Token | undefined, afterNext: Token | undefined): boolean {
  if (previous.image === '}' || next?.tokenType.name === 'ID') return false;
  return !(/^[a-z]/.test(next?.image ?? '') && [':', '{'].includes(afterNext?.image ?? ''));
}
