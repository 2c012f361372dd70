import { AstUtils, GrammarUtils, type LangiumDocument } from 'langium';
import * as ast from '../../language/generated/ast.js';
import type { Parallel } from '../../language/model/design.js';
import { policies } from '../../language/registry/policies.js';
import { dropsSlack } from '../preview/alternatives.js';
import type { SourceEdit } from './protocol.js';
import { rangeOf } from './ranges.js';

const { findNodeForKeyword, findNodesForProperty } = GrammarUtils;

/** Rewrites a loop's header for another policy, without a `slack` that would be illegal. Comments stay. */
export function policyEdit(document: LangiumDocument, loop: Parallel, policy: string): SourceEdit {
  if (!policies.some(({ name }) => name === policy)) throw new Error(`There is no policy ${policy}.`);
  const { start } = rangeOf(loop.source);
  const node = AstUtils.streamAst(document.parseResult.value)
    .filter(ast.isParallel)
    .find(({ $cstNode: at }) => at?.range.start.line === start.line && at.range.start.character === start.character);
  const [whole, brace] = [node?.$cstNode, node?.body.$cstNode];
  const lastAxis = findNodesForProperty(whole, 'axes').at(-1);
  if (!node || !whole || !brace || !lastAxis) throw new Error('The loop is no longer there.');

  const held = node.policy?.callee;
  if (held && !policies.some(({ name }) => name === held)) {
    throw new Error(`This loop takes its policy from ${held}. Change it there.`);
  }

  const text = whole.root.fullText;
  const old = node.policy?.$cstNode;
  const head = old ? text.slice(whole.offset, old.offset) : `${text.slice(whole.offset, lastAxis.end)} balance `;
  const policyEnd = (old ?? lastAxis).end;
  const keyword = dropsSlack(loop, policy) ? findNodeForKeyword(whole, 'slack') : undefined;
  const slackEnd = findNodesForProperty(whole, 'slack').at(-1)?.end;
  const tail = keyword
    ? text.slice(policyEnd, keyword.offset).replace(/[ \t]+$/, '') + text.slice(slackEnd, brace.offset + 1)
    : text.slice(policyEnd, brace.offset + 1);
  return { source: loop.source, oldText: text.slice(whole.offset, brace.offset + 1), newText: head + policy + tail };
}
