import { AstUtils, type AstNode } from 'langium';
import * as ast from '../../language/generated/ast.js';
import type { Use } from '../../language/lowering/instance.js';
import type { Mapping } from '../../language/model/design.js';
import { sourceOf, textOf } from '../../language/problem.js';
import * as parts from '../../language/registry/parts.js';
import { declarationsOf } from '../../language/workspace/imports.js';
import { Nest } from '../simulator/nest.js';
import type { Context } from './context.js';
import { memorySection } from './derive/memory.js';
import { networkSections } from './derive/network.js';
import { axisLine, axisLosses, indexLines, journeySection, shapeLines } from './derive/parts.js';
import { unitLines } from './derive/statements.js';
import { mappingSections } from './derive/totals.js';
import { isSamePlace } from './derive/words.js';
import { code, say, type Explanation, type Section } from './explanation.js';
import { keywordMeaning, TRAFFIC_MEANING } from './meanings.js';
import { defaultArithmetic, parameterText } from './values.js';

/** A declaration that many mappings or costs use shows the figures of so many. */
const MOST_USERS = 3;

type Member = ast.Tensor | ast.Index | ast.Axis | ast.Memory | ast.Unit;

/** What is declared as `symbol`, seen from `place`: in a mapping, with the figures of that mapping. */
export function explainSymbol(context: Context, symbol: AstNode, place: AstNode): Explanation | undefined {
  if (!('name' in symbol) || typeof symbol.name !== 'string') return undefined;
  const kind = symbol.$type.toLowerCase();
  return {
    title: `${kind} ${code(symbol.name)}`,
    meaning: [...context.commentOn(symbol), ...meaningOf(symbol, kind)],
    sections: sectionsOf(context, symbol, place),
  };
}

function meaningOf(symbol: AstNode, kind: string): string[] {
  if (ast.isMemory(symbol)) return [`${parts.memory.doc} ${TRAFFIC_MEANING}`];
  if (ast.isUnit(symbol)) return [parts.unit.doc];
  if (ast.isAxis(symbol)) return ['An axis of an array. A `parallel` that names it deals items to the PEs along it.'];
  if (ast.isParameter(symbol)) return [`Each use of ${symbol.$container.name} can give it another value.`];
  return keywordMeaning(kind);
}

function sectionsOf(context: Context, symbol: AstNode, place: AstNode): Section[] {
  if (ast.isMapping(symbol)) return context.figures(context.mappingOf(symbol), mappingSections);
  if (ast.isCost(symbol)) return costSections(context, symbol);
  if (ast.isLayer(symbol)) return layerSections(context, symbol);
  if (ast.isParameter(symbol)) return parameterSections(context, symbol, place);
  if (ast.isWorkload(symbol) || ast.isArchitecture(symbol) || ast.isNetwork(symbol)) {
    const defaults = symbol.parameters.filter(({ value }) => value).map((each) => code(textOf(each)));
    return defaults.length > 0 ? [{ lines: [say`Its parameters, with their defaults: ${defaults.join(', ')}.`] }] : [];
  }
  return isMember(symbol) ? memberSections(context, symbol, place) : [];
}

function costSections(context: Context, node: ast.Cost): Section[] {
  const subject = context.subjectOf(node);
  const outcome = subject && 'layers' in subject ? context.networkOutcome(subject) : undefined;
  return outcome ? [...context.caveats(outcome.network), ...networkSections(outcome)] : [];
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
    const lines = mappingSections({ mapping, result: outcome.result }).flatMap((section) => section.lines);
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
  const owner = AstUtils.getContainerOfType(member, ast.isDeclaration);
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

function sectionsIn(context: Context, member: Member, mapping: Mapping): Section[] {
  const { workload, architecture } = mapping;
  const placeIn = (all: { name: string }[]): number => all.findIndex(({ name }) => name === member.name);
  switch (member.$type) {
    case 'Tensor': {
      const tensor = placeIn(workload.tensors);
      const journey = context.figures(mapping, (costed) => [journeySection(costed, tensor)]);
      return [{ lines: shapeLines(mapping, tensor) }, ...journey];
    }
    case 'Index':
      return [{ lines: indexLines(mapping, placeIn(workload.indices)) }];
    case 'Axis': {
      const axis = placeIn(architecture.axes);
      const losses = context.figures(mapping, (costed) => [{ lines: axisLosses(costed, axis) }]);
      return [{ lines: [axisLine(mapping, axis)] }, ...losses];
    }
    case 'Memory':
      return context.figures(mapping, (costed) => [memorySection(costed, placeIn(architecture.memories))]);
    case 'Unit':
      if (Nest.of(mapping).run.unit !== placeIn(architecture.units)) return [{ lines: [say`It is not run.`] }];
      return context.figures(mapping, (costed) => [{ lines: unitLines(costed) }]);
  }
}

/** The sizes of a member that no mapping here uses. */
function defaultSections(context: Context, member: Member): Section[] {
  if (ast.isMemory(member) || ast.isUnit(member)) return [];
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
  return ast.isTensor(node) || ast.isIndex(node) || ast.isAxis(node) || ast.isMemory(node) || ast.isUnit(node);
}
