import { AstUtils } from 'langium';
import { rejectDuplicateNames } from '../checks/duplicate-names.js';
import * as ast from '../generated/ast.js';
import { evaluateFormula, mapParts, nodesOf, tensorsOf } from '../model/formula.js';
import type { Formula, Reduction, ReductionName } from '../model/formula.js';
import { abandon, fail, outcomeOf, sourceOf } from '../problem.js';
import { dimensions } from '../registry/units.js';
import { isClosed, lowerExpression, lowerPlain } from './expression.js';
import type { FormulaScope, Frame, Scope, Term } from './scope.js';

/** Points times parts of the formula. Lowering runs at each keystroke, so longer reductions are left to the run. */
const maxFoldedSteps = 200_000;

export function variableTerm(variable: number): Term<never> {
  return { formula: { kind: 'variable', variable }, dimension: dimensions.plain };
}

/** Numbers some variables in order. */
export function variablesFrom<Node>(first: number, nodes: Node[]): Map<Node, Term<never>> {
  return new Map(nodes.map((node, position) => [node, variableTerm(first + position)]));
}

export function lowerReduction<Leaf>(node: ast.Call, outer: FormulaScope<Leaf>): Term<Leaf> {
  const name = node.callee as ReductionName;
  const orders = name === 'rank' || name === 'nth';
  const clause = checkedClause(node, orders);
  const variables = new Map(outer.variables);
  const scope = { ...outer, variables };
  const over = clause.variables.map((variable) => {
    const range = rangeOf(variable, scope);
    variables.set(variable, variableTerm(range.variable));
    return range;
  });
  const subject = orders ? [lowerPlain(node.args[0].value, outer, `The first argument of ${name}`)] : [];
  const terms = node.args.slice(subject.length).map(({ value }) => lowerExpression(value, scope));
  const where = clause.condition && lowerExpression(clause.condition, scope).formula;
  const args = [...subject, ...terms.map(({ formula }) => formula)];
  const formula: Formula<Leaf> = { kind: 'reduction', name, over, args, ...(where && { where }) };
  if (scope.results && nodesOf(formula).some(({ kind }) => kind === 'leaf')) {
    fail('result-field', `A result cannot be read under ${name}(... for ...). Move it outside.`, sourceOf(node));
  }
  const dimension = ['sum', 'min', 'max'].includes(name) ? terms[0].dimension : dimensions.plain;
  return { formula: folded(formula, scope.frame), dimension };
}

function checkedClause(node: ast.Call, orders: boolean): ast.Over {
  const { callee, args, over } = node;
  const example = orders ? `${callee}(0, W[i] for i < 4)` : `${callee}(W[i] for i < 4)`;
  const named = args.find(({ key }) => key);
  if (named) fail('argument', `The arguments of ${callee} have no names.`, sourceOf(named, 'key'));
  if (!over) fail('argument', `${callee} needs 'for' and a variable, as in ${example}.`, sourceOf(node));
  if (orders ? args.length < 2 : args.length > 1) {
    const needs = orders ? `${callee === 'rank' ? 'a value' : 'a place'} and at least one key` : 'one term';
    fail('argument', `With 'for', ${callee} takes ${needs}, as in ${example}.`, sourceOf(node));
  }
  if (orders && over.variables.length > 1) {
    fail('argument', `${callee} orders the values of one variable.`, sourceOf(over.variables[1]));
  }
  rejectDuplicateNames(over.variables);
  return over;
}

function rangeOf<Leaf>(node: ast.Variable, scope: FormulaScope<Leaf>): Reduction<Leaf>['over'][number] {
  const { frame } = scope;
  if (node.size) {
    const size = lowerPlain(node.size, scope, `The size of ${node.name}`);
    return { variable: frame.variableCount++, size };
  }
  const index = indexNamed(node, scope);
  const current = scope.variables?.get(index)?.formula;
  if (current?.kind === 'variable' && !AstUtils.hasContainerOfType(node, ast.isAccess)) {
    return { variable: current.variable };
  }
  return { variable: frame.variableCount++, size: { kind: 'number', value: boundOf(node, scope) } };
}

/** The declared size of the index that a variable without a size is named after. */
export function boundOf<Leaf>(node: ast.Variable, scope: Scope<Leaf>): number {
  return scope.sizeOf?.(indexNamed(node, scope), node) ?? failWithoutSize(node);
}

function indexNamed<Leaf>(node: ast.Variable, { symbols }: Scope<Leaf>): ast.Index {
  return symbols.visible('index', node).find(({ name }) => name === node.name) ?? failWithoutSize(node);
}

function failWithoutSize(node: ast.Variable): never {
  const { name } = node;
  fail('definition', `${name} is no index here, so it needs a size, such as ${name} < 4.`, sourceOf(node));
}

function folded<Leaf>(formula: Formula<Leaf>, frame: Frame): Formula<Leaf> {
  if (tensorsOf(formula).length > 0 || !isClosed(formula)) return formula;
  // Sizes can depend on variables, so each is read through an element that counts it.
  const metered = (part: Formula<Leaf>): Formula<Leaf> => {
    const inner = mapParts(part, metered);
    if (inner.kind !== 'reduction') return inner;
    const over = inner.over.map(({ variable, size = abandon() }) => ({
      variable,
      size: { kind: 'element', tensor: 0, subscripts: [{ kind: 'call', name: 'ceil', args: [size] }] } as Formula<Leaf>,
    }));
    return { ...inner, over };
  };
  const parts = nodesOf(formula).length;
  const elementOf = (_: number, [size]: number[]): number =>
    (frame.foldedSteps += Math.max(size, 1) * parts) <= maxFoldedSteps ? size : abandon();
  const outcome = outcomeOf(() => evaluateFormula(metered(formula), abandon, { variables: [], elementOf }));
  return 'value' in outcome ? { kind: 'number', value: outcome.value } : formula;
}
