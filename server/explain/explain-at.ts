import { AstUtils, CstUtils, GrammarAST, GrammarUtils, type AstNode, type CstNode } from 'langium';
import * as ast from '../../language/generated/ast.js';
import { sourceOf } from '../../language/problem.js';
import { findSignature, registry, type BuiltInKind } from '../../language/registry/index.js';
import type { Signature } from '../../language/registry/signature.js';
import { Nest } from '../simulator/nest.js';
import { explainArgument, explainQuantity, explainSignature, explainWordType } from './built-ins.js';
import type { Context } from './context.js';
import { keepSection } from './derive/keeps.js';
import { lossLinesAt, stepSections, stepsOf, type Step } from './derive/statements.js';
import { isSamePlace, tensorName } from './derive/words.js';
import { explainExpectation, explainField } from './expectations.js';
import { code, type Explanation, type Section } from './explanation.js';
import { keywordMeaning } from './meanings.js';
import { describeStep } from './statements.js';
import { explainSymbol } from './symbols.js';

/** The token at an offset of the document, unless that is in a comment or between tokens. */
export function tokenAt({ document }: Context, offset: number): CstNode | undefined {
  const root = document.parseResult.value.$cstNode;
  const token = root && CstUtils.findLeafNodeAtOffset(root, offset);
  return token && !token.hidden && offset < token.end ? token : undefined;
}

/** Any part of the syntax tree may be missing. */
export function explainToken(context: Context, token: CstNode): Explanation | undefined {
  const node = token.astNode;
  const feature = GrammarUtils.findAssignment(token)?.feature;
  if (GrammarAST.isKeyword(token.grammarSource)) return explainKeyword(context, token.text, node);
  if (ast.isNumberLiteral(node)) return node.unit ? explainQuantity(node) : undefined;
  if (ast.isResultField(node) && feature === 'path') return explainField(context, node);
  if (ast.isTensor(node) && feature === 'type') return explainWordType(token.text);
  if (ast.isArgument(node)) return explainKey(context, node);
  if (ast.isTile(node)) return explainTile(context, node);

  const symbol = ast.isCall(node) ? undefined : context.services.references.References.findDeclarations(token).at(0);
  if (symbol) return explainSymbol(context, symbol, node);
  const signature = ast.isCall(node) || ast.isNameUse(node) ? signatureOf(node) : undefined;
  return signature && explainSignature(signature);
}

/** What is written on a line, counted from 0: its statements, declarations and result fields, or else its names. */
export function explainLine(context: Context, line: number): Explanation[] {
  const root = context.document.parseResult.value.$cstNode;
  const all = root ? CstUtils.flattenCst(root).toArray() : [];
  const tokens = all.filter(({ hidden, range }) => !hidden && range.start.line === line);
  const explainAll = (chosen: CstNode[]): Explanation[] => {
    const found = chosen.flatMap((token) => explainToken(context, token) ?? []);
    return [...new Map(found.map((explanation) => [JSON.stringify(explanation), explanation])).values()];
  };
  const main = explainAll(tokens.filter(isHead));
  return main.length > 0 ? main : explainAll(tokens);
}

function isHead(token: CstNode): boolean {
  const node = token.astNode;
  const feature = GrammarUtils.findAssignment(token)?.feature;
  if (ast.isStatement(node) || ast.isExpectation(node)) return token.offset === node.$cstNode?.offset;
  return feature === 'name' || (ast.isResultField(node) && feature === 'path');
}

function explainKeyword(context: Context, keyword: string, node: AstNode): Explanation | undefined {
  if (!/^[a-z]+$/.test(keyword)) return undefined;
  const isClause = ['by', 'balance', 'slack', 'as', 'times', 'within', 'index'].includes(keyword);
  if (!isClause) {
    if (ast.isStatement(node)) return explainStatement(context, node);
    if (ast.isExpectation(node)) return explainExpectation(context, node);
    if (ast.isCosted(node) && node.name !== undefined) return explainSymbol(context, node, node);
  }
  const part = findSignature('part', keyword);
  if (part) return explainSignature(part);
  const meaning = keywordMeaning(keyword);
  return meaning.length > 0 ? { title: code(keyword), meaning, sections: [] } : undefined;
}

function explainStatement(context: Context, node: ast.Statement): Explanation {
  const mapping = context.mappingOf(AstUtils.getContainerOfType(node, ast.isMapping));
  const step = mapping && stepsOf(mapping).find(({ source }) => isSamePlace(source, sourceOf(node)));
  const explanation = describeStep(ast.isZeroTest(node) ? node.kind : node.$type.toLowerCase(), mapping, step);
  if (!step) return explanation;
  const sections = context.figures(mapping, (costed) => stepSections(costed, step));
  return { ...explanation, sections: [...sections, ...networkLosses(context, step)] };
}

/** What the statement loses in each `cost` that uses its mapping. */
function networkLosses(context: Context, step: Step): Section[] {
  return context.design.networks
    .filter(({ layers }) =>
      layers.some(({ mapping }) => stepsOf(mapping).some(({ source }) => isSamePlace(source, step.source))),
    )
    .flatMap((network) => {
      const result = context.networkOutcome(network)?.result;
      const lines = result ? lossLinesAt(step, result) : [];
      return lines.length > 0 ? [...context.caveats(network), { heading: `In all of ${network.name}`, lines }] : [];
    });
}

/** A tensor's name in a `keep` stands for that tile alone. */
function explainTile(context: Context, tile: ast.Tile): Explanation | undefined {
  const mapping = context.mappingOf(AstUtils.getContainerOfType(tile, ast.isMapping));
  const tensor = tile.tensor?.ref;
  if (!mapping || !tensor) return tensor && explainSymbol(context, tensor, tile);
  const keep = Nest.of(mapping).keeps.find(
    (each) =>
      isSamePlace(each.statement.source, sourceOf(tile.$container)) && tensorName(mapping, each.tensor) === tensor.name,
  );
  const { title, meaning } = describeStep('keep', mapping);
  const sections = keep ? context.figures(mapping, (costed) => [keepSection(costed, keep)]) : [];
  return { title, meaning: [...context.commentOn(tensor), ...meaning], sections };
}

function explainKey(context: Context, { key, $container: call }: ast.Argument): Explanation | undefined {
  if ('target' in call) {
    const parameter = call.target?.ref?.parameters.find(({ name }) => name === key);
    return parameter && explainSymbol(context, parameter, call);
  }
  const signature = ast.isCall(call) ? signatureOf(call) : findSignature('part', call.$type.toLowerCase());
  const parameter = signature?.parameters.find(({ name }) => name === key);
  return signature && parameter && explainArgument(signature, parameter);
}

function signatureOf(node: ast.Call | ast.NameUse): Signature | undefined {
  const name = ast.isCall(node) ? node.callee : node.target.$refText;
  const place = node.$containerProperty ?? '';
  const kinds = Object.hasOwn(registry, place) ? [place as BuiltInKind] : (['function', 'generator'] as const);
  return kinds.flatMap((kind) => findSignature(kind, name) ?? []).at(0);
}
