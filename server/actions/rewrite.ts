import { AstUtils, type AstNode, type CstNode } from 'langium';

/** Puts `text` in place of the characters from `from` up to `to`. */
export interface Splice {
  from: number;
  to: number;
  text: string;
}

/** A change to the text of one file, which need not be the one in which it is offered. */
export interface Rewrite {
  title: string;
  uri: string;
  before: string;
  after: string;
}

/** Rewrites to one end, best first. Only the first that is legal is used. */
export type Options = Rewrite[];

/** The splices are those of the file that holds `place`. They do not overlap, and insertions keep their order. */
export function rewrite(title: string, place: AstNode, splices: Splice[]): Rewrite {
  const before = fileTextOf(place);
  let after = '';
  let done = 0;
  for (const { from, to, text } of splices.toSorted((a, b) => a.from - b.from || a.to - b.to)) {
    after += before.slice(done, from) + text;
    done = Math.max(done, to);
  }
  return { title, uri: AstUtils.getDocument(place).uri.toString(), before, after: after + before.slice(done) };
}

export function cstOf(node: AstNode): CstNode {
  if (!node.$cstNode) throw new Error(`A ${node.$type} has no text.`);
  return node.$cstNode;
}

export function fileTextOf(node: AstNode): string {
  return cstOf(node).root.fullText;
}

export function replace({ offset, end }: Pick<CstNode, 'offset' | 'end'>, text: string): Splice {
  return { from: offset, to: end, text };
}

export function insert(offset: number, text: string): Splice {
  return { from: offset, to: offset, text };
}
