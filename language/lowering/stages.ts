import { checkSharedTakes, checkStageIndices } from '../checks/stage-formulas.js';
import {
  checkBandwidths,
  checkPassedTensors,
  checkSharedKeep,
  keepsOf,
  usersOf,
  type StageNest,
} from '../checks/stage-keeps.js';
import { checkStageStructure, isPhase } from '../checks/stage-structure.js';
import * as ast from '../generated/ast.js';
import type { Overlap, Phase, SharedBlock, Stage, StagedMapping, Workload } from '../model/design.js';
import type { SourceRange } from '../model/source.js';
import { usesIndex } from '../model/workload.js';
import { abandon, fail, sourceOf, type Problems } from '../problem.js';
import { naturalNumber } from '../registry/signature.js';
import { blockOf, checkNest, lowerNest, withoutSyntax } from './chain.js';
import type { Compute } from './computes.js';
import type { MappingScope } from './mapping-scope.js';
import { productTensors, type Step, type StepOf } from './nest.js';
import { evaluateNumber } from './number.js';
import { lowerStatement } from './statement.js';

type SharedStep = StepOf<'for' | 'keep'>;

/** What the walk over the shared blocks finds, in the order written. */
interface Found {
  stages: { node: ast.Stage; around: SharedStep[] }[];
  keeps: StepOf<'keep'>[];
}

export function lowerStagedMapping(node: ast.Mapping, computes: Compute[], scope: MappingScope): StagedMapping {
  const { workload, architecture, problems } = scope;
  checkStageStructure(node, computes, problems);
  if (problems.failed) abandon();

  const found: Found = { stages: [], keeps: [] };
  // Around the stages, any tensor of any product has a tile.
  const factors = computes.flatMap(({ output, factors }) => [...factors, output]);
  const body = lowerSharedBlock(node.body, [], { ...scope, workload: { ...workload, factors } }, found);
  const nests = problems.each(found.stages, (stage) => lowerStage(stage, computes, scope));
  if (problems.failed) abandon();

  for (const keep of found.keeps) checkSharedKeep(keep, nests, problems);
  if (!problems.failed) checkPassedTensors(nests, problems);
  for (const phase of body.phases) checkBandwidths(phase, nests, problems);
  if (problems.failed) abandon();
  for (const nest of nests) checkNest(nest, problems);
  dropRepeats(problems);

  const source = sourceOf(node, 'name');
  const stages = nests.map((nest, place): Stage => {
    const written = found.stages[place].node;
    const chain = blockOf({ ...nest, steps: withoutServedKeeps(nest, nests) });
    return {
      name: nest.compute.name,
      mapping: { name: node.name, workload: nest.workload, architecture, body: chain, source },
      unit: nest.run.unit,
      after: written.after.map(({ $refText }) => nests.findIndex(({ compute }) => compute.name === $refText)),
      source: headerOf(written),
    };
  });
  const { name, indices, tensors } = workload;
  return { name: node.name, workload: { name, indices, tensors }, architecture, stages, body, source };
}

function lowerSharedBlock(block: ast.Block, outer: SharedStep[], scope: MappingScope, found: Found): SharedBlock {
  const { problems } = scope;
  const statements = block.statements.filter((node) => ast.isKeep(node) || ast.isTakes(node));
  const steps = problems.each(statements, (node) => lowerStatement(node, scope));
  const keeps = steps.filter((step) => step.kind === 'keep').map((keep) => ({ ...keep, isShared: true }));
  const takes = steps.find((step) => step.kind === 'takes');
  if (takes) checkSharedTakes(takes, problems);
  found.keeps.push(...keeps);

  const around = [...outer, ...keeps];
  const place = (node: ast.Stage): number => found.stages.push({ node, around }) - 1;
  const phases = problems.each(block.statements.filter(isPhase), (node): Phase => {
    if (ast.isStage(node)) return { kind: 'stage', stage: place(node) };
    if (ast.isOverlap(node)) return lowerOverlap(node, node.body.statements.filter(ast.isStage).map(place), scope);
    const loop = lowerStatement(node, scope) as StepOf<'for'>;
    return { ...withoutSyntax(loop), body: lowerSharedBlock(node.body, [...around, loop], scope, found) };
  });
  return { ...(takes && { takes: withoutSyntax(takes) }), keeps: keeps.map(withoutSyntax), phases };
}

function lowerOverlap(node: ast.Overlap, stages: number[], scope: MappingScope): Overlap {
  const slack = node.slack ? evaluateNumber(node.slack, scope, 'The slack', naturalNumber) : 0;
  if (slack > 0) {
    const { statements, $container: owner } = node.$container;
    const takes = statements.find(ast.isTakes);
    const source = sourceOf(node, 'slack');
    if (!ast.isFor(owner) || statements.filter(isPhase).length > 1) {
      const rule = "'slack' lets stages run ahead into later pieces of a 'for'";
      fail('slack', `${rule}, so this 'overlap' must stand directly in one, and hold all its stages.`, source);
    }
    if (takes) {
      const setter = `the 'takes' on line ${sourceOf(takes).line}`;
      fail('slack', `'slack' cannot loosen a 'for' whose time is set by ${setter}.`, source);
    }
  }
  return { kind: 'overlap', stages, slack, source: headerOf(node) };
}

function lowerStage({ node, around }: Found['stages'][number], computes: Compute[], scope: MappingScope): StageNest {
  const compute = computes.find(({ name }) => name === node.compute.$refText) ?? abandon();
  const { name, indices, tensors } = scope.workload;
  const workload: Workload = {
    name,
    indices: indices.map((index, place) => (usesIndex(compute, place) ? index : { ...index, size: 1 })),
    tensors,
    output: compute.output,
    factors: compute.factors,
  };
  const used = productTensors(workload);
  const shared = withTiles(around, (_, tensor) => used.includes(tensor));
  const nest = { ...lowerNest(node.body, sourceOf(node, 'compute'), { ...scope, workload }, shared), compute };
  checkStageIndices(nest, compute, scope.problems);
  return nest;
}

/** A shared tile is filled once, for the first stage that uses it. For the others, nothing lies further out. */
function withoutServedKeeps(nest: StageNest, nests: StageNest[]): Step[] {
  return withTiles(nest.steps, (keep, tensor) => {
    const keeps = keepsOf(nest, tensor);
    return keeps.indexOf(keep) >= keeps.findLastIndex((each) => usersOf(each, tensor, nests)[0] !== nest);
  });
}

function withTiles(steps: Step[], stays: (keep: StepOf<'keep'>, tensor: number) => boolean): Step[] {
  return steps.flatMap((step): Step[] => {
    if (step.kind !== 'keep') return [step];
    const tiles = step.tiles.filter(({ tensor }) => stays(step, tensor));
    return tiles.length > 0 ? [{ ...step, tiles }] : [];
  });
}

/** Each stage under a shared statement finds its faults anew. */
function dropRepeats({ all }: Problems): void {
  const distinct = new Map(all.map((problem) => [JSON.stringify([problem.message, problem.source]), problem]));
  all.splice(0, all.length, ...distinct.values());
}

function headerOf(node: ast.Stage | ast.Overlap): SourceRange {
  const brace = sourceOf(node.body);
  return { ...sourceOf(node), endLine: brace.line, endColumn: brace.column + 1 };
}
