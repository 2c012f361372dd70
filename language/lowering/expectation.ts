import * as ast from '../generated/ast.js';
import type { Expectation, ResultLeaf } from '../model/design.js';
import { fail, sourceOf, textOf, type Problems } from '../problem.js';
import { resolve } from '../scoping/resolve.js';
import type { SymbolTable } from '../scoping/symbols.js';
import { commonDimension, lowerExpression } from './expression.js';
import { evaluateNumber } from './number.js';
import { lowerField, type Subject } from './result-field.js';
import type { Scope, Term } from './scope.js';

export function lowerExpectation(
  node: ast.Expectation,
  symbols: SymbolTable,
  subjectOf: (declaration: ast.Costed) => Subject,
  problems: Problems,
): Expectation {
  const constants: Scope = { symbols, parameters: new Map() };
  const leafOf = (part: ast.Expression): Term<ResultLeaf> | undefined => {
    if (ast.isResultField(part)) return lowerField(part, subjectOf(resolve(symbols, 'costed', part.mapping, part)));
    if (!ast.isNameUse(part)) return undefined;
    const { name, $type } = resolve(symbols, 'costed', part.target, part);
    fail(
      'result-field',
      `${name} is a ${$type.toLowerCase()}. Name one of its numbers, such as ${name}.cycles.`,
      sourceOf(part),
    );
  };
  const [actual, expected] = problems.each([node.actual, node.expected], (side) =>
    lowerExpression(side, { ...constants, leafOf, countsCycles: true }),
  );
  commonDimension(actual, expected, 'compare', node.expected);
  return {
    label: node.label,
    actual: actual.formula,
    comparison: node.comparison,
    expected: expected.formula,
    ...(node.tolerance && { tolerance: lowerTolerance(node.tolerance, node.comparison, constants) }),
    source: sourceOf(node),
  };
}

function lowerTolerance(node: ast.Expression, comparison: string, scope: Scope): number {
  const source = sourceOf(node);
  if (comparison !== '==') fail('tolerance', `'within' goes with '==', not with '${comparison}'.`, source);
  const tolerance = evaluateNumber(node, scope, 'A tolerance', { min: 0 });
  // `within 5` would mean 500%, and pass nearly anything.
  if (tolerance >= 1 && !textOf(node).includes('%')) {
    const message = `A tolerance is a share of the expected value. Did you mean ${tolerance}%?`;
    fail('tolerance', message, source, `${tolerance}%`);
  }
  return tolerance;
}
