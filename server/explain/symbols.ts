import { AstUtils, type AstNode } from 'langium';
import * as ast from '../../language/generated/ast.js';
import type { Use } from '../../language/lowering/instance.js';
import { sourceOf, textOf } from '../../language/problem.js';
import * as parts from '../../language/registry/parts.js';
import { kindOfLet } from '../../language/scoping/symbols.js';
import { declarationsOf } from '../../language/workspace/imports.js';
import { assumptionSections, code, say, type Explanation, type Section } from './explanation.js';
import type { Context } from './context.js';
import { networkSections } from './derive/network.js';
import { anyMappingSections } from './derive/stages.js';
import { isSamePlace } from './derive/words.js';
import { keywordMeaning, TRAFFIC_MEANING } from './meanings.js';
import { sectionsIn, type Member } from './members.js';
import { defaultArithmetic, outermostOf, parameterText, scalarText } from './values.js';

/** A declaration that many mappings or costs use shows the figures of so many. */
const MOST_USERS = 3;
const LONGEST_FORMULA = 200;

/** What is declared as `symbol`, seen from `place`: in a mapping, with the figures of that mapping. */
export function explainSymbol(context: Context, symbol: AstNode, place: AstNode): Explanation | undefined {
  if (!('name' in symbol) || typeof symbol.name !== 'string') return undefined;
  const kind = kindOf(symbol);
  return {
    title: `${kind} ${code(symbol.name)}`,
    meaning: [...context.commentOn(symbol), ...meaningOf(symbol, kind)],
    sections: sectionsOf(context, symbol, place),
  };
}

function kindOf(symbol: AstNode): string {
  if (ast.isVaried(symbol)) return symbol.kind;
  return ast.isVariant(symbol) ? 'mapping' : ast.isFigure(symbol) ? 'collect' : symbol.$type.toLowerCase();
}

function meaningOf(symbol: AstNode, kind: string): string[] {
  if (ast.isVariant(symbol)) return [`The nest of ${code(symbol.base?.target?.$refText ?? '')}, with other arguments.`];
  if (ast.isMemory(symbol)) return [`${parts.memory.doc} ${TRAFFIC_MEANING}`];
  if (ast.isUnit(symbol)) return [parts.unit.doc];
  if (ast.isAxis(symbol)) return ['An axis of an array. A `parallel` that names it deals items to the PEs along it.'];
  if (ast.isVariable(symbol)) return [variableMeaning(symbol)];
  if (ast.isParameter(symbol)) return [`Each use of ${symbol.$container.name} can give it another value.`];
  return keywordMeaning(kind);
}

function variableMeaning({ $container: owner, size }: ast.Variable): string {
  if (ast.isInputs(owner)) return 'An input of the function, which each call gives a value.';
  const range = size
    ? `the values from 0 up to, but not including, ${code(textOf(size))}`
    : 'the range that the index of this name has here';
  return `${ast.isRanks(owner) ? 'A coordinate' : 'A variable of the reduction'}. It takes ${range}.`;
}

function sectionsOf(context: Context, symbol: AstNode, place: AstNode): Section[] {
  if (ast.isAnyMapping(symbol)) {
    const mapping = context.mappingOf(symbol);
    return [...context.figures(mapping, anyMappingSections), ...assumptionSections(mapping)];
  }
  if (ast.isLet(symbol)) return [...formulaSections(symbol), ...definitionSections(context, symbol, place)];
  if (ast.isFormat(symbol)) return [...formulaSections(symbol), ...defaultsSections(symbol)];
  if (ast.isCost(symbol)) return costSections(context, symbol);
  if (ast.isLayer(symbol)) return layerSections(context, symbol);
  if (ast.isParameter(symbol)) return parameterSections(context, symbol, place);
  if (ast.isWorkload(symbol) || ast.isArchitecture(symbol) || ast.isNetwork(symbol)) return defaultsSections(symbol);
  return isMember(symbol) ? memberSections(context, symbol, place) : [];
}

function defaultsSections({ parameters }: { parameters: ast.Parameter[] }): Section[] {
  const defaults = parameters.filter(({ value }) => value).map((each) => code(textOf(each)));
  return defaults.length > 0 ? [{ lines: [say`Its parameters, with their defaults: ${defaults.join(', ')}.`] }] : [];
}

function formulaSections({ value }: ast.Let | ast.Format): Section[] {
  const text = value ? textOf(value) : '';
  const shown = text.length > LONGEST_FORMULA ? `${text.slice(0, LONGEST_FORMULA)}…` : text;
  return shown ? [{ lines: [say`It stands for ${code(shown)}.`] }] : [];
}

