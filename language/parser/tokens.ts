import type { LexerResult } from 'langium';

/** `isNested` marks a `let` inside braces, which is a statement and no declaration. */
export type Token = LexerResult['tokens'][number] & { isNested?: boolean };
export type TokenType = Token['tokenType'];

/** Parsing starts afresh at each of these, which keeps an error inside its declaration. */
export const declarationKeywords = [
  'workload',
  'architecture',
  'mapping',
  'network',
  'cost',
  'expect',
  'import',
  'let',
  'format',
  'sweep',
];

/** Those of them that are not reserved: the lexer makes each a name, unless it stands where no name can. */
export const contextualKeywords = ['network', 'cost', 'let', 'format', 'sweep'];

/** By the grammar rule whose braces hold them. */
export const statementKeywords: Record<string, string[] | undefined> = {
  Workload: ['index', 'tensor', 'compute', 'let'],
  Architecture: ['clock', 'memory', 'array', 'unit', 'let'],
  PeArray: ['memory', 'array', 'unit'],
  Network: ['layer'],
  Sweep: ['vary', 'average', 'collect'],
  Block: ['for', 'parallel', 'keep', 'skip', 'gate', 'takes', 'run', 'use', 'let', 'stage', 'overlap'],
};

/** Matches what no other token does, so that the parser meets it and blames the right declaration. */
export const strayToken = 'STRAY';

export function isReserved(token: Token): boolean {
  return declarationKeywords.includes(token.tokenType.name) && !token.isNested;
}

export function isEnd(token: Token): boolean {
  return token.tokenType.name === 'EOF';
}

export function onSameLine(first: Token | undefined, second: Token): boolean {
  return first !== undefined && first.endLine === second.startLine;
}

/** Tells a reserved word that starts a declaration from one that stands where a name should. */
export function startsDeclaration(previous: Token | undefined, token: Token, next: Token | undefined): boolean {
  if (!isReserved(token)) return false;
  return !onSameLine(previous, token) || (next !== undefined && onSameLine(token, next) && /^["\w]/.test(next.image));
}
