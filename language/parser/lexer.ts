import { DefaultLexer, type LexerResult, type TokenizeOptions } from 'langium';
import { isReserved, startsDeclaration } from './tokens.js';

/** Lets even a reserved word be an argument name or a result field. */
export class LacunaLexer extends DefaultLexer {
  override tokenize(text: string, options?: TokenizeOptions): LexerResult {
    const result = super.tokenize(text, options);
    const name = this.definition.ID;
    result.tokens.forEach((token, position, tokens) => {
      if (position === 0 || !isReserved(token)) return;
      const [previous, next] = [tokens[position - 1], tokens.at(position + 1)];
      const isArgumentName = ['(', ','].includes(previous.image) && next?.image === ':';
      const isField = previous.image === '.' && !startsDeclaration(previous, token, next);
      if (isArgumentName || isField) Object.assign(token, { tokenType: name, tokenTypeIdx: name.tokenTypeIdx });
    });
    return result;
  }
}
