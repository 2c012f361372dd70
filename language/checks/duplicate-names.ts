import { AstUtils, UriUtils, type AstNode } from 'langium';
import { fail, sourceOf, type Problems } from '../problem.js';

type NamedNode = AstNode & { name: string };

/** Reports each of `nodes` that has the name of an earlier one. */
export function checkDuplicateNames(nodes: NamedNode[], problems: Problems): void {
  const seen = new Map<string, NamedNode>();
  for (const node of nodes) {
    const first = seen.get(node.name);
    if (first) reportDuplicate(node, first, problems);
    else seen.set(node.name, node);
  }
}

/** For the variables of one definition or reduction. */
export function rejectDuplicateNames(nodes: NamedNode[]): void {
  const repeat = nodes.find(({ name }, position) => nodes.findIndex((other) => other.name === name) < position);
  if (repeat) fail('duplicate-name', `This list already has '${repeat.name}'.`, sourceOf(repeat, 'name'));
}

export function reportDuplicate(node: NamedNode, first: NamedNode, problems: Problems): void {
  const document = AstUtils.getDocument(first);
  const file = document === AstUtils.getDocument(node) ? '' : ` of ${UriUtils.basename(document.uri)}`;
  const message = `'${node.name}' is already declared on line ${sourceOf(first).line}${file}.`;
  problems.error('duplicate-name', message, sourceOf(node, 'name'));
}
