import { AstUtils, type AstNode } from 'langium';
import { rejectDuplicateNames, reportDuplicate } from '../checks/duplicate-names.js';
import { formatCount } from '../format.js';
import * as ast from '../generated/ast.js';
import type { Assumption, TensorDeclaration } from '../model/design.js';
import { leavesOf, partsOf, type Formula } from '../model/formula.js';
import { syntaxOf } from '../parser/parser.js';
import { abandon, contains, describeLine, fail, failWith, outcomeOf, rootCauseOf, sourceOf } from '../problem.js';
import { valueOf, type Outcome, type Problems } from '../problem.js';
import { findSignature } from '../registry/index.js';
import type { Dimension } from '../registry/units.js';
import { kindOfLet } from '../scoping/symbols.js';
import { callSiteOf, matchArguments } from './arguments.js';
import { restOn, withAssumptions } from './assumptions.js';
import { derivedContents } from './defined-tensor.js';
import { lowerExpression, lowerUnused } from './expression.js';
import { constantScope } from './function.js';
import { scalarAt } from './name.js';
import { variablesFrom } from './reduction.js';
import { resultIn, type ResultPath } from './result-input.js';
import { newFrame, type Bindings, type FormulaScope, type Scope, type Term, type Value } from './scope.js';
import { evaluateValue, makesData, namesData } from './value.js';

/** A constant, a number that is computed once from tensors, or a formula that reads results. */
export type Scalar<Leaf> = Value | { tensor: TensorDeclaration; dimension: Dimension } | Term<Leaf>;

const maxDepth = 64;
const maxCalls = 2000;
const maxParts = 10_000;

interface Scalars {
  known: Map<ast.Let, Outcome<{ value: Scalar<unknown>; assumptions: Assumption[] }>>;
  started: ast.Let[];
}

/** Each choice of parameters has its own. */
const scalarsByBindings = new WeakMap<Bindings, Scalars>();
const partCounts = new WeakMap<object, number>();

/** Checks definitions whether or not anything uses them. `taken` are the other names that they must not have. */
export function checkDefinitions<Leaf>(
  lets: ast.Let[],
  taken: (ast.Parameter | ast.Index | ast.Let)[],
  scope: Scope<Leaf>,
  problems: Problems,
): void {
  const kindOf = (node: AstNode): string => (ast.isLet(node) ? kindOfLet(node) : 'parameter');
  const nearby = taken.filter((node) => !ast.isModel(node.$container));
  lets.forEach((node, position) => {
    const others = node.ranks ? [] : [...nearby, ...lets.slice(0, position)];
    const first = others.find((other) => other.name === node.name && kindOf(other) === kindOf(node));
    if (first) reportDuplicate(node, first, problems);
    problems.attempt(() => withAssumptions(() => checkDefinition(node, scope)));
  });
}

function checkDefinition<Leaf>(node: ast.Let, scope: Scope<Leaf>): void {
  const { name, inputs } = node;
  if (node.ranks) {
    if (ast.isWorkload(node.$container) || ast.isBlock(node.$container)) return;
    fail('definition', `${name} is a tensor, so it belongs in a workload or a mapping.`, sourceOf(node, 'name'));
  }
  if (node.type) fail('definition', `Only a tensor has a type, and ${name} has no ranks.`, sourceOf(node, 'type'));
  if (!inputs) return void evaluateOnce(node, scope);
  if (findSignature('function', name)) {
    fail('duplicate-name', `'${name}' is a built-in function. Choose another name.`, sourceOf(node, 'name'));
  }
  rejectDuplicateNames(inputs.variables);
  const frame = { ...newFrame(inputs.variables.length), callers: [node] };
  const variables = variablesFrom(0, inputs.variables);
  const resultInputs = new Map(inputs.variables.map((input) => [input, 'unknown' as const]));
  lowerUnused(node.value, { ...scopeOfDefinition(scope), variables, resultInputs, frame });
}

/** A definition means the same wherever it is used, so it sees neither the variables there nor the current tiles. */
function scopeOfDefinition<Leaf>(scope: Scope<Leaf>): Scope<Leaf> {
  const outer = { ...scope, variables: undefined, resultInputs: undefined, frame: undefined };
  return scope.results ? outer : { ...outer, leafOf: undefined, countsCycles: false };
}

export function scalarOf<Leaf>(node: ast.Let, use: ast.Expression, scope: Scope<Leaf>): Scalar<Leaf> {
  const evaluate = (): Scalar<Leaf> => evaluateOnce(node, scope);
  const isCycle = scalarsByBindings.get(scope.parameters)?.started.includes(node);
  return ast.isModel(node.$container) && !isCycle ? blamingUse(node, use, evaluate) : evaluate();
}

function evaluateOnce<Leaf>(node: ast.Let, scope: Scope<Leaf>): Scalar<Leaf> {
  const scalars: Scalars = scalarsByBindings.get(scope.parameters) ?? { known: new Map(), started: [] };
  scalarsByBindings.set(scope.parameters, scalars);
  const { known, started } = scalars;
  let outcome = known.get(node);
  if (!outcome) {
    checkNesting(node, started);
    started.push(node);
    outcome = outcomeOf(() => withAssumptions(() => evaluateScalar(node, scopeOfDefinition(scope))));
    started.pop();
    known.set(node, outcome);
  }
  const { value, assumptions } = valueOf(outcome);
  restOn(assumptions);
  return value as Scalar<Leaf>;
}

