import * as ast from '../generated/ast.js';
import type { ExpectationLeaf, TensorData, TensorDeclaration } from '../model/design.js';
import { mapParts, nodesOf, type Formula } from '../model/formula.js';
import { abandon, fail, failUnknown, Problems, sourceOf, textOf } from '../problem.js';
import { dimensions } from '../registry/units.js';
import type { SymbolTable } from '../scoping/symbols.js';
import { callSiteOf, operandsOf, signatureAt } from './arguments.js';
import { derivedContents } from './defined-tensor.js';
import type { Scalar } from './definition.js';
import { elementOf, placeOf } from './element.js';
import { mappingScope, type Instances, type MappingScope } from './mapping-scope.js';
import { isVisible, readScalar, termOf } from './name.js';
import { variableTerm } from './reduction.js';
import { lowerField, type Subject } from './result-field.js';
import { pathOf, resultIn } from './result-input.js';
import type { FormulaScope, Frame, Scope, Term } from './scope.js';

export type MappingPlace = Instances & { node: ast.Mapping };

/** A subject, and what its mapping, or that of one of its layers, was lowered from. */
export interface Reading {
  subject: Subject;
  placeOf(layer?: string): MappingPlace;
}

export type ResultScope = Scope<ExpectationLeaf> & Required<Pick<Scope<ExpectationLeaf>, 'results'>>;

type Member = { whole: TensorDeclaration } | { scalar: Scalar<never> };

/** What an expectation can read: results, and the tensors and scalars of mappings. */
export function resultScope(symbols: SymbolTable, read: (declaration: ast.Costed) => Reading): ResultScope {
  const scopes = new Map<string, MappingScope>();
  const owners = new Map<TensorData, string>();
  /** The field as if its whole path were written out, which in a function it may not be. */
  const locate = (written: ast.ResultField, scope: Scope<ExpectationLeaf>): [ast.ResultField, Reading] => {
    const { target, path } = pathOf(written, scope);
    return [path === written.path ? written : { ...written, path }, read(target)];
  };

  const memberAt = (node: ast.ResultField, reading: Reading): Member | undefined => {
    const depth = depthOfTensors(node, reading.subject);
    if (depth === undefined) return undefined;
    const place = reading.placeOf(node.path[1]);
    const key = [reading.subject.name, ...node.path.slice(0, depth)].join('.');
    const scope = scopes.get(key) ?? mappingScope(place.node, place, symbols, new Problems());
    scopes.set(key, scope);
    const member = memberOf(node, depth + 1, place.node.body, scope);
    const tensor = 'whole' in member ? member.whole : 'tensor' in member.scalar ? member.scalar.tensor : undefined;
    if (tensor) owners.set(tensor.data, reading.subject.name);
    return member;
  };

  const tensorAt = (node: ast.Expression, scope: Scope<ExpectationLeaf>): TensorDeclaration | undefined => {
    const member =
      ast.isResultField(node) && node.subscripts.length === 0 ? memberAt(...locate(node, scope)) : undefined;
    return member && 'whole' in member ? member.whole : undefined;
  };

  const isSubject = (node: ast.NameUse): boolean =>
    symbols.visible('costed', node).some(({ name }) => name === node.target.$refText) &&
    !isVisible('variable', node, { symbols }) &&
    !isVisible('parameter', node, { symbols });

  const leafOf = (node: ast.Expression, scope: FormulaScope<ExpectationLeaf>): Term<ExpectationLeaf> | undefined => {
    if (ast.isNameUse(node)) {
      const whole = resultIn(node, scope);
      if (typeof whole === 'object') failWithoutField(node, whole.target);
    }
    if (ast.isCall(node) && node.callee === 'nnz' && !node.over) {
      const site = callSiteOf(node);
      const [operand] = operandsOf(site, signatureAt(site, 'function'));
      const message = "Here 'nnz' needs a tensor of a mapping, as in nnz(Main.tensors.W).";
      return nonZerosOf(tensorAt(operand, scope) ?? fail('argument', message, sourceOf(operand)), scope.frame);
    }
    if (!ast.isResultField(node)) return undefined;
    const [field, reading] = locate(node, scope);
    const member = memberAt(field, reading);
    if (member && 'whole' in member) return elementOf(node, member.whole, placeOf(member.whole, scope.frame), scope);
    if (node.subscripts.length > 0) {
      fail('result-field', `${node.path.at(-1)} is not a tensor, so it has no subscripts.`, sourceOf(node));
    }
    return member ? termOf(member.scalar, node, scope) : lowerField(field, reading.subject);
  };

  const ownerOf = (data: TensorData): string | undefined =>
    owners.get(data) ??
    (data.kind === 'derived' ? data.inputs.map((each) => ownerOf(each.data)).find(Boolean) : undefined);

  const settle = (formula: Formula<ExpectationLeaf>, frame: Frame, node: ast.Expression): Formula<ExpectationLeaf> => {
    const kinds = new Set(nodesOf(formula).map(({ kind }) => kind));
    if (!kinds.has('element') && !kinds.has('reduction')) return formula;
    if (!kinds.has('leaf')) {
      const contents = derivedContents([], formula, frame.inputs, node);
      const source = sourceOf(node);
      const mapping =
        ownerOf(contents.data) ?? fail('limit', `${textOf(node)} has too many terms for a constant.`, source);
      return { kind: 'leaf', leaf: { mapping, contents, source } };
    }
    if (formula.kind === 'element') fail('result-field', 'A subscript cannot read a result.', sourceOf(node));
    return mapParts(formula, (part) => settle(part, frame, node));
  };

  return { symbols, parameters: new Map(), leafOf, countsCycles: true, results: { tensorAt, isSubject, settle } };
}

