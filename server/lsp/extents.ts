import type { Lexer, TextDocument } from 'langium';
import type { DocumentCosts } from './protocol.js';

const declarationKeywords = ['import', 'workload', 'architecture', 'mapping', 'network', 'cost', 'expect', 'sweep'];

/** The lines of each mapping, `cost` and sweep: up to the next declaration, so that errors do not matter. */
export function extentsOf(lexer: Lexer, text: TextDocument): DocumentCosts['extents'] {
  const { tokens } = lexer.tokenize(text.getText());
  const lineOf = (at: number): number => text.positionAt(tokens[at].startOffset).line + 1;
  const starts = tokens.flatMap(({ tokenType }, at) => (declarationKeywords.includes(tokenType.name) ? at : []));
  return starts.flatMap((start, place) => {
    const end = (starts[place + 1] ?? tokens.length) - 1;
    if (end === start || !['mapping', 'cost', 'sweep'].includes(tokens[start].tokenType.name)) return [];
    const name = tokens[start + 1].image;
    return /^[a-z_]/i.test(name) ? { name, line: lineOf(start), endLine: lineOf(end) } : [];
  });
}
