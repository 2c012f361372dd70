import { AstUtils, CstUtils, type AstNode, type LangiumDocument } from 'langium';
import type { Position } from 'vscode-languageserver';
import * as ast from '../../language/generated/ast.js';
import { syntaxOf } from '../../language/parser/parser.js';
import { partsOf, type SymbolTable } from '../../language/scoping/symbols.js';
import { cstOf } from './rewrite.js';

export type Loop = ast.For | ast.Parallel;

export function isLoop(node: unknown): node is Loop {
  return ast.isFor(node) || ast.isParallel(node);
}

/** Nothing is found in a declaration with a syntax error, so whatever is found has all its parts. */
export function nodeAt<Node extends AstNode>(
  document: LangiumDocument,
  position: Position,
  isWanted: (node: unknown) => node is Node,
): Node | undefined {
  const root = document.parseResult.value.$cstNode;
  const leaf = root && CstUtils.findLeafNodeAtOffset(root, document.textDocument.offsetAt(position));
  const node = AstUtils.getContainerOfType(leaf?.astNode, isWanted);
  return node && isWhole(node) ? node : undefined;
}

export function isWhole(node: AstNode): boolean {
  const start = AstUtils.getContainerOfType(node, ast.isDeclaration)?.$cstNode?.offset;
  return start !== undefined && !syntaxOf(AstUtils.getDocument(node)).brokenOffsets.has(start);
}

export function mappingOf(node: ast.Statement | ast.Block): ast.Mapping {
  return ast.isMapping(node.$container) ? node.$container : mappingOf(node.$container);
}

/** All statements at any depth, in the order written. */
export function statementsOf({ body }: ast.Mapping | Loop): ast.Statement[] {
  return body.statements.flatMap((node) => (isLoop(node) ? [node, ...statementsOf(node)] : [node]));
}

export function parentLoopOf(node: ast.Statement): Loop | undefined {
  const owner = node.$container.$container;
  return isLoop(owner) ? owner : undefined;
}

/** Outermost first. */
export function loopsAround(node: ast.Statement): Loop[] {
  const parent = parentLoopOf(node);
  return parent ? [...loopsAround(parent), parent] : [];
}

/** From the keyword to the last token before the brace. */
export function headerOf(loop: Loop): { offset: number; end: number } {
  const body = cstOf(loop.body);
  return { offset: cstOf(loop).offset, end: CstUtils.getPreviousNode(body, false)?.end ?? body.offset };
}

/** A node's text on one line, for a title. */
export function quote(node: AstNode): string {
  return `\`${cstOf(node).text.replace(/\s+/g, ' ')}\``;
}

/** Such as "`for p, q`". */
export function nameLoop(loop: Loop): string {
  const cuts = loop.cuts.map((cut) => cstOf(cut).text.replace(/\s+/g, ' '));
  return `\`${ast.isFor(loop) ? 'for' : 'parallel'} ${cuts.join(', ')}\``;
}

export function indexOf(cut: ast.Cut): string {
  return cut.index.$refText;
}

/** The names of the axes that contain a part, outermost first. */
export function axesAround({ $container: owner }: ast.Part): string[] {
  return ast.isPeArray(owner) ? [...axesAround(owner), ...owner.axes.map(({ name }) => name)] : [];
}

/** The axes that contain the unit that a mapping runs, and that none of its loops uses. */
export function freeAxesOf(mapping: ast.Mapping, symbols: SymbolTable): string[] {
  const statements = statementsOf(mapping);
  const run = statements.find(ast.isRun);
  const unit = symbols.visible('unit', mapping.body).find(({ name }) => name === run?.unit.$refText);
  const used = statements.filter(ast.isParallel).flatMap(({ axes }) => axes.map((axis) => axis.$refText));
  return unit ? axesAround(unit).filter((axis) => !used.includes(axis)) : [];
}

export function hasUnit(architecture: ast.Architecture): boolean {
  return partsOf(architecture).some(ast.isUnit);
}
