import { AstUtils, type AstNode } from 'langium';
import * as ast from '../generated/ast.js';
import type { Cut, KeepFormat } from '../model/design.js';
import type { Holes, OpenCut, OpenKeep, OpenLoop, Option, Policy } from '../model/holes.js';
import type { SourceRange } from '../model/source.js';
import { fail, outcomeOf, sourceOf } from '../problem.js';
import { plainFormats } from '../registry/formats.js';
import { policies, policiesWithSlack } from '../registry/policies.js';
import { positiveWhole } from '../registry/signature.js';
import { callSiteOf, signatureAt } from './arguments.js';
import { lowerCall } from './call.js';
import { lowerPolicy } from './dealing.js';
import { lowerFormat } from './keep-format.js';
import { positionOf, type MappingScope } from './mapping-scope.js';
import { isLoop, type Nest, type StepOf } from './nest.js';
import { evaluateNumber } from './number.js';

/** Where each `?` of a mapping stands. */
export function holesIn(mapping: ast.Mapping): SourceRange[] {
  return AstUtils.streamAllContents(mapping.body)
    .flatMap((node): SourceRange[] => {
      if (ast.isChoice(node) || (ast.isCall(node) && node.callee === '?')) return [sourceOf(node)];
      if (ast.isTile(node)) return node.optional ? [sourceOf(node, 'optional')] : [];
      if (!ast.isFor(node) && !ast.isParallel(node)) return [];
      return node.anyOrder ? [sourceOf(node, 'anyOrder')] : [];
    })
    .toArray();
}

/** Open steps stand in at their smallest, so that the checks refuse only what no choice could mend. */
export function standInCuts(hole: ast.Call, scope: MappingScope): Cut[] {
  const step = standInStep(hole, scope);
  return scope.workload.indices.map((_, index) => ({ index, step }));
}

export function standInStep(hole: ast.Call, scope: MappingScope): number {
  return limitsOf(hole, scope).steps?.[0] ?? 1;
}

export function lowerHoles(nest: Nest, count: number, scope: MappingScope): Holes {
  const kept = new Set<number>();
  const keeps = nest.steps.filter((step) => step.kind === 'keep');
  return {
    loops: scope.problems.each(nest.steps.filter(isLoop), (loop) => openLoop(loop, scope)),
    keeps: scope.problems.each(keeps, (keep) => openKeep(keep, kept, scope)),
    count,
  };
}

function openLoop(loop: StepOf<'for' | 'parallel'>, scope: MappingScope): OpenLoop {
  const { node } = loop;
  const first = sourceOf(node.anyCuts ?? node.cuts[0]);
  const cuts = loop.cuts.map(({ index, step }, position): OpenCut => {
    if (node.anyCuts) return { index, ...limitsOf(node.anyCuts, scope), source: first };
    const cut = node.cuts[position];
    const source = sourceOf(cut);
    if (cut.hole) return { index, ...limitsOf(cut.hole, scope), source };
    return { index, fixed: optionOf(step, cut), fewestPieces: 1, mostPieces: Infinity, mostItems: Infinity, source };
  });
  const last = node.anyOrder ? sourceOf(node, 'anyOrder') : (cuts.at(-1)?.source ?? first);
  const choice = loop.kind === 'parallel' ? loop.node.policies : undefined;
  return {
    cuts,
    anyOrder: node.anyCuts !== undefined || node.anyOrder,
    ...(loop.kind === 'parallel' && choice && { policies: policyOptions(loop, choice, scope) }),
    written: { whole: sourceOf(node), cuts: spanning(first, last), ...(choice && { policy: sourceOf(choice) }) },
  };
}

