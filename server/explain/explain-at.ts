import { AstUtils, CstUtils, GrammarAST, GrammarUtils, type AstNode, type CstNode } from 'langium';
import * as ast from '../../language/generated/ast.js';
import { sourceOf } from '../../language/problem.js';
import { formatLevels } from '../../language/registry/formats.js';
import { findSignature, type BuiltInKind } from '../../language/registry/index.js';
import { range } from '../../language/registry/range.js';
import type { Signature } from '../../language/registry/signature.js';
import { Nest } from '../simulator/nest.js';
import { explainArgument, explainQuantity, explainSignature, explainWordType } from './built-ins.js';
import type { Context } from './context.js';
import { keepSection } from './derive/keeps.js';
import { anyStepSections, anyStepsOf, inEachCostedNest, type AnyStep } from './derive/stages.js';
import { lossLinesAt } from './derive/statements.js';
import { isSamePlace, tensorName } from './derive/words.js';
import { explainExpectation, explainField } from './expectations.js';
import { code, type Costed, type Explanation, type Section } from './explanation.js';
import { keywordMeaning, REDUCTION_MEANING } from './meanings.js';
import { describeStep } from './statements.js';
import { explainSymbol } from './symbols.js';

/** Keywords that have their own meaning, apart from the statement that they stand in. */
const clauses = 'by balance slack as buffered after times within absolute differs index'.split(' ');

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
  if (ast.isData(node) && feature === 'type') return explainWordType(token.text);
  if (ast.isArgument(node)) return explainKey(context, node);
  if (ast.isTile(node)) return explainTile(context, node);

  const symbol = ast.isCall(node)
    ? (declarationCalled(context, node) ?? parameterHolding(context, node))
    : (context.services.references.References.findDeclarations(token).at(0) ?? resultNamed(context, node));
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
  if ((ast.isStatement(node) && !ast.isLet(node)) || ast.isExpectation(node))
    return token.offset === node.$cstNode?.offset;
  return (feature === 'name' && !ast.isVariable(node)) || (ast.isResultField(node) && feature === 'path');
}

function explainKeyword(context: Context, keyword: string, node: AstNode): Explanation | undefined {
  if (!/^[a-z]+$/.test(keyword)) return undefined;
  if (keyword === 'for' && ast.isOver(node))
    return { title: code(keyword), meaning: [REDUCTION_MEANING], sections: [] };
  if (!clauses.includes(keyword)) {
    if (ast.isLet(node) || ast.isFormat(node)) return explainSymbol(context, node, node);
    if (ast.isStatement(node)) return explainStatement(context, node);
    if (ast.isExpectation(node)) return explainExpectation(context, node);
    if (ast.isCosted(node) && node.name !== undefined) return explainSymbol(context, node, node);
  }
  const part = findSignature('part', keyword) ?? findSignature('clause', keyword);
  if (part) return explainSignature(part);
  const meaning = keywordMeaning(keyword);
  return meaning.length > 0 ? { title: code(keyword), meaning, sections: [] } : undefined;
}

function explainStatement(context: Context, node: ast.Statement): Explanation {
  const mapping = context.mappingOf(AstUtils.getContainerOfType(node, ast.isMapping));
  const step = mapping && anyStepsOf(mapping).find(({ source }) => isSamePlace(source, sourceOf(node)));
  const explanation = describeStep(ast.isZeroTest(node) ? node.kind : node.$type.toLowerCase(), mapping, step);
  if (!step) return explanation;
  const sections = context.figures(mapping, (costed) => anyStepSections(costed, step));
  return { ...explanation, sections: [...sections, ...networkLosses(context, step)] };
}

