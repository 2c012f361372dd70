import type { AstNode, Reference } from 'langium';
import * as ast from '../generated/ast.js';
import type { Call, Cut, TimeLeaf, Workload } from '../model/design.js';
import type { Formula } from '../model/formula.js';
import type { SourceRange } from '../model/source.js';
import { fail, sourceIn, sourceOf, textOf, type Problems } from '../problem.js';
import { naturalNumber, positiveWhole } from '../registry/signature.js';
import { describeDimension, dimensions, isPlain } from '../registry/units.js';
import { resolve } from '../scoping/resolve.js';
import type { SymbolKind } from '../scoping/symbols.js';
import { callSiteOf, nameIn, operandsOf, signatureAt } from './arguments.js';
import { lowerCall } from './call.js';
import { arithmeticOf, lowerExpression } from './expression.js';
import { productTensors, type Step } from './nest.js';
import { evaluateNumber } from './number.js';
import type { Scope, Term } from './scope.js';

export interface MappingScope extends Scope {
  workload: Workload;
  problems: Problems;
}

export function lowerStatement(node: ast.Statement, scope: MappingScope): Step {
  const { problems } = scope;
  switch (node.$type) {
    case 'For':
      return { kind: 'for', node, cuts: lowerCuts(node.cuts, scope), source: headerOf(node) };
    case 'Parallel':
      return {
        kind: 'parallel',
        node,
        cuts: lowerCuts(node.cuts, scope),
        axes: problems.each(node.axes, (axis) => positionOf('axis', axis, node, scope)),
        policy: lowerMechanism(node.policy, 'policy', 'blocks', scope),
        ...(node.slack && { slack: evaluateNumber(node.slack, scope, 'The slack', naturalNumber) }),
        source: headerOf(node),
      };
    case 'ZeroTest': {
      rejectRepeats(node.tensors, node);
      const tensors = problems.each(node.tensors, (tensor) => productTensor(tensor, node, scope));
      return { kind: node.kind, node, tensors, source: sourceOf(node) };
    }
    case 'Takes':
      return { kind: 'takes', node, time: lowerTime(node.time, scope), source: sourceOf(node) };
    case 'Keep': {
      const tiles = problems.each(node.tiles, (tile) => ({
        tensor: productTensor(tile.tensor, tile, scope),
        format: lowerMechanism(tile.format, 'format', 'dense', scope),
      }));
      const memory = positionOf('memory', node.memory, node, scope);
      return { kind: 'keep', node, memory, tiles, source: sourceOf(node) };
    }
    case 'Run':
      return { kind: 'run', node, unit: positionOf('unit', node.unit, node, scope), source: sourceOf(node) };
  }
}

/** Symbols are listed in the order written, as they are in the Design. */
function positionOf(kind: SymbolKind, reference: Reference, place: AstNode, { symbols }: Scope): number {
  return symbols.visible(kind, place).indexOf(resolve(symbols, kind, reference, place));
}

function productTensor(reference: Reference, place: AstNode, scope: MappingScope): number {
  const tensor = positionOf('tensor', reference, place, scope);
  if (productTensors(scope.workload).includes(tensor)) return tensor;
  const message = `${reference.$refText} is not part of the product, so it has no tile.`;
  fail('product', message, sourceIn(place, reference.$refNode?.range));
}

function rejectRepeats(references: Reference[], place: AstNode): void {
  const names = references.map((reference) => reference.$refText);
  const repeat = references.find((_, position) => names.indexOf(names[position]) < position);
  if (!repeat) return;
  fail('duplicate-name', `This statement already names ${repeat.$refText}.`, sourceIn(place, repeat.$refNode?.range));
}

function headerOf(loop: ast.For | ast.Parallel): SourceRange {
  const brace = sourceOf(loop.body);
  return { ...sourceOf(loop), endLine: brace.line, endColumn: brace.column + 1 };
}

function lowerCuts(cuts: ast.Cut[], scope: MappingScope): Cut[] {
  const indices = cuts.map((cut) => cut.index);
  rejectRepeats(indices, cuts[0]);
  return scope.problems.each(cuts, (cut) => ({
    index: positionOf('index', cut.index, cut, scope),
    step: cut.step ? evaluateNumber(cut.step, scope, `The step of ${cut.index.$refText}`, positiveWhole) : 1,
  }));
}

function lowerMechanism(node: ast.Call | undefined, kind: 'policy' | 'format', fallback: string, scope: Scope): Call {
  if (!node) return { name: fallback, args: {} };
  const site = callSiteOf(node);
  return lowerCall(site, signatureAt(site, kind), scope);
}

function lowerTime(node: ast.Expression, scope: MappingScope): Formula<TimeLeaf> {
  const leafOf = (part: ast.Expression): Term<TimeLeaf> | undefined => {
    const leaf = timeLeafOf(part, scope);
    return leaf && { formula: { kind: 'leaf', leaf }, dimension: dimensions.plain };
  };
  const timeScope = { ...scope, leafOf, countsCycles: true };
  const { formula, dimension } = lowerExpression(node, timeScope);
  if (!isPlain(dimension)) {
    fail('dimension', `'takes' counts cycles, but ${textOf(node)} is ${describeDimension(dimension)}.`, sourceOf(node));
  }
  if (formula.kind === 'number' && formula.value < 0) {
    fail('value', `A time must be at least 0, but is ${arithmeticOf(node, timeScope)}.`, sourceOf(node));
  }
  return formula;
}

function timeLeafOf(node: ast.Expression, scope: MappingScope): TimeLeaf | undefined {
  if (!ast.isCall(node) && !(ast.isNameUse(node) && node.target.$refText === 'body')) return undefined;
  const site = callSiteOf(node);
  if (!['body', 'nnz', 'extent'].includes(site.name)) return undefined;
  const [operand] = operandsOf(site, signatureAt(site, 'function'));
  if (site.name === 'nnz') return { kind: 'nnz', tensor: productTensor(nameIn(operand, 'a tensor'), operand, scope) };
  if (site.name === 'extent') {
    return { kind: 'extent', index: positionOf('index', nameIn(operand, 'an index'), operand, scope) };
  }
  if (ast.isNameUse(node) && scope.symbols.visible('parameter', node).some(({ name }) => name === 'body')) {
    fail('ambiguous-name', "'body' is ambiguous: it is the time of this block, and also a parameter.", site.source);
  }
  return { kind: 'body' };
}
