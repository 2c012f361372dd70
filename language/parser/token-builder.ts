import { DefaultTokenBuilder, type Grammar, type TokenBuilderOptions } from 'langium';
import { isRate } from '../registry/units.js';
import { declarationKeywords, strayToken, type Token, type TokenType } from './tokens.js';

type Matcher = (text: string, offset: number, tokens: Token[]) => [string] | null;

const unitStarts = [...'%µ\u03bc_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ'];
/**
 * Unless every token says how it can start, Chevrotain tries them all at each place. It files the codes above 255 in
 * groups of 255, so one of each group will do.
 */
const anyStart = Array.from({ length: 513 }, (_, at) => (at <= 256 ? at : (at - 255) * 255));
const unitPattern = /%|([\wµ\u03bc]+)(?:[ \t]*\/[ \t]*([\wµ\u03bc]+))?/y;
const rowPattern = /\[([-+\d.eE,\s]+)\]/y;
const numberPattern = /^-?(\d+(\.\d+)?|\.\d+)([eE][+-]?\d+)?$/;

export class LacunaTokenBuilder extends DefaultTokenBuilder {
  override buildTokens(grammar: Grammar, options?: TokenBuilderOptions): TokenType[] {
    const types = super.buildTokens(grammar, options) as TokenType[];
    const named = (name: string): TokenType[] => types.filter((type) => type.name === name);
    const words = types.filter((type) => /^[a-z]/.test(type.name));
    for (const word of words) {
      word.LONGER_ALT = named('ID');
      if (!declarationKeywords.includes(word.name)) word.CATEGORIES = named('ID');
    }
    const signs = types.filter((type) => /^\W/.test(type.name));
    return [
      ...['WS', 'ML_COMMENT', 'SL_COMMENT', 'STRING', 'NUMBER'].flatMap(named),
      contextual('UNIT', unitMatcher(new Set(words.map((word) => word.name))), unitStarts, false),
      contextual('NUMBER_ROW', matchNumberRow, ['['], true),
      { name: 'UNCLOSED', PATTERN: /\/\*|".*/, LINE_BREAKS: false },
      ...words,
      ...signs,
      ...named('ID'),
      { name: strayToken, PATTERN: /[\x80-\uffff]+|./, START_CHARS_HINT: anyStart, LINE_BREAKS: false },
    ];
  }

  /** Only a word can be the start of a longer token, and `buildTokens` sees to that. */
  protected override findLongerAlt(): TokenType[] {
    return [];
  }
}

function contextual(name: string, matcher: Matcher, starts: string[], spansLines: boolean): TokenType {
  return { name, PATTERN: matcher, START_CHARS_HINT: starts, LINE_BREAKS: spansLines };
}

/** Any word but a keyword is a unit when it follows a number on its line, so no unit has to be reserved. */
function unitMatcher(keywords: Set<string>): Matcher {
  return (text, offset, tokens) => {
    const previous = tokens.at(-1);
    if (previous?.tokenType.name !== 'NUMBER' || /[\r\n]/.test(text.slice(previous.startOffset, offset))) return null;
    unitPattern.lastIndex = offset;
    const [whole, above = whole, below] = unitPattern.exec(text) ?? [''];
    if (!whole || keywords.has(above)) return null;
    return [below && isRate(above, below) ? whole : above];
  };
}

/** A list of bare numbers is one token, because a syntax tree with a node per element makes large data slow. */
const matchNumberRow: Matcher = (text, offset, tokens) => {
  if (!['=', '[', ','].includes(tokens.at(-1)?.image ?? '')) return null;
  rowPattern.lastIndex = offset;
  const match = rowPattern.exec(text);
  return match?.[1].split(',').every((element) => numberPattern.test(element.trim())) ? [match[0]] : null;
};