/** What the statement loses in each `cost` that uses its mapping. */
function networkLosses(context: Context, step: AnyStep): Section[] {
  return context.design.networks
    .filter(({ layers }) =>
      layers.some(({ mapping }) => anyStepsOf(mapping).some(({ source }) => isSamePlace(source, step.source))),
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
  const inNest = (costed: Costed): Section[] =>
    Nest.of(costed.mapping)
      .keeps.filter(({ statement }) => isSamePlace(statement.source, sourceOf(tile.$container)))
      .filter((keep) => tensorName(costed.mapping, keep.tensor) === tensor.name)
      .map((keep) => keepSection(costed, keep));
  const { title, meaning } = describeStep('keep', mapping);
  const sections = context.figures(mapping, (costed) => inEachCostedNest(costed, inNest));
  return { title, meaning: [...context.commentOn(tensor), ...meaning], sections };
}

/** A mapping has those of its workload and its architecture. */
function parametersOf(
  used: ast.Workload | ast.Architecture | ast.Network | ast.AnyMapping | undefined,
): ast.Parameter[] {
  const passed = new Set([used]);
  for (const each of passed) if (ast.isVariant(each)) passed.add(each.base?.target?.ref);
  const last = [...passed].at(-1);
  if (ast.isMapping(last))
    return [last.workload, last.architecture].flatMap((use) => use?.target?.ref?.parameters ?? []);
  return last && !ast.isVariant(last) ? last.parameters : [];
}

function explainKey(context: Context, { key, $container: call }: ast.Argument): Explanation | undefined {
  if ('target' in call) {
    const parameter = parametersOf(call.target?.ref).find(({ name }) => name === key);
    return parameter && explainSymbol(context, parameter, call);
  }
  const declared = ast.isCall(call) ? declarationCalled(context, call) : undefined;
  if (declared) {
    const inputs: (ast.Parameter | ast.Variable)[] = ast.isFormat(declared)
      ? declared.parameters
      : (declared.inputs?.variables ?? []);
    const input = inputs.find(({ name }) => name === key);
    return input && explainSymbol(context, input, call);
  }
  const signature = ast.isCall(call)
    ? signatureOf(call)
    : findSignature(ast.isUse(call) ? 'clause' : 'part', call.$type.toLowerCase());
  const parameter = signature?.parameters.find(({ name }) => name === key);
  return signature && parameter && explainArgument(signature, parameter);
}

/** The function or format of the user's that a call names. */
function declarationCalled({ services }: Context, call: ast.Call): ast.Let | ast.Format | undefined {
  if (signatureOf(call)) return undefined;
  const symbols = services.references.SymbolTable;
  const declared = isFormatCall(call) ? symbols.visible('format', call) : symbols.visible('function', call);
  return declared.find(({ name }) => name === call.callee);
}

/** The parameter that stands for a policy or a format. */
function parameterHolding({ services }: Context, call: ast.Call): ast.Parameter | ast.Let | undefined {
  if (signatureOf(call) || !(ast.isTile(call.$container) || call.$containerProperty === 'policy')) return undefined;
  return services.references.SymbolTable.visible('parameter', call).find(({ name }) => name === call.callee);
}

/** The mapping or cost that a function is given, which only lowering tells from a number. */
function resultNamed({ services }: Context, node: AstNode): ast.Costed | undefined {
  if (!ast.isNameUse(node) || !ast.isArgument(node.$container)) return undefined;
  return services.references.SymbolTable.visible('costed', node).find(({ name }) => name === node.target.$refText);
}

function isFormatCall({ $container }: ast.Call | ast.NameUse): boolean {
  return ast.isTile($container) || ast.isFormat($container);
}

function signatureOf(node: ast.Call | ast.NameUse): Signature | undefined {
  const name = ast.isCall(node) ? node.callee : node.target.$refText;
  if (name === range.name && ast.isVaried(node.$container)) return range;
  if (node.$containerProperty === 'systolic') return findSignature('clause', name);
  // The generator of this name needs arguments, so by itself it is the policy.
  if (name === 'blocks' && ast.isNameUse(node)) return findSignature('policy', name);
  const call = node.$container.$container;
  if (ast.isCall(call) && call.callee === 'levels') return formatLevels.find((level) => level.name === name);
  const kinds: BuiltInKind[] = isFormatCall(node)
    ? ['format']
    : node.$containerProperty === 'policy'
      ? ['policy']
      : ast.isVaried(node.$container) || ast.isParameter(node.$container)
        ? ['function', 'generator', 'policy', 'format']
        : ['function', 'generator'];
  return kinds.flatMap((kind) => findSignature(kind, name) ?? []).at(0);
}
