import { AstUtils } from 'langium';
import { formatCount } from '../format.js';
import * as ast from '../generated/ast.js';
import type { TensorContents, TensorDeclaration } from '../model/design.js';
import { fail, sourceOf, textOf } from '../problem.js';
import { load } from '../registry/generators.js';
import { computed, permute, reshape } from '../registry/transforms.js';
import type { TensorFiles } from '../tensor-files.js';
import { resolvePath, unsavedFileMessage } from '../workspace/paths.js';
import { argumentsFor, callSiteOf, operandsOf, signatureAt, type CallSite } from './arguments.js';
import { lowerComputed } from './computed.js';
import { isValueTransform, lowerGenerator, lowerValueTransform } from './data-call.js';
import { formatValue } from './expression.js';
import type { Scope } from './scope.js';
import { formatShape, lowerList, lowerOrder } from './tensor-list.js';
import { evaluateValue, makesData, textIn } from './value.js';

export interface TensorScope extends Scope {
  files: TensorFiles;
  declarationOf(tensor: ast.Data, use: ast.Expression): TensorDeclaration;
  /** Names the draws of generators, if the tensor's name alone does not. */
  stream?: string;
  /** That of the workload, while the data of a parameter is lowered in its own. */
  home?: TensorScope;
}

export interface LoweredData extends TensorContents {
  /** Names it in an error. */
  origin: string;
  /** Where it is written, which for a parameter is not where it is used. */
  expression: ast.Expression;
  /** It is an earlier tensor, as it stands. */
  isCopy?: boolean;
}

/** Data has a shape of its own, except for a generator or a `reshape`, which take the `wanted` one. */
export function lowerData(
  tensor: ast.Tensor,
  expression: ast.Expression,
  wanted: number[] | undefined,
  scope: TensorScope,
): LoweredData {
  if (ast.isNameUse(expression)) {
    const isInTensor = AstUtils.hasContainerOfType(expression, ast.isTensor);
    const original = scope.symbols.visible('tensor', tensor).find(({ name }) => name === expression.target.$refText);
    if (original && isInTensor) return lowerCopy(tensor, expression, original, scope);
    if (isParameter(expression, scope)) return lowerParameter(tensor, expression, wanted, scope);
  }
  if (ast.isNameUse(expression) || (ast.isCall(expression) && makesData(expression, scope))) {
    return { ...lowerBuiltIn(tensor, expression, wanted, scope), expression };
  }
  if (ast.isTextLiteral(expression)) {
    const call = `load(${expression.$cstNode?.text})`;
    fail('value', `To read a file, write load(${textOf(expression)}).`, sourceOf(expression), call);
  }
  return lowerElements(expression, scope);
}

export function failWithoutShape(tensor: ast.Tensor): never {
  const message = `${tensor.name} needs a shape, such as ${tensor.name}[4, 4], or ${tensor.name}[] for a scalar.`;
  fail('shape', message, sourceOf(tensor, 'name'));
}

export type Made = Omit<LoweredData, 'expression'>;

function isParameter(use: ast.NameUse, { symbols }: Scope): boolean {
  return symbols.visible('parameter', use).some(({ name }) => name === use.target.$refText);
}

function lowerParameter(
  tensor: ast.Tensor,
  use: ast.NameUse,
  wanted: number[] | undefined,
  scope: TensorScope,
): LoweredData {
  const value = evaluateValue(use, scope);
  if ('data' in value) {
    const { files, declarationOf, stream, home = scope } = scope;
    return lowerData(tensor, value.data, wanted, { ...value.scope, files, declarationOf, stream, home });
  }
  if ('literal' in value || wanted?.some((size) => size > 1)) {
    const example = 'literal' in value ? `load(${formatValue(value)})` : 'uniform(density: 30%)';
    const message = `${tensor.name} needs data, such as ${example}, but ${textOf(use)} is ${formatValue(value)}.`;
    fail('value', message, sourceOf(use));
  }
  return lowerElements(use, scope);
}

function lowerElements(expression: ast.Expression, scope: Scope): LoweredData {
  const { shape, values } = lowerList(expression, scope);
  const origin = shape.length > 0 ? 'the list' : 'a single number';
  return { shape, data: { kind: 'list', values }, origin, expression };
}

function isBefore(first: ast.Data, second: ast.Data): boolean {
  return (first.$cstNode?.offset ?? 0) < (second.$cstNode?.offset ?? 0);
}