/** Where `tensors` stands in a path such as `layers.first.tensors.W`, if it is such a path. */
function depthOfTensors(node: ast.ResultField, subject: Subject): number | undefined {
  const [first, layer, third] = node.path;
  if (!('layers' in subject)) return first === 'tensors' ? 0 : undefined;
  if (first === 'tensors') {
    const example = `${subject.name}.layers.${subject.layers[0].name}.tensors`;
    fail('result-field', `Each layer has its own tensors. Name one, as in ${example}.`, sourceOf(node, 'path', 0));
  }
  return first === 'layers' && third === 'tensors' && subject.layers.some(({ name }) => name === layer) ? 2 : undefined;
}

function memberOf(node: ast.ResultField, position: number, body: ast.Block, scope: MappingScope): Member {
  const { symbols } = scope;
  const tensors = symbols.visible('tensor', body);
  const scalars = symbols.visible('parameter', body).filter((each) => !ast.isModel(each.$container));
  const owner = [node.mapping.$refText, ...node.path.slice(0, position)].join('.');
  const name = node.path.at(position);
  if (!name) fail('result-field', `${owner} is not a number. Add a name, such as .${tensors[0].name}.`, sourceOf(node));
  if (node.path.length > position + 1) {
    fail('result-field', `${owner}.${name} has no fields.`, sourceOf(node, 'path', position + 1));
  }
  const source = sourceOf(node, 'path', position);
  const tensor = tensors.find((each) => each.name === name);
  const namesakes = scalars.filter((each) => each.name === name);
  const whole = tensor && (scope.declarationOf?.(tensor, node) ?? abandon());
  // A tensor and a scalar can share a name. Subscripts, `dim` and `nnz` ask for the tensor.
  const wantsTensor = node.subscripts.length > 0 || isOperandOf(node, ['dim', 'nnz']);
  if (whole && (wantsTensor || namesakes.length === 0)) return { whole };
  if (namesakes.length > 1 || whole?.shape.length === 0) {
    fail('ambiguous-name', `'${name}' is ambiguous: ${node.mapping.$refText} has two numbers of that name.`, source);
  }
  if (namesakes.length === 1) return { scalar: readScalar(namesakes[0], node, scope) };
  const names = [...tensors, ...scalars].map((each) => each.name);
  failUnknown(`${owner} has no '${name}'.`, name, names, source, 'result-field');
}

function isOperandOf({ $container: argument }: ast.ResultField, callees: string[]): boolean {
  if (!ast.isArgument(argument) || !ast.isCall(argument.$container)) return false;
  return callees.includes(argument.$container.callee) && argument.$containerIndex === 0;
}

function nonZerosOf(tensor: TensorDeclaration, frame: Frame): Term<never> {
  const number = (value: number): Formula<never> => ({ kind: 'number', value });
  const over = tensor.shape.map((size) => ({ variable: frame.variableCount++, size: number(size) }));
  const subscripts = over.map(({ variable }) => variableTerm(variable).formula);
  const left: Formula<never> = { kind: 'element', tensor: placeOf(tensor, frame), subscripts };
  const test: Formula<never> = { kind: 'binary', operator: '!=', left, right: number(0) };
  const formula: Formula<never> = over.length > 0 ? { kind: 'reduction', name: 'sum', over, args: [test] } : test;
  return { formula, dimension: dimensions.plain };
}

function failWithoutField(node: ast.NameUse, target: ast.Costed): never {
  const name = node.target.$refText;
  const kind = ast.isCost(target) ? 'cost' : 'mapping';
  fail('result-field', `${name} is a ${kind}. Name one of its numbers, such as ${name}.cycles.`, sourceOf(node));
}
