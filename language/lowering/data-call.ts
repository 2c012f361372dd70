import { formatCount } from '../format.js';
import type * as ast from '../generated/ast.js';
import type { Call, TensorContents } from '../model/design.js';
import { functions, type Formula } from '../model/formula.js';
import { digitCodes, valueTransformNames, type DigitCode, type ValueTransform } from '../model/tensor-data.js';
import { fail, sourceOf } from '../problem.js';
import type { Signature } from '../registry/signature.js';
import { argumentsFor, operandsOf, type CallSite } from './arguments.js';
import { lowerCall } from './call.js';
import { lowerData, type LoweredData, type Made, type TensorScope } from './tensor-data.js';
import { formatShape, lowerBlock } from './tensor-list.js';
import { textIn } from './value.js';

/** A pattern is held in one word. */
const MAX_PATTERN_SIZE = 32;

type TransformSignature = Signature & { name: ValueTransform['name'] };

export function isValueTransform(signature: Signature): signature is TransformSignature {
  return valueTransformNames.some((name) => name === signature.name);
}

export function lowerGenerator(
  tensor: ast.Tensor,
  site: CallSite,
  signature: Signature,
  shape: number[],
  scope: TensorScope,
): Made {
  const { stream = tensor.name } = scope;
  const generator = lowerDataCall(tensor, site, signature, shape, scope);
  const drawn: TensorContents = { shape, data: { kind: 'generator', generator, stream } };
  const operand = argumentNamed('values', site, signature);
  if (!operand) return { ...drawn, origin: site.name };

  const found = lowerData(tensor, operand, shape, { ...scope, stream: `${stream} values` });
  const values = inShape(found, shape);
  if (values.shape.join() !== shape.join()) {
    const message = `The values need the shape ${formatShape(shape)}, but ${found.origin} has shape`;
    fail('shape', `${message} ${formatShape(values.shape)}.`, sourceOf(operand));
  }
  const subscripts = shape.map((_, variable): Formula<never> => ({ kind: 'variable', variable }));
  const inputs = [drawn, values];
  const reads = inputs.map((_, place): Formula<never> => ({ kind: 'element', tensor: place, subscripts }));
  const formula: Formula<never> = { kind: 'binary', operator: '*', left: reads[0], right: reads[1] };
  return { shape, data: { kind: 'derived', formula, inputs }, origin: site.name };
}

export function lowerValueTransform(
  tensor: ast.Tensor,
  site: CallSite,
  signature: TransformSignature,
  wanted: number[] | undefined,
  scope: TensorScope,
): Made {
  const { name } = signature;
  const [operand] = operandsOf(site, signature);
  // `digits` adds a rank, so data without a shape of its own takes the wanted one without that rank.
  const added = name === 'digits' ? lowerCall(site, signature, scope).args : undefined;
  const before = added ? wanted?.toSpliced(added.along ?? -1, 1) : wanted;
  const found = lowerData(tensor, operand, before, scope);
  const input = inShape(found, before);
  const shape = added ? input.shape.toSpliced(added.along ?? input.shape.length, 0, added.count ?? 1) : input.shape;
  const code = argumentNamed('code', site, signature);
  const transform = {
    ...lowerDataCall(tensor, site, signature, shape, scope),
    name,
    ...(code && { code: lowerCode(code, scope) }),
  };
  return { shape, data: { kind: 'transform', transform, input }, origin: `${name} of ${found.origin}` };
}

/** A file or a list may have other ranks of size 1 than its tensor, whose own ranks are the ones that count. */
function inShape({ shape, data, isCopy }: LoweredData, wanted: number[] | undefined): TensorContents {
  const ranksOf = (sizes: number[]): string => sizes.filter((size) => size !== 1).join();
  const input = { shape, data };
  if (!wanted || isCopy || wanted.join() === shape.join() || ranksOf(wanted) !== ranksOf(shape)) return input;
  return { shape: wanted, data: { kind: 'transform', transform: { name: 'reshape' }, input } };
}

function argumentNamed(name: string, site: CallSite, signature: Signature): ast.Expression | undefined {
  return argumentsFor(site, signature)[signature.parameters.findIndex((parameter) => parameter.name === name)];
}

/** The numbers and the block of a call that makes data of this shape. */
function lowerDataCall(
  tensor: ast.Tensor,
  site: CallSite,
  signature: Signature,
  shape: number[],
  scope: TensorScope,
): Call {
  const call = lowerCall(site, signature, scope, { tensor, shape });
  if (shape.length === 0 && signature.parameters.some(({ type }) => type === 'rank') && site.name !== 'quantize') {
    fail('value', `${site.name} goes along a rank, but ${tensor.name} is a scalar.`, site.source);
  }
  const length = shape.at(call.args.along ?? -1) ?? 1;
  if (call.args.k !== undefined && call.args.k > length) {
    fail('value', `'k' is ${formatCount(call.args.k)}, but that rank has size ${formatCount(length)}.`, site.source);
  }
  const operand = argumentNamed('block', site, signature);
  if (!operand) return call;
  const block = lowerBlock(operand, shape, scope);
  const fault = call.args.n === undefined ? undefined : faultOfPatterns(call, block, shape);
  if (fault) fail('value', fault, site.source);
  return { ...call, block };
}

function faultOfPatterns({ args: { n = 1, count = 1 } }: Call, block: number[], shape: number[]): string | undefined {
  const size = block.reduce((elements, each) => elements * each, 1);
  if (shape.some((length, rank) => length % block[rank] !== 0)) {
    return `Blocks of ${formatShape(block)} do not fill the shape ${formatShape(shape)}.`;
  }
  if (size > MAX_PATTERN_SIZE) return `A pattern has at most ${MAX_PATTERN_SIZE} elements, not ${formatCount(size)}.`;
  if (n > size) return `A block of ${size} cannot hold ${n} non-zeros.`;
  const most = functions.binomial(size, n);
  if (count <= most) return undefined;
  return `'count' is ${formatCount(count)}, but ${n} of ${size} can be chosen in only ${formatCount(most)} ways.`;
}

function lowerCode(operand: ast.Expression, scope: TensorScope): DigitCode {
  const { value } = textIn(operand, scope);
  const known = digitCodes.map((code) => `"${code}"`).join(', ');
  return (
    digitCodes.find((code) => code === value) ??
    fail('value', `Unknown code "${value}". The codes are ${known}.`, sourceOf(operand))
  );
}