function evaluateScalar<Leaf>(node: ast.Let, scope: Scope<Leaf>): Scalar<Leaf> {
  const { name, value } = node;
  if (ast.isNameUse(value) && namesData(value, scope)) return evaluateValue(value, constantScope(scope));
  if (ast.isNameUse(value) && !scope.results?.isSubject(value)) return scalarAt(value, scope);
  const isList = ast.isList(value) || ast.isNumberRow(value);
  if (isList || ast.isTextLiteral(value) || (ast.isCall(value) && makesData(value, scope))) {
    return evaluateValue(value, constantScope(scope));
  }
  const frame = newFrame();
  const term = lowerExpression(value, { ...scope, frame });
  const { formula, dimension } = term;
  if (formula.kind === 'number') return { value: formula.value, dimension };
  checkSize(formula, node, value);
  if (scope.results && leavesOf(formula).length > 0)
    return { ...term, formula: scope.results.settle(formula, frame, value) };
  const contents = derivedContents([], formula, frame.inputs, node);
  return { tensor: { name, ...contents, source: sourceOf(value) }, dimension };
}

/** The formula of a function, with those of the arguments in place of its inputs. */
export function inline<Leaf>(node: ast.Let, call: ast.Call, scope: FormulaScope<Leaf>): Term<Leaf> {
  const { frame } = scope;
  abandonIfBroken(node);
  const inputs = node.inputs?.variables ?? [];
  const site = callSiteOf(call);
  const given = matchArguments(
    site,
    inputs.map(({ name }) => name),
  );
  const variables = new Map<ast.Variable, Term<Leaf>>();
  const resultInputs = new Map<ast.Variable, ResultPath | 'unknown'>();
  for (const input of inputs) {
    const operand =
      given.get(input.name) ?? fail('argument', `${node.name} needs the argument '${input.name}'.`, site.source);
    const result = resultIn(operand, scope);
    if (result) resultInputs.set(input, result);
    if (typeof result !== 'object') variables.set(input, lowerExpression(operand, scope));
  }
  if (++frame.callCount > maxCalls) {
    fail('limit', `A formula can call functions at most ${formatCount(maxCalls)} times.`, site.source);
  }
  checkNesting(node, frame.callers);
  const term = blamingUse(node, call, () => {
    frame.callers.push(node);
    const { countsCycles } = scope;
    const outcome = outcomeOf(() =>
      lowerExpression(node.value, { ...scopeOfDefinition(scope), countsCycles, variables, resultInputs, frame }),
    );
    frame.callers.pop();
    return valueOf(outcome);
  });
  checkSize(term.formula, node, call);
  return term;
}

function checkNesting(node: ast.Let, started: ast.Let[]): void {
  if (started.includes(node)) {
    const others = started.slice(started.indexOf(node) + 1).map(({ name }) => name);
    const route = others.length > 0 ? `, by way of ${others.join(', ')}` : '';
    const advice = node.inputs ? ' A function cannot, but a tensor can read its own earlier elements.' : '';
    fail('definition', `${node.name} depends on itself${route}.${advice}`, sourceOf(node, 'name'));
  }
  if (started.length >= maxDepth)
    fail('limit', `Definitions can be nested at most ${maxDepth} deep.`, sourceOf(node, 'name'));
}

/** Inlining shares the arguments, so a formula can be far larger than the work of making it. */
function checkSize<Leaf>(formula: Formula<Leaf>, { name }: ast.Let, at: ast.Expression): void {
  const countOf = (part: Formula<Leaf>): number => {
    const count = partCounts.get(part) ?? partsOf(part).reduce((sum, each) => sum + countOf(each), 1);
    partCounts.set(part, count);
    return count;
  };
  if (countOf(formula) <= maxParts) return;
  const fault = `Written out, ${name} has more than ${formatCount(maxParts)} parts.`;
  fail('limit', `${fault} Define a tensor for a part that repeats.`, sourceOf(at));
}

/** Moves an error inside a definition to its use, which may be the cause, and may be in another file. */
function blamingUse<T>(node: ast.Let, use: ast.Expression, step: () => T): T {
  abandonIfBroken(node);
  const outcome = outcomeOf(step);
  const cause = 'problem' in outcome ? outcome.problem : undefined;
  if (!cause || !contains(sourceOf(node), cause.source)) return valueOf(outcome);
  const source = sourceOf(use);
  const root = rootCauseOf(cause);
  const message = `${node.name} fails on ${describeLine(root.source, source)}: ${root.message}`;
  failWith({ code: cause.code, message, source, cause });
}

function abandonIfBroken(node: ast.Let): void {
  const { brokenOffsets } = syntaxOf(AstUtils.getDocument(node));
  if (brokenOffsets.has(node.$cstNode?.offset ?? 0)) abandon();
}
