import { AstUtils } from 'langium';
import * as ast from '../generated/ast.js';
import { keywordOf, sourceOf, type Problems } from '../problem.js';

/** Checks the order of the statements in a block, and in the blocks inside it. */
export function checkBlockStructure(block: ast.Block, problems: Problems): void {
  const { statements, $container: owner } = block;
  const phase = statements.find((node) => ast.isStage(node) || ast.isOverlap(node));
  if (phase) return problems.error('stage', describeStrayPhase(phase), keywordOf(phase));
  const end = statements.findIndex((node) => ast.isFor(node) || ast.isParallel(node) || ast.isRun(node));
  if (end < 0) {
    const source = ast.isMapping(owner) ? sourceOf(owner, 'name') : keywordOf(owner);
    problems.error('block', "This block must end in a loop or in 'run'.", source);
  } else if (end < statements.length - 1) {
    const last = `${ast.isRun(statements[end]) ? "'run'" : 'loop'} on line ${sourceOf(statements[end]).line}`;
    const message = `Nothing can follow the ${last}: a block ends in its one loop or 'run'.`;
    problems.error('block', message, keywordOf(statements[end + 1]));
  }

  let takes: ast.Takes | undefined;
  let skip: ast.ZeroTest | undefined;
  for (const node of statements) {
    if (ast.isFor(node) || ast.isParallel(node)) checkBlockStructure(node.body, problems);
    if (ast.isZeroTest(node) && node.kind === 'skip') skip ??= node;
    if (!ast.isTakes(node)) continue;
    if (takes) {
      const message = `This block already has a 'takes', on line ${sourceOf(takes).line}.`;
      problems.error('takes-placement', message, keywordOf(node));
    } else if (skip) {
      const advice = `Move it above the 'skip' on line ${sourceOf(skip).line}.`;
      const message = `'takes' applies even to a block that is skipped. ${advice}`;
      problems.error('takes-placement', message, keywordOf(node));
    }
    takes ??= node;
  }
}

function describeStrayPhase(phase: ast.Stage | ast.Overlap): string {
  const outer = AstUtils.getContainerOfType(phase.$container, ast.isStage);
  if (outer) return `A stage holds one loop nest. Move this outside stage ${outer.compute.$refText}.`;
  const workload = AstUtils.getContainerOfType(phase, ast.isMapping)?.workload.target.$refText;
  return `${workload} has one 'compute', so its mapping has no stages. Write the loops without this.`;
}
