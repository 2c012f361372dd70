import { AstUtils, CstUtils, type AstNode, type LangiumDocument } from 'langium';
import type { Position } from 'vscode-languageserver';
import * as ast from '../../language/generated/ast.js';
import { syntaxOf } from '../../language/parser/parser.js';
import { partsOf, type SymbolTable } from '../../language/scoping/symbols.js';
import { cstOf } from './rewrite.js';

export type Loop = ast.For | ast.Parallel;
/** A statement with a block. */
export type Owner = Loop | ast.Stage | ast.Overlap;
/** One of a mapping: a `let` can stand elsewhere too. */
export type Statement = ast.Statement & { $container: ast.Block };

export function isStatement(node: unknown): node is Statement {
  return ast.isStatement(node) && ast.isBlock(node.$container);
}

export function isOwner(node: unknown): node is Owner {
  return isLoop(node) || ast.isStage(node) || ast.isOverlap(node);
}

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

export function mappingOf({ $container: owner }: Statement | Owner | ast.Block): ast.Mapping {
  return ast.isMapping(owner) ? owner : mappingOf(owner as Owner | ast.Block);
}

/** All statements at any depth, in the order written. */
export function statementsOf({ body }: ast.Mapping | Owner): Statement[] {
  return body.statements.filter(isStatement).flatMap((node) => (isOwner(node) ? [node, ...statementsOf(node)] : node));
}

export function stageOf(node: AstNode): ast.Stage | undefined {
  return AstUtils.getContainerOfType(node, ast.isStage);
}

/** The statements of its mapping that bear on this one: those of the blocks around it, and all that follows inside. */
export function nestOf(node: Statement): Statement[] {
  const all = statementsOf(mappingOf(node));
  const around = new Set(ownersAround(node));
  const holder = isOwner(node) ? node : node.$container.$container;
  return all.filter(
    (each) =>
      ownersAround(each).every((owner) => around.has(owner)) ||
      AstUtils.hasContainerOfType(each, (up) => up === holder),
  );
}

export function parentLoopOf(node: Statement): Loop | undefined {
  const owner = node.$container.$container;
  return isLoop(owner) ? owner : undefined;
}

function ownersAround({ $container: { $container: owner } }: Statement): Owner[] {
  return isOwner(owner) ? [...ownersAround(owner), owner] : [];
}

/** Outermost first, with those outside its stage. */
export function loopsAround(node: Statement): Loop[] {
  return ownersAround(node).filter(isLoop);
}

/** From the keyword to the last token before the brace. */
export function headerOf(loop: Owner): { offset: number; end: number } {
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

/** The axes that contain each unit that is run inside a statement's nest, and that no loop of the nest uses. */
export function freeAxesOf(node: Statement, symbols: SymbolTable): string[] {
  const statements = nestOf(node);
  const runs = statements.filter(ast.isRun).map(({ unit }) => unit.$refText);
  const [first = [], ...others] = symbols
    .visible('unit', node)
    .filter(({ name }) => runs.includes(name))
    .map(axesAround);
  const used = statements.filter(ast.isParallel).flatMap(({ axes }) => axes.map((axis) => axis.$refText));
  return first.filter((axis) => !used.includes(axis) && others.every((axes) => axes.includes(axis)));
}

export function hasUnit(architecture: ast.Architecture): boolean {
  return partsOf(architecture).some(ast.isUnit);
}

export function workloadOf(mapping: ast.Mapping, symbols: SymbolTable): ast.Workload | undefined {
  return symbols.visible('workload', mapping).find(({ name }) => name === mapping.workload.target.$refText);
}
