import { formatList } from '../format.js';
import * as ast from '../generated/ast.js';
import type { Expectation, Mapping, ResultLeaf } from '../model/design.js';
import { fail, failUnknown, sourceOf, textOf, type Problems } from '../problem.js';
import { resultFields } from '../registry/result-fields.js';
import { dimensions, isPlain } from '../registry/units.js';
import { resolve } from '../scoping/resolve.js';
import type { SymbolTable } from '../scoping/symbols.js';
import { commonDimension, lowerExpression } from './expression.js';
import { productTensors } from './nest.js';
import { evaluateNumber } from './number.js';
import type { Scope, Term } from './scope.js';

export function lowerExpectation(
  node: ast.Expectation,
  symbols: SymbolTable,
  mappingOf: (mapping: ast.Mapping) => Mapping,
  problems: Problems,
): Expectation {
  const constants: Scope = { symbols, parameters: new Map() };
  const leafOf = (part: ast.Expression): Term<ResultLeaf> | undefined => {
    if (ast.isResultField(part)) return lowerField(part, mappingOf(resolve(symbols, 'mapping', part.mapping, part)));
    if (!ast.isNameUse(part)) return undefined;
    const { name } = resolve(symbols, 'mapping', part.target, part);
    fail('result-field', `${name} is a mapping. Name one of its numbers, such as ${name}.cycles.`, sourceOf(part));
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

function lowerField(node: ast.ResultField, { name, workload, architecture }: Mapping): Term<ResultLeaf> {
  const { path } = node;
  let field = resultFields(
    architecture.memories.map((memory) => memory.name),
    productTensors(workload).map((tensor) => workload.tensors[tensor].name),
  );
  for (const [position, key] of path.entries()) {
    const owner = [name, ...path.slice(0, position)].join('.');
    const source = sourceOf(node, 'path', position);
    if (typeof field === 'string') fail('result-field', `${owner} is a number, so it has no fields.`, source);
    const message = `${owner} has no '${key}' that an expectation can read.`;
    field = field.get(key) ?? failUnknown(message, key, [...field.keys()], source, 'result-field');
  }

  const source = sourceOf(node);
  if (typeof field !== 'string') {
    const advice =
      field.size > 0
        ? ` Add ${formatList(
            [...field.keys()].map((key) => `.${key}`),
            'or',
          )}.`
        : '';
    fail('result-field', `${textOf(node)} is not a number.${advice}`, source);
  }
  if (path[0] === 'seconds' && architecture.clockHz === undefined) {
    fail('result-field', `${name} has no time in seconds, because ${architecture.name} has no clock.`, source);
  }
  const memory = architecture.memories.find((each) => each.name === path[1]);
  if (path[2] === 'size_bits' && memory?.sizeBits === undefined) {
    fail('result-field', `${path[1]} is declared without a size.`, source);
  }
  const dimension = dimensions[field];
  const leaf = { mapping: name, path: [...path], source };
  return { formula: { kind: 'leaf', leaf }, dimension, namesItsUnit: !isPlain(dimension) };
}
