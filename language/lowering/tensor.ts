import * as ast from '../generated/ast.js';
import type { TensorData, TensorDeclaration } from '../model/design.js';
import { nearestName } from '../nearest.js';
import { fail, sourceOf, textOf } from '../problem.js';
import { load } from '../registry/generators.js';
import { findSignature } from '../registry/index.js';
import { positiveWhole } from '../registry/signature.js';
import { typesLike, wordBitsOf } from '../registry/word-types.js';
import type { TensorFiles } from '../tensor-files.js';
import { resolvePath, unsavedFileMessage } from '../workspace/paths.js';
import { argumentsFor, callSiteOf, operandsOf, signatureAt, type CallSite } from './arguments.js';
import { lowerCall } from './call.js';
import { formatValue } from './expression.js';
import { evaluateNumber } from './number.js';
import type { Scope } from './scope.js';
import { formatShape, lowerList } from './tensor-list.js';
import { evaluateValue, textIn } from './value.js';

interface DataScope extends Scope {
  files: TensorFiles;
}

export interface TensorScope extends DataScope {
  declarationOf(tensor: ast.Tensor, use: ast.Expression): TensorDeclaration;
}

interface Contents {
  shape: number[];
  data: TensorData;
}

export function lowerTensor(node: ast.Tensor, scope: TensorScope): TensorDeclaration {
  const declared = node.shape?.sizes.map((size) =>
    evaluateNumber(size, scope, `A size of ${node.name}`, positiveWhole),
  );
  const wordBits = node.type === undefined ? undefined : lowerType(node, node.type);
  const { shape, data } = lowerContents(node, declared, scope);
  if (!Number.isSafeInteger(shape.reduce((size, each) => size * each, 1))) {
    const message = `${node.name} has ${shape.join(' x ')} elements, but counts must stay below 2^53.`;
    fail('limit', message, sourceOf(node, node.shape ? 'shape' : 'name'));
  }
  const source = node.data ? sourceOf(node.data) : sourceOf(node, 'name');
  return { name: node.name, shape, ...(wordBits && { wordBits }), data, source };
}

function lowerType(node: ast.Tensor, type: string): number {
  const bits = wordBitsOf(type);
  if (bits !== undefined) return bits;
  const nearest = nearestName(type.replace(/float/i, type.startsWith('b') ? 'f' : 'fp'), typesLike(type));
  const advice = nearest ? `Did you mean '${nearest}'?` : 'Use intN, uintN, fp8, fp16, fp32, fp64 or bf16.';
  fail('unknown-name', `Unknown type '${type}'. ${advice}`, sourceOf(node, 'type'), nearest);
}

function lowerContents(node: ast.Tensor, declared: number[] | undefined, scope: TensorScope): Contents {
  const { data } = node;
  if (!data) return { shape: declared ?? failWithoutShape(node), data: { kind: 'ones' } };
  if (ast.isNameUse(data)) {
    const original = node.$container.tensors.find(({ name }) => name === data.target.$refText);
    if (original) return lowerCopy(node, data, original, declared, scope);
  }
  if (!ast.isNameUse(data) || !isParameter(data, scope)) return lowerData(node, data, declared, scope);

  const value = evaluateValue(data, scope);
  if ('data' in value) return lowerData(node, value.data, declared, { ...value.scope, files: scope.files });
  if ('literal' in value || declared?.some((size) => size > 1)) {
    const example = 'literal' in value ? `load(${formatValue(value)})` : 'uniform(density: 30%)';
    const message = `${node.name} needs data, such as ${example}, but ${textOf(data)} is ${formatValue(value)}.`;
    fail('value', message, sourceOf(data));
  }
  return lowerData(node, data, declared, scope);
}

/** `data` may have come through a parameter, and then `scope` is that of the place where it is written. */
function lowerData(node: ast.Tensor, data: ast.Expression, declared: number[] | undefined, scope: DataScope): Contents {
  if ((ast.isCall(data) || ast.isNameUse(data)) && !isNumeric(data, scope)) {
    const site = callSiteOf(data);
    const earlier = node.$container.tensors.slice(0, node.$containerIndex).map(({ name }) => name);
    const signature = signatureAt(site, 'generator', ast.isNameUse(data) ? earlier : []);
    if (signature === load) return lowerLoad(node, site, declared, scope);
    const shape = declared ?? failWithoutShape(node);
    const generator = lowerCall(site, signature, scope, { tensor: node, shape });
    return { shape, data: { kind: 'generator', generator, stream: node.name } };
  }
  if (ast.isTextLiteral(data)) fail('value', `To read a file, write load(${textOf(data)}).`, sourceOf(data));
  const { shape, values } = lowerList(data, scope);
  const fitted = fitShape(node, declared, shape, shape.length > 0 ? 'the list' : 'a single number');
  return { shape: fitted, data: { kind: 'list', values } };
}

function isNumeric(data: ast.Call | ast.NameUse, scope: Scope): boolean {
  return ast.isCall(data) ? findSignature('function', data.callee) !== undefined : isParameter(data, scope);
}

function isParameter(data: ast.NameUse, { symbols }: Scope): boolean {
  return symbols.visible('parameter', data).some(({ name }) => name === data.target.$refText);
}

function lowerCopy(
  node: ast.Tensor,
  use: ast.NameUse,
  original: ast.Tensor,
  declared: number[] | undefined,
  scope: TensorScope,
): Contents {
  if (node.$container.tensors.indexOf(original) >= node.$container.tensors.indexOf(node)) {
    fail('unknown-name', `${node.name} can only take the data of a tensor declared before it.`, sourceOf(use));
  }
  const { shape, data } = scope.declarationOf(original, use);
  // Even a rank of size 1 matters here: it would change what the `along` of a generator means.
  if (declared && declared.join() !== shape.join()) failOnShape(node, declared, shape, original.name);
  return { shape, data };
}

function lowerLoad(node: ast.Tensor, site: CallSite, declared: number[] | undefined, scope: DataScope): Contents {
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
  if (found.shape.includes(0)) {
    const message = `${textOf(literal)} has shape ${formatShape(found.shape)}, so it holds no elements.`;
    fail('tensor-file', message, sourceOf(pathArgument));
  }
  const shape = fitShape(node, declared, found.shape, textOf(literal));
  return { shape, data: { kind: 'file', path, ...(key !== undefined && { key }) } };
}

function fitShape(node: ast.Tensor, declared: number[] | undefined, actual: number[], origin: string): number[] {
  const squeeze = (shape: number[]): string => shape.filter((size) => size !== 1).join();
  if (declared && squeeze(declared) !== squeeze(actual)) failOnShape(node, declared, actual, origin);
  return declared ?? actual;
}

function failOnShape(node: ast.Tensor, declared: number[], actual: number[], origin: string): never {
  const [wanted, found] = [declared, actual].map(formatShape);
  const message = `${node.name} is declared as ${wanted}, but ${origin} has shape ${found}.`;
  fail('shape', message, sourceOf(node, 'shape'), found);
}

function failWithoutShape(node: ast.Tensor): never {
  const message = `${node.name} needs a shape, such as ${node.name}[4, 4], or ${node.name}[] for a scalar.`;
  fail('shape', message, sourceOf(node, 'name'));
}
