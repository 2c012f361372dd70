import { AbstractParserErrorMessageProvider, CstUtils } from 'langium';
import type { Range } from 'vscode-languageserver';
import { formatList } from '../format.js';
import { nearestName } from '../nearest.js';
import { shorten, type ProblemCode } from '../problem.js';
import { declarationKeywords, isEnd, isReserved, onSameLine, statementKeywords, strayToken } from './tokens.js';
import type { Token, TokenType } from './tokens.js';

export interface SyntaxProblem {
  code: ProblemCode;
  message: string;
  range: Range;
  replacement?: string;
}

const tokenWords: Record<string, string | undefined> = { ID: 'a name', STRING: 'text in double quotes' };
const foreignOperators: Record<string, string | undefined> = {
  '&': 'a and b',
  '|': 'a or b',
  '!': 'not(a)',
  '^': 'pow(a, b)',
  '%': 'mod(a, b)',
  '?': 'if(condition, a, b)',
};
const allStatementKeywords = Object.values(statementKeywords).flat();

/** Says only what was expected, as a phrase or as the rule that lacks its `}`. `explain` makes the sentence. */
export class ExpectationProvider extends AbstractParserErrorMessageProvider {
  override buildMismatchTokenMessage({ expected, ruleName }: { expected: TokenType; ruleName: string }): string {
    if (expected.name === '}') return ruleName.replace(/\W/g, '');
    return tokenWords[expected.name] ?? `'${expected.name}'`;
  }

  override buildNoViableAltMessage({ ruleName }: { ruleName: string }): string {
    if (ruleName.startsWith('Comparison')) return "a comparison such as '==' or '<'";
    return /^(Cuts|Tile|Parallel)\b/.test(ruleName) ? 'a name' : 'a value';
  }

  override buildEarlyExitMessage(): string {
    return 'a field';
  }
}

/** Explains why parsing stopped at `tokens[position]`. `lastName` is the latest token that was read as a name. */
export function explain(expected: string, tokens: Token[], position: number, lastName?: Token): SyntaxProblem {
  const [earlier, previous, found] = [tokens[position - 2], tokens[position - 1], tokens.at(position)];
  const lexical = found && (explainOperator(tokens, position) ?? explainCharacters(found));
  if (lexical) return lexical;
  if (previous === lastName && allStatementKeywords.includes(previous.image) && !onSameLine(earlier, previous)) {
    // A line was left unfinished, and took the keyword of the next for the name that it lacks.
    return at(earlier, `Expected a name or a value after ${quote(earlier)}.`);
  }
  const statements = statementKeywords[expected];
  const endsDeclaration = !found || isEnd(found) || (isReserved(found) && !onSameLine(previous, found));
  if (statements) {
    if (endsDeclaration) return at(previous, `A closing '}' is missing after ${quote(previous)}.`);
    return unexpected(found, `${formatList([...statements, "'}'"], 'or')}`, statements);
  }
  if (endsDeclaration || !onSameLine(previous, found)) {
    return at(previous, `Expected ${expected} after ${quote(previous)}.`);
  }
  if (isReserved(found) && ['a name', 'a value'].includes(expected)) {
    return at(found, `Expected ${expected}, but ${quote(found)} is a reserved word.`);
  }
  if (previous.tokenType.name === 'UNIT' && expected === `'${nearestName(previous.image, [expected.slice(1, -1)])}'`) {
    return unexpected(previous, expected, [expected.slice(1, -1)]);
  }
  return unexpected(found, expected, []);
}

/** Explains a token that stands between declarations. */
export function explainStray(tokens: Token[], position: number): SyntaxProblem {
  const token = tokens[position];
  const operator = explainOperator(tokens, position);
  if (operator) return operator;
  if (token.image === 'absolute') return at(token, "'absolute' follows a tolerance, as in 'within 0.1 absolute'.");
  if (token.image === '}') return at(token, "This '}' closes nothing.");
  if (declarationKeywords.includes(token.image)) return at(token, `Expected a name after ${quote(token)}.`);
  return explainCharacters(token) ?? unexpected(token, formatList(declarationKeywords, 'or'), declarationKeywords);
}

/** Explains the ways in which other languages write a condition. */
function explainOperator(tokens: Token[], position: number): SyntaxProblem | undefined {
  const [previous, found] = [tokens[position - 1], tokens[position]];
  if (!onSameLine(previous, found)) return undefined;
  if (previous.image === 'not' && /^\w/.test(found.image)) {
    return at(previous, "'not' is a function. Put what it denies in parentheses, as in not(x).");
  }
  const advice = foreignOperators[found.image];
  if (typeof advice === 'string') return at(found, `There is no operator ${quote(found)}. Write ${advice}.`);
  const before = tokens.slice(Math.max(0, position - 200), position);
  const start = before.findLastIndex((token) => isReserved(token) || allStatementKeywords.includes(token.image));
  if (before[start]?.image === 'expect' && ['and', 'or'].includes(found.image)) {
    return at(found, `An expectation is one comparison. Write two, or (... ${found.image} ...) == 1.`);
  }
  if (!isComparison(found) || !before.slice(start + 1).some(isComparison)) return undefined;
  return at(found, "Comparisons cannot be chained. Join them with 'and', as in a < b and b < c.");
}

function isComparison({ image }: Token): boolean {
  return /^([=!]=|[<>]=?)$/.test(image);
}

/** What word processors and other encodings leave in a file. */
const strayAdvice: [characters: RegExp, advice: string][] = [
  [/[\u2018-\u201f«»]/, ' Write straight double quotes.'],
  [/[\u2010-\u2015\u2212]/, " Write a plain '-'."],
  [/[\0\ufffd]/, ' Save the file as UTF-8.'],
  [/\p{Cc}|\p{Cf}/u, ' It is invisible: delete it.'],
];

function explainCharacters(token: Token): SyntaxProblem | undefined {
  if (token.tokenType.name === 'UNCLOSED') {
    return at(token, token.image === '/*' ? "This comment has no closing '*/'." : 'This text has no closing quote.');
  }
  if (token.tokenType.name !== strayToken) return undefined;
  const [character] = token.image;
  const codePoint = `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
  const shown = /[!-~]/.test(character) ? `'${character}'` : codePoint;
  const advice = strayAdvice.find(([characters]) => characters.test(character))?.[1] ?? '';
  return at(token, `The character ${shown} can only stand in a comment or in double quotes.${advice}`);
}

function unexpected(token: Token, expected: string, keywords: string[]): SyntaxProblem {
  const nearest = nearestName(token.image, keywords);
  if (nearest) return { ...at(token, `Unexpected ${quote(token)}. Did you mean '${nearest}'?`), replacement: nearest };
  return at(token, `Expected ${expected}, but found ${quote(token)}.`);
}

function quote(token: Token): string {
  return `'${shorten(token.image)}'`;
}

export function at(token: Token, message: string, code: ProblemCode = 'syntax'): SyntaxProblem {
  return { code, message, range: CstUtils.tokenToRange(token) };
}