function limitsOf(hole: ast.Call, scope: MappingScope): Omit<OpenCut, 'index' | 'source'> {
  const listed = hole.args.filter(({ key }) => key === undefined);
  const steps = listed.map(({ value }) => evaluateNumber(value, scope, 'A step', positiveWhole));
  const site = { ...callSiteOf(hole), args: hole.args.filter(({ key }) => key !== undefined) };
  const { args } = lowerCall(site, signatureAt(site, 'clause'), scope);
  const { pieces, min_pieces = 1, max_pieces = Infinity, max_items: mostItems = Infinity } = args;
  const [fewestPieces, mostPieces] = [Math.max(min_pieces, pieces ?? 1), Math.min(max_pieces, pieces ?? Infinity)];
  if (fewestPieces > mostPieces) fail('hole', 'No number of pieces is within these bounds.', sourceOf(hole));
  return {
    ...(steps.length > 0 && { steps: [...new Set(steps)].sort((a, b) => a - b) }),
    fewestPieces,
    mostPieces,
    mostItems,
  };
}

function policyOptions(loop: StepOf<'parallel'>, choice: ast.Choice, scope: MappingScope): Option<Policy>[] {
  const pes = loop.axes.reduce((count, axis) => count * scope.architecture.axes[axis].size, 1);
  const names = loop.slack === undefined ? policies.map(({ name }) => name) : policiesWithSlack;
  return optionsOf(choice, names).map((call) => {
    const value = lowerPolicy(call, pes, scope);
    if (!names.includes(value.policy.name)) {
      fail('slack', `'slack' does not go with ${value.policy.name}.`, sourceOf(call));
    }
    return choice.options.length > 0 ? optionOf(value, call) : { value, text: call.callee };
  });
}

/** `kept` has the tensors of the keeps before it. */
function openKeep({ node, tiles }: StepOf<'keep'>, kept: Set<number>, scope: MappingScope): OpenKeep {
  return {
    tiles: node.tiles.map((tile, position) => {
      const tensor = positionOf('tensor', tile.tensor, tile, scope);
      if (tile.optional && !kept.has(tensor)) {
        const message = `The first 'keep' of ${tile.tensor.$refText} is where it lives, so it cannot be left open.`;
        fail('hole', message, sourceOf(tile, 'optional'));
      }
      kept.add(tensor);
      const own = { value: tiles[position].format, text: tile.format ? ` as ${writtenAs(tile.format)}` : '' };
      const formats = tile.formats ? formatOptions(tile, tile.formats, scope) : [own];
      return { tensor, isOptional: tile.optional, formats };
    }),
    written: { whole: sourceOf(node), tiles: spanning(sourceOf(node.tiles[0]), sourceOf(node.tiles.at(-1) ?? node)) },
  };
}

function formatOptions(tile: ast.Tile, choice: ast.Choice, scope: MappingScope): Option<KeepFormat>[] {
  const names = plainFormats.map(({ name }) => name);
  return optionsOf(choice, names).flatMap((format) => {
    const lower = (): KeepFormat => lowerFormat({ ...tile, format }, scope);
    if (choice.options.length > 0) return [{ value: lower(), text: ` as ${writtenAs(format)}` }];
    const outcome = outcomeOf(lower);
    const text = format.callee === 'dense' ? '' : ` as ${format.callee}`;
    return 'value' in outcome ? [{ value: outcome.value, text }] : [];
  });
}

/** Those that are listed, or else each of the built-ins with its defaults. */
function optionsOf(choice: ast.Choice, builtIns: string[]): ast.Call[] {
  if (choice.options.length > 0) return choice.options;
  return builtIns.map((callee) => ({ $type: 'Call', $container: choice, $cstNode: choice.$cstNode, callee, args: [] }));
}

function optionOf<Value>(value: Value, node: AstNode): Option<Value> {
  return { value, text: writtenAs(node) };
}

function writtenAs(node: AstNode): string {
  return node.$cstNode?.text ?? '';
}

function spanning(first: SourceRange, { endLine, endColumn }: SourceRange): SourceRange {
  return { ...first, endLine, endColumn };
}
