import type { AstNode, Reference } from 'langium';
import type * as ast from '../generated/ast.js';
import type { Call, Cut } from '../model/design.js';
import type { SourceRange } from '../model/source.js';
import { fail, sourceIn, sourceOf } from '../problem.js';
import { naturalNumber, positiveWhole } from '../registry/signature.js';
import { callSiteOf, signatureAt } from './arguments.js';
import { lowerCall } from './call.js';
import { lowerFormat } from './keep-format.js';
import { positionOf, productTensor, type MappingScope } from './mapping-scope.js';
import type { Step } from './nest.js';
import { evaluateNumber } from './number.js';
import type { Scope } from './scope.js';
import { lowerVisitFormula } from './visit-formula.js';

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
      return {
        kind: 'takes',
        node,
        time: lowerVisitFormula(node.time, scope, "'takes' counts cycles"),
        source: sourceOf(node),
      };
    case 'Keep': {
      const tiles = problems.each(node.tiles, (tile) => ({
        tensor: productTensor(tile.tensor, tile, scope),
        format: lowerFormat(tile, scope),
      }));
      const memory = positionOf('memory', node.memory, node, scope);
      return { kind: 'keep', node, memory, tiles, source: sourceOf(node) };
    }
    case 'Run':
      return { kind: 'run', node, unit: positionOf('unit', node.unit, node, scope), source: sourceOf(node) };
  }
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
