import type { AstNode, Reference } from 'langium';
import type * as ast from '../generated/ast.js';
import type { Cut, VisitFormula } from '../model/design.js';
import type { SourceRange } from '../model/source.js';
import { fail, keywordOf, sourceIn, sourceOf } from '../problem.js';
import { positiveWhole } from '../registry/signature.js';
import { argumentsFor, signatureAt } from './arguments.js';
import { lowerAmount, lowerDealing } from './dealing.js';
import { standInCuts, standInStep } from './holes.js';
import { lowerFormat } from './keep-format.js';
import { positionOf, productTensor, type MappingScope } from './mapping-scope.js';
import type { Step } from './nest.js';
import { evaluateNumber } from './number.js';
import { lowerVisitFormula } from './visit-formula.js';

export function lowerStatement(
  node: Exclude<ast.Statement, ast.Let | ast.Stage | ast.Overlap>,
  scope: MappingScope,
): Step {
  const { problems } = scope;
  switch (node.$type) {
    case 'For':
      return { kind: 'for', node, cuts: lowerCuts(node, scope), source: headerOf(node) };
    case 'Parallel':
      return {
        kind: 'parallel',
        node,
        cuts: lowerCuts(node, scope),
        ...lowerDealing(node, scope),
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
      const buffers = node.buffers && evaluateNumber(node.buffers, scope, 'The number of buffers', positiveWhole);
      return { kind: 'keep', node, memory, tiles, ...(buffers && { buffers }), source: sourceOf(node) };
    }
    case 'Use':
      return {
        kind: 'use',
        node,
        unit: positionOf('unit', node.unit, node, scope),
        times: lowerTimes(node, scope),
        source: sourceOf(node),
      };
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

function lowerCuts({ cuts, anyCuts }: ast.For | ast.Parallel, scope: MappingScope): Cut[] {
  if (anyCuts) return standInCuts(anyCuts, scope);
  const indices = cuts.map((cut) => cut.index);
  rejectRepeats(indices, cuts[0]);
  return scope.problems.each(cuts, (cut) => ({
    index: positionOf('index', cut.index, cut, scope),
    step: lowerStep(cut, scope),
  }));
}

function lowerStep({ index, step, hole }: ast.Cut, scope: MappingScope): number {
  if (hole) return standInStep(hole, scope);
  return step ? evaluateNumber(step, scope, `The step of ${index.$refText}`, positiveWhole) : 1;
}

function lowerTimes(node: ast.Use, scope: MappingScope): VisitFormula {
  const site = { name: 'use', args: node.args, source: keywordOf(node) };
  const [times] = argumentsFor(site, signatureAt(site, 'clause'));
  return times ? lowerAmount(times, scope, "'use' counts uses") : { kind: 'number', value: 1 };
}