function lowerCopy(tensor: ast.Tensor, use: ast.NameUse, original: ast.Data, scope: TensorScope): LoweredData {
  if (!isBefore(original, tensor)) {
    fail('unknown-name', `${tensor.name} can only take the data of a tensor declared before it.`, sourceOf(use));
  }
  const { shape, data } = scope.declarationOf(original, use);
  return { shape, data, origin: original.name, expression: use, isCopy: true };
}

function lowerBuiltIn(
  tensor: ast.Tensor,
  call: ast.Call | ast.NameUse,
  wanted: number[] | undefined,
  scope: TensorScope,
): Made {
  const site = callSiteOf(call);
  const earlier = scope.symbols.visible('tensor', tensor).filter((other) => isBefore(other, tensor));
  const signature = signatureAt(site, 'generator', ast.isNameUse(call) ? earlier.map(({ name }) => name) : []);
  if (signature === load) return lowerLoad(site, scope);
  if (signature === permute) return lowerPermute(tensor, site, wanted, scope);
  if (isValueTransform(signature)) return lowerValueTransform(tensor, site, signature, wanted, scope);
  if (!wanted && !tensor.shape) failWithoutShape(tensor);
  if (!wanted) {
    const message = `${site.name} has no shape of its own, and nothing here gives it one. Give it a tensor of its own.`;
    fail('shape', message, site.source);
  }
  if (signature === computed) return { ...lowerComputed(tensor, site, scope.home ?? scope), origin: site.name };
  if (signature === reshape) return lowerReshape(tensor, site, wanted, scope);
  return lowerGenerator(tensor, site, signature, wanted, scope);
}

function lowerLoad(site: CallSite, scope: TensorScope): Made {
  const [pathArgument] = operandsOf(site, load);
  const [, keyArgument] = argumentsFor(site, load);
  const literal = textIn(pathArgument, scope);
  const key = keyArgument && textIn(keyArgument, scope).value;
  const path = resolvePath(literal.value, literal)?.fsPath;
  if (path === undefined) fail('tensor-file', unsavedFileMessage, sourceOf(pathArgument));

  const found = scope.files.shapeOf(path, key);
  if ('error' in found) {
    const blamesKey = keyArgument && key && [`"${key}"`, `'${key}'`].some((quoted) => found.error.includes(quoted));
    fail('tensor-file', found.error, sourceOf(blamesKey ? keyArgument : pathArgument));
  }
  const { shape } = found;
  if (shape.includes(0)) {
    const message = `${textOf(literal)} has shape ${formatShape(shape)}, so it holds no elements.`;
    fail('tensor-file', message, sourceOf(pathArgument));
  }
  return { shape, data: { kind: 'file', path, ...(key !== undefined && { key }) }, origin: textOf(literal) };
}

function lowerReshape(tensor: ast.Tensor, site: CallSite, wanted: number[], scope: TensorScope): Made {
  const [operand] = operandsOf(site, reshape);
  const { shape, data, origin } = lowerData(tensor, operand, undefined, scope);
  const [has, needs] = [shape, wanted].map((sizes) => sizes.reduce((count, size) => count * size, 1));
  if (has !== needs) {
    const counts = `${formatShape(wanted)} has ${formatCount(needs)} elements, but ${origin} has ${formatCount(has)}`;
    fail('shape', `${counts}, in shape ${formatShape(shape)}.`, site.source);
  }
  const input = { shape, data };
  return { shape: wanted, data: { kind: 'transform', transform: { name: 'reshape' }, input }, origin };
}

function lowerPermute(tensor: ast.Tensor, site: CallSite, wanted: number[] | undefined, scope: TensorScope): Made {
  const [operand, list] = operandsOf(site, permute);
  const order = lowerOrder(list, scope);
  // Data without a shape of its own takes the one that comes out as wanted.
  const before = wanted?.length === order.length ? order.map((_, rank) => wanted[order.indexOf(rank)]) : wanted;
  const { shape, data, origin } = lowerData(tensor, operand, before, scope);
  if (shape.length !== order.length) {
    const message = `The order must list each rank of ${formatShape(shape)} once, so it needs ${shape.length}`;
    fail('shape', `${message} ${shape.length === 1 ? 'entry' : 'entries'}, not ${order.length}.`, sourceOf(list));
  }
  return {
    shape: order.map((rank) => shape[rank]),
    data: { kind: 'transform', transform: { name: 'permute', order }, input: { shape, data } },
    origin: `${origin}, permuted,`,
  };
}
