import * as ast from '../generated/ast.js';
import type { Expectation, ExpectationLeaf } from '../model/design.js';
import { fail, sourceOf, textOf, type Problems } from '../problem.js';
import { describeDimension, isPlain } from '../registry/units.js';
import { arithmeticOf, commonDimension, constant, evaluateQuantity, lowerExpression } from './expression.js';
import { constantScope } from './function.js';
import { evaluateNumber } from './number.js';
import type { ResultScope } from './result-scope.js';
import { newFrame, type Scope, type Term } from './scope.js';

export function lowerExpectation(node: ast.Expectation, scope: ResultScope, problems: Problems): Expectation {
  const [actual, expected] = problems.each([node.actual, node.expected], (side) => {
    const frame = newFrame();
    const term = lowerExpression(side, { ...scope, frame });
    return { ...term, formula: scope.results.settle(term.formula, frame, side) };
  });
  const dimension = commonDimension(actual, expected, 'compare', node.expected);
  const { label, comparison, tolerance, absolute, cause } = node;
  if (tolerance && comparison !== '==') {
    fail('tolerance', `'within' goes with '==', not with '${comparison}'.`, sourceOf(tolerance));
  }
  if (cause?.trim() === '') fail('value', "After 'differs', give the likely cause.", sourceOf(node, 'cause'));
  const compared = { ...actual, dimension, namesItsUnit: actual.namesItsUnit || expected.namesItsUnit };
  return {
    label,
    actual: actual.formula,
    comparison,
    expected: expected.formula,
    ...(tolerance && {
      tolerance: absolute ? lowerMargin(tolerance, compared, scope) : lowerTolerance(tolerance, constantScope(scope)),
    }),
    ...(absolute && { isAbsolute: true }),
    ...(cause && { differs: cause }),
    source: sourceOf(node),
  };
}

function lowerMargin(node: ast.Expression, compared: Term<ExpectationLeaf>, scope: ResultScope): number {
  const margin = evaluateQuantity(node, scope);
  commonDimension(compared, constant(margin), 'compare', node);
  if (ast.isNumberLiteral(node) && node.unit === '%' && !isPlain(compared.dimension)) {
    const fault = `${textOf(node)} is not ${describeDimension(compared.dimension)}.`;
    fail('tolerance', `${fault} For a share, leave out 'absolute'.`, sourceOf(node));
  }
  if (margin.value >= 0) return margin.value;
  fail('value', `A tolerance must be at least 0, but is ${arithmeticOf(node, scope)}.`, sourceOf(node));
}

function lowerTolerance(node: ast.Expression, scope: Scope): number {
  const source = sourceOf(node);
  const tolerance = evaluateNumber(node, scope, 'A tolerance', { min: 0 });
  // `within 5` would mean 500%, and pass nearly anything.
  if (tolerance >= 1 && !textOf(node).includes('%')) {
    const message = `A tolerance is a share of the expected value. Did you mean ${tolerance}%?`;
    fail('tolerance', message, source, `${tolerance}%`);
  }
  return tolerance;
}
