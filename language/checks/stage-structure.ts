import { AstUtils } from 'langium';
import { formatList } from '../format.js';
import * as ast from '../generated/ast.js';
import type { Compute } from '../lowering/computes.js';
import { fail, failUnknown, keywordOf, sourceOf, type Problems } from '../problem.js';
import { checkBlockStructure } from './block-structure.js';

export function isPhase(node: ast.Statement): node is ast.Stage | ast.Overlap | ast.For {
  return ast.isStage(node) || ast.isOverlap(node) || ast.isFor(node);
}

/** Checks what stands where in a mapping of several products, and that each has its one stage, in a possible order. */
export function checkStageStructure(node: ast.Mapping, computes: Compute[], problems: Problems): void {
  const stages = AstUtils.streamAllContents(node.body).filter(ast.isStage).toArray();
  const needStages = (names: string[]): never => {
    const have = `${node.workload.target.$refText} has several products, and each needs a stage`;
    fail('stage', `${have}. Add ${formatList(names.map((name) => `'stage ${name} { }'`))}.`, sourceOf(node, 'name'));
  };
  const names = computes.map(({ name }) => name);
  if (stages.length === 0) needStages(names);
  checkSharedBlock(node.body, problems);

  const written = stages.map(({ compute }) => compute.$refText);
  problems.each(stages, (stage, place) => {
    const [name, source] = [written[place], sourceOf(stage, 'compute')];
    if (!names.includes(name)) failUnknown(`Unknown product '${name}'.`, name, names, source);
    const first = stages[written.indexOf(name)];
    if (first !== stage) fail('stage', `${name} already has its stage, on line ${sourceOf(first).line}.`, source);
    checkAfter(stage, names);
  });
  const missing = names.filter((name) => !written.includes(name));
  if (missing.length > 0) needStages(missing);

  stages.forEach((stage, place) => {
    const { factors } = computes[names.indexOf(written[place])];
    const writer = computes.find(
      ({ name, output }) => written.indexOf(name) > place && factors.some(({ tensor }) => tensor === output.tensor),
    );
    if (!writer) return;
    const message = `${written[place]} reads the output of ${writer.name}, so its stage must come after that one.`;
    problems.error('stage', message, sourceOf(stage, 'compute'));
  });
}

function checkSharedBlock({ statements, $container: owner }: ast.Block, problems: Problems): void {
  const firstPhase = statements.find(isPhase);
  let takes: ast.Takes | undefined;
  for (const node of statements) {
    const report = (message: string): void => problems.error('stage', message, keywordOf(node));
    if (ast.isStage(node)) checkBlockStructure(node.body, problems);
    else if (ast.isOverlap(node)) checkOverlap(node, problems);
    else if (ast.isFor(node)) checkSharedBlock(node.body, problems);
    else if (!ast.isKeep(node) && !ast.isTakes(node) && !ast.isLet(node)) {
      report(`Only 'for', 'keep', 'takes' and 'let' can stand around stages. Move this inside a stage.`);
    } else if (firstPhase && statements.indexOf(firstPhase) < statements.indexOf(node)) {
      report(`A block ends in its stages. Move this above line ${sourceOf(firstPhase).line}, or inside a stage.`);
    } else if (ast.isTakes(node)) {
      const message = takes && `This block already has a 'takes', on line ${sourceOf(takes).line}.`;
      if (message) problems.error('takes-placement', message, keywordOf(node));
      takes ??= node;
    }
  }
  if (firstPhase || statements.some((node) => ast.isParallel(node) || ast.isRun(node))) return;
  problems.error('stage', "This block must end in a 'stage', an 'overlap' or a 'for' around them.", keywordOf(owner));
}

function checkOverlap(node: ast.Overlap, problems: Problems): void {
  const { statements } = node.body;
  if (statements.length === 0) problems.error('stage', "An 'overlap' needs stages to run at once.", keywordOf(node));
  for (const inner of statements) {
    if (ast.isStage(inner)) checkBlockStructure(inner.body, problems);
    else {
      const message = "An 'overlap' holds stages only. Move this outside it, or inside a stage.";
      problems.error('stage', message, keywordOf(inner));
    }
  }
}

function checkAfter(stage: ast.Stage, names: string[]): void {
  const { statements, $container: owner } = stage.$container;
  const earlier = statements.slice(0, statements.indexOf(stage)).filter(ast.isStage);
  stage.after.forEach(({ $refText: name }, position) => {
    const source = sourceOf(stage, 'after', position);
    if (!names.includes(name)) failUnknown(`Unknown product '${name}'.`, name, names, source);
    if (!ast.isOverlap(owner)) {
      fail('stage', "'after' belongs in an 'overlap'. Outside one, a stage waits for all that come before it.", source);
    }
    if (earlier.some(({ compute }) => compute.$refText === name)) return;
    fail('stage', `'after' names an earlier stage of the same 'overlap', and ${name} is not one.`, source);
  });
}
