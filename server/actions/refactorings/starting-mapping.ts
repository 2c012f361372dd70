import { AstUtils, type AstNode } from 'langium';
import * as ast from '../../../language/generated/ast.js';
import type { AnyMapping } from '../../../language/model/design.js';
import { partsOf } from '../../../language/scoping/symbols.js';
import type { Drafts } from '../drafts.js';
import { indentUnitOf, lineBreakOf } from '../edits/lines.js';
import { appendTo } from '../edits/statements.js';
import { fileTextOf, insert, rewrite, type Options, type Rewrite } from '../rewrite.js';
import { isWhole, statementsOf, workloadOf } from '../syntax.js';
import { plannedBody } from './starting-nest.js';

/** Adds a mapping at the end of the document. */
export function createMapping(workload: ast.Workload, architecture: ast.Architecture, drafts: Drafts): Options {
  const root = drafts.document.parseResult.value;
  const text = fileTextOf(root);
  const name = freshName(`${workload.name}On${architecture.name}`, root, drafts);
  const withBody = (lines: string[]): Rewrite => {
    const header = `mapping ${name}: ${workload.name} on ${architecture.name} {`;
    const all = ['', header, ...lines.map((line) => indentUnitOf(text) + line), '}', ''];
    const added = (text.endsWith('\n') ? all : ['', ...all]).join(lineBreakOf(text));
    return rewrite(`Create a mapping of ${workload.name} on ${architecture.name}`, root, [insert(text.length, added)]);
  };
  const serial = withBody(serialBody(workload, partsOf(architecture).filter(ast.isUnit)));
  const lowered = drafts.after(serial).design.mappings.find((mapping) => mapping.name === name);
  return lowered ? [withBody(bodyOf(lowered, workload.computes, indentUnitOf(text)))] : [];
}

/** The lines for a mapping that has none yet, if its workload and architecture are sound. */
export function startingBody(node: ast.Mapping, drafts: Drafts): string[] | undefined {
  const workload = workloadOf(node, drafts.symbols);
  return workload && isWhole(workload) ? linesFor(node, workload, workload.computes, drafts) : undefined;
}

/** A stage for each `compute` that has none yet. */
export function missingStages(node: ast.Mapping, drafts: Drafts): string[] | undefined {
  const workload = workloadOf(node, drafts.symbols);
  if (!workload || !isWhole(workload) || workload.computes.length < 2) return undefined;
  const stages = statementsOf(node).filter(ast.isStage);
  const missing = workload.computes.filter(({ name }) => !stages.some(({ compute }) => compute.$refText === name));
  return missing.length > 0 ? linesFor(node, workload, missing, drafts) : undefined;
}

function linesFor(
  node: ast.Mapping,
  workload: ast.Workload,
  computes: ast.Compute[],
  drafts: Drafts,
): string[] | undefined {
  const serial = serialBody(workload, drafts.symbols.visible('unit', node.body), computes);
  const { mappings } = drafts.after(rewrite('', node, [appendTo(node.body, serial)])).design;
  const lowered = mappings.find(({ name }) => name === node.name);
  return lowered && bodyOf(lowered, computes, indentUnitOf(fileTextOf(node)));
}

/** `wanted`, or that with the first number that makes it new among the mappings and costs. */
export function freshName(wanted: string, place: AstNode, drafts: Drafts): string {
  const taken = new Set(drafts.symbols.visible('costed', place).map(({ name }) => name));
  let name = wanted;
  for (let number = 2; taken.has(name); number++) name = `${wanted}${number}`;
  return name;
}

/** Always legal, so compiling it tells the sizes. */
function serialBody(workload: ast.Workload, units: ast.Unit[], computes = workload.computes): string[] {
  const run = `run ${units.at(0)?.name ?? ''}`;
  const nestOver = (indices: string[]): string => (indices.length > 0 ? `for ${indices.join(', ')} { ${run} }` : run);
  if (workload.computes.length < 2) return [nestOver(workload.indices.map(({ name }) => name))];
  return computes.map((compute) => `stage ${compute.name ?? ''} { ${nestOver(indicesOf(compute))} }`);
}

/** Those that its subscripts name. */
function indicesOf(compute: ast.Compute): string[] {
  const uses = AstUtils.streamAst(compute).filter(ast.isNameUse);
  const named = uses.map(({ target }) => target.$refText).toSet();
  return compute.$container.indices.map(({ name }) => name).filter((name) => named.has(name));
}

function bodyOf(lowered: AnyMapping, computes: ast.Compute[], indent: string): string[] {
  const { indices } = lowered.workload;
  if (!('stages' in lowered)) return plannedBody(lowered, [...indices.keys()], indent);
  return lowered.stages.flatMap(({ name, mapping }) => {
    const compute = computes.find((each) => each.name === name);
    if (!compute) return [];
    const own = indicesOf(compute).map((index) => indices.findIndex((each) => each.name === index));
    return [`stage ${name} {`, ...plannedBody(mapping, own, indent).map((line) => indent + line), '}'];
  });
}
