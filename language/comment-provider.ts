import { CstUtils, DefaultCommentProvider, type AstNode } from 'langium';
import * as ast from './generated/ast.js';

/** Lets the comment before `index` or `array` describe each of the names that the statement declares. */
export class LacunaCommentProvider extends DefaultCommentProvider {
  override getComment(node: AstNode): string | undefined {
    const own = super.getComment(node);
    if (own !== undefined) return own;
    if (ast.isAxis(node)) return super.getComment(node.$container);
    if (!ast.isIndex(node)) return undefined;
    const siblings = node.$cstNode?.container?.content ?? [];
    const keyword = siblings.findLast(
      (sibling) =>
        sibling.offset < (node.$cstNode?.offset ?? 0) &&
        sibling.grammarSource?.$type === 'Keyword' &&
        sibling.text === 'index',
    );
    return CstUtils.findCommentNode(keyword, this.grammarConfig().multilineCommentRules)?.text;
  }
}
