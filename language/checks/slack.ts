import { formatList } from '../format.js';
import * as ast from '../generated/ast.js';
import type { Nest } from '../lowering/nest.js';
import { sourceOf, type Problems } from '../problem.js';
import { policiesWithSlack } from '../registry/policies.js';

export function checkSlack({ steps }: Nest, problems: Problems): void {
  for (const { node, policy, slack } of steps.filter((step) => step.kind === 'parallel')) {
    if (slack === undefined) continue;
    const report = (message: string): void => problems.error('slack', message, sourceOf(node, 'slack'));
    const block = node.$container;
    const takes = block.statements.find(ast.isTakes);
    if (!policiesWithSlack.includes(policy.name)) {
      report(`'slack' goes with ${formatList(policiesWithSlack, 'or')}, not with ${policy.name}.`);
    } else if (!ast.isFor(block.$container)) {
      report("'slack' lets PEs run ahead into later pieces of a 'for', so this loop must stand directly in one.");
    } else if (takes) {
      report(`'slack' cannot loosen a 'for' whose time is set by the 'takes' on line ${sourceOf(takes).line}.`);
    }
  }
}