function definitionSections(context: Context, node: ast.Let, place: AstNode): Section[] {
  const kind = kindOfLet(node);
  if (kind !== 'parameter') return kind === 'tensor' ? memberSections(context, node, place) : [];
  const isGlobal = ast.isModel(node.$container);
  const mapping = isGlobal ? undefined : AstUtils.getContainerOfType(place, ast.isMapping);
  const value = scalarText(node, context.services.references.SymbolTable, mapping);
  const lead = mapping ? `In ${mapping.name}, it` : isGlobal ? 'It' : 'With the defaults, it';
  return value && value !== textOf(node.value) ? [{ lines: [say`${lead} is ${code(value)}.`] }] : [];
}

function costSections(context: Context, node: ast.Cost): Section[] {
  const subject = context.subjectOf(node);
  const outcome = subject && 'layers' in subject ? context.networkOutcome(subject) : undefined;
  const figures = outcome ? [...context.caveats(outcome.network), ...networkSections(outcome)] : [];
  return [...figures, ...assumptionSections(subject)];
}

function layerSections(context: Context, node: ast.Layer): Section[] {
  const place = sourceOf(node);
  const networks = context.design.networks.filter(({ layers }) =>
    layers.some(({ source }) => isSamePlace(source, place)),
  );
  const sections = networks.slice(0, MOST_USERS).flatMap((network) => {
    const outcome = context.networkOutcome(network)?.layers.find(({ layer }) => isSamePlace(layer.source, place));
    if (!outcome?.result) return [];
    const { mapping } = outcome.layer;
    const lines = anyMappingSections({ mapping, result: outcome.result }).flatMap(({ table, lines }) =>
      table ? [] : lines,
    );
    return [...context.caveats(network), { heading: `One run in ${network.name}, with ${mapping.name}`, lines }];
  });
  return [...sections, ...othersSection(networks)];
}

function parameterSections(context: Context, parameter: ast.Parameter, place: AstNode): Section[] {
  const symbols = context.services.references.SymbolTable;
  const mapping = AstUtils.getContainerOfType(place, ast.isMapping);
  const cost = AstUtils.getContainerOfType(place, ast.isCost);
  const uses: (Use | undefined)[] = [mapping?.workload, mapping?.architecture, cost?.network];
  const use = uses.find((each) => each?.target?.ref === parameter.$container);
  const here = use && parameterText(parameter, symbols, use);
  const fallback = parameterText(parameter, symbols);
  const written =
    fallback && textOf(parameter.value) !== fallback.replaceAll(',', '')
      ? `${code(textOf(parameter.value))}, which is `
      : '';
  const lines = [
    ...(here ? [say`In ${(mapping ?? cost)?.name ?? ''}, it is ${code(here)}.`] : []),
    ...(fallback ? [say`Its default is ${written}${code(fallback)}.`] : []),
  ];
  return [{ lines }];
}

function memberSections(context: Context, member: Member, place: AstNode): Section[] {
  const around = AstUtils.getContainerOfType(place, ast.isMapping);
  const owner = outermostOf(member);
  const usesOwner = ({ workload, architecture }: ast.Mapping): boolean =>
    [workload, architecture].some((use) => use?.target?.ref === owner);
  const nodes = around ? [around] : declarationsOf(context.document).filter(ast.isMapping).filter(usesOwner);
  const mappings = nodes.flatMap((node) => context.mappingOf(node) ?? []);
  if (mappings.length === 0) return around ? [] : defaultSections(context, member);
  const sections = mappings.slice(0, MOST_USERS).flatMap((mapping) => {
    const found = sectionsIn(context, member, mapping);
    return found.length > 0 ? [{ heading: `In ${mapping.name}`, lines: [] }, ...found] : [];
  });
  return [...sections, ...othersSection(mappings)];
}

/** The sizes of a member that no mapping here uses. */
function defaultSections(context: Context, member: Member): Section[] {
  if (ast.isMemory(member) || ast.isUnit(member) || ast.isLet(member) || ast.isCompute(member)) return [];
  const sizes = ast.isTensor(member) ? (member.shape?.sizes ?? []) : [member.size];
  const workings = sizes.flatMap((size) => defaultArithmetic(size, context.services.references.SymbolTable) ?? []);
  if (workings.length === 0 || workings.length < sizes.length) return [];
  const what = ast.isTensor(member) ? 'shape' : 'size';
  return [{ lines: [say`With the defaults, its ${what} is ${workings.map(code).join(' by ')}.`] }];
}

function othersSection(users: { name: string }[]): Section[] {
  const others = users.length - MOST_USERS;
  return others > 0 ? [{ heading: `And ${others} more`, lines: [] }] : [];
}

function isMember(node: AstNode): node is Member {
  return [ast.isTensor, ast.isIndex, ast.isCompute, ast.isAxis, ast.isMemory, ast.isUnit].some((is) => is(node));
}
