import * as ast from '../../../language/generated/ast.js';
import { axesOf, removeSlack } from '../edits/loops.js';
import { appendTo, moveBefore, wrapFrom } from '../edits/statements.js';
import { missingStages, startingBody } from '../refactorings/starting-mapping.js';
import { replace, rewrite } from '../rewrite.js';
import { freeAxesOf, isLoop, isOwner, isStatement, mappingOf, nameLoop, quote, type Statement } from '../syntax.js';
import type { Fix } from './fix.js';

/** A test just above `run` may be meant for each product or for the whole tile, so both are offered. */
export const addLoops: Fix = ({ source, openIndices }, drafts) => {
  const run = drafts.nodeAt(source, ast.isRun);
  if (!run || !openIndices) return [];
  const header = `for ${openIndices.join(', ')}`;
  const statements = run.$container.statements.filter(isStatement);
  const first = statements[statements.findLastIndex((node) => node !== run && !ast.isZeroTest(node)) + 1];
  const around = (what: string, start: Statement): ReturnType<Fix> => [
    [rewrite(`Add \`${header}\` around ${what}`, run, wrapFrom(start, header))],
  ];
  return [...around('`run`', run), ...(ast.isZeroTest(first) ? around(`\`${first.kind}\` and \`run\``, first) : [])];
};

export const endBlock: Fix = ({ source }, drafts) => {
  const statement = drafts.nodeAt(source, isStatement);
  const endOf = ({ statements }: ast.Block): ast.Statement | undefined =>
    statements.find((node) => isOwner(node) || ast.isRun(node));
  const end = statement && endOf(statement.$container);
  if (statement && end && end !== statement && !isOwner(statement)) {
    if (ast.isRun(statement)) return [];
    const title = `Move ${quote(statement)} above ${isLoop(end) ? nameLoop(end) : `\`${end.$type.toLowerCase()}\``}`;
    return [[rewrite(title, statement, moveBefore(statement, end))]];
  }
  const block = isOwner(statement) ? statement.body : drafts.nodeAt(source, ast.isMapping)?.body;
  if (!block || endOf(block)) return [];
  const body = !statement && block.statements.length === 0 ? startingBody(mappingOf(block), drafts) : undefined;
  if (body) return [[rewrite('Fill in a starting loop nest', block, [appendTo(block, body)])]];
  return drafts.symbols
    .visible('unit', block)
    .map(({ name }) => [rewrite(`Add \`run ${name}\``, block, [appendTo(block, [`run ${name}`])])]);
};

export const addStages: Fix = ({ source }, drafts) => {
  const node = drafts.nodeAt(source, ast.isMapping);
  const lines = node && missingStages(node, drafts);
  return node && lines ? [[rewrite('Add the missing stages', node, [appendTo(node.body, lines)])]] : [];
};

export const moveTakes: Fix = ({ source }, drafts) => {
  const takes = drafts.nodeAt(source, ast.isTakes);
  const { statements = [] } = takes?.$container ?? {};
  const skip = statements.find((node) => ast.isZeroTest(node) && node.kind === 'skip');
  if (!takes || !skip || statements.find(ast.isTakes) !== takes) return [];
  return [[rewrite('Move `takes` above `skip`', takes, moveBefore(takes, skip))]];
};

export const dropSlack: Fix = ({ source }, drafts) => {
  const loop = drafts.nodeAt(source, ast.isParallel);
  return loop ? [[rewrite('Remove `slack`', loop, removeSlack(loop))]] : [];
};

export const useFreeAxis: Fix = ({ source }, drafts) => {
  const loop = drafts.nodeAt(source, ast.isParallel);
  const axes = loop ? axesOf(loop) : [];
  const axis = axes.find(
    ({ range: { start } }) => start.line + 1 === source.line && start.character + 1 === source.column,
  );
  if (!loop || !axis) return [];
  return freeAxesOf(loop, drafts.symbols).map((name) => [
    rewrite(`Use the free axis \`${name}\``, loop, [replace(axis, name)]),
  ]);
};
