import { formatList } from '../format.js';
import * as ast from '../generated/ast.js';
import type { Expectation, MappedNetwork, Mapping, ResultLeaf } from '../model/design.js';
import { fail, failUnknown, sourceOf, textOf, type Problems } from '../problem.js';
import { resultFields, type FieldTree } from '../registry/result-fields.js';
import { dimensions, isPlain } from '../registry/units.js';
import { resolve } from '../scoping/resolve.js';
import type { SymbolTable } from '../scoping/symbols.js';
import { commonDimension, lowerExpression } from './expression.js';
import { productTensors } from './nest.js';
import { evaluateNumber } from './number.js';
import type { Scope, Term } from './scope.js';

/** What has a result. */
export type Subject = Mapping | MappedNetwork;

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

function fieldsOf(subject: Subject): FieldTree {
  const memories = subject.architecture.memories.map(({ name }) => name);
  const tensorsOf = ({ workload }: Mapping): string[] =>
    productTensors(workload).map((tensor) => workload.tensors[tensor].name);
  if (!('layers' in subject)) return resultFields(memories, tensorsOf(subject));
  const layers = subject.layers.map(({ name, mapping }): [string, FieldTree] => [
    name,
    resultFields(memories, tensorsOf(mapping)).set('repeats', 'plain'),
  ]);
  const tensors = subject.layers.flatMap(({ mapping }) => tensorsOf(mapping));
  return resultFields(memories, tensors).set('layers', new Map(layers));
}

function lowerField(node: ast.ResultField, subject: Subject): Term<ResultLeaf> {
  const { name, architecture } = subject;
  const { path } = node;
  let field = fieldsOf(subject);
  for (const [position, key] of path.entries()) {
    const owner = [name, ...path.slice(0, position)].join('.');
    const source = sourceOf(node, 'path', position);
    if (typeof field === 'string') fail('result-field', `${owner} is a number, so it has no fields.`, source);
    const message = `${owner} has no '${key}' that an expectation can read.`;
    field = field.get(key) ?? failUnknown(message, key, [...field.keys()], source, 'result-field');
  }

  const source = sourceOf(node);
  if (typeof field !== 'string') {
    const keys = [...field.keys()].map((key) => `.${key}`);
    const choices = keys.length > 12 ? `a field such as ${keys[0]}` : formatList(keys, 'or');
    const advice = keys.length > 0 ? ` Add ${choices}.` : '';
    fail('result-field', `${textOf(node)} is not a number.${advice}`, source);
  }
  const [group, member, figure] = path[0] === 'layers' ? path.slice(2) : path;
  if (group === 'seconds' && architecture.clockHz === undefined) {
    fail('result-field', `${name} has no time in seconds, because ${architecture.name} has no clock.`, source);
  }
  const memory = architecture.memories.find((each) => each.name === member);
  if (figure === 'size_bits' && memory?.sizeBits === undefined) {
    fail('result-field', `${member} is declared without a size.`, source);
  }
  const dimension = dimensions[field];
  const leaf = { mapping: name, path: [...path], source };
  return { formula: { kind: 'leaf', leaf }, dimension, namesItsUnit: !isPlain(dimension) };
}
