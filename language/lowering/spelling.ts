import { CstUtils, type AstNode } from 'langium';

/** The tokens of a node, without its comments and layout. */
export function tokensOf({ $cstNode: root }: AstNode): string[] {
  const leaves = root ? CstUtils.flattenCst(root).toArray() : [];
  return leaves.filter(({ hidden }) => !hidden).map(({ text }) => text);
}

/** An expression on one line, the same however it is laid out. */
export function spellingOf(node: AstNode): string {
  const tokens = tokensOf(node).map((text) =>
    text.startsWith('"') ? text : text.replace(/\s/g, '').replace(/,(?=.)/g, ', '),
  );
  const isJoined = (at: number): boolean =>
    at === 0 ||
    /^[),:\]%]$/.test(tokens[at]) ||
    /^[([]$/.test(tokens[at - 1]) ||
    (tokens[at] === '(' && /^\w/.test(tokens[at - 1])) ||
    (tokens[at - 1] === '-' && /^[-+*/(,:[]?$/.test(tokens[at - 2] ?? ''));
  return tokens.map((text, at) => (isJoined(at) ? text : ` ${text}`)).join('');
}
