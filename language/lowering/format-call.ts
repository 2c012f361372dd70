import * as ast from '../generated/ast.js';
import type { Call } from '../model/design.js';
import type { SourceRange } from '../model/source.js';
import { fail, failUnknown, sourceOf, textOf } from '../problem.js';
import { formatLevels, someBits } from '../registry/formats.js';
import { naturalNumber, type NumberType, type Signature } from '../registry/signature.js';
import { isPlain } from '../registry/units.js';
import { argumentsFor, callSiteOf, type CallSite } from './arguments.js';
import { evaluateQuantity, parameterValue } from './expression.js';
import { evaluateNumber } from './number.js';
import type { Scope } from './scope.js';
import { lowerList } from './tensor-list.js';

/** A use of a built-in format or level, checked as far as it can be without the tensor that is kept. */
export interface FormatCall extends Call {
  /** `block` and `along`. A number is a list of one. */
  lists: Record<string, { values: number[]; source: SourceRange } | undefined>;
  /** `data` and `meta`, if they are not numbers. */
  tensors: Record<string, ast.NameUse | undefined>;
  levels: FormatCall[];
  source: SourceRange;
}

export function readFormatCall(site: CallSite, signature: Signature, scope: Scope): FormatCall {
  const call: FormatCall = { name: signature.name, args: {}, lists: {}, tensors: {}, levels: [], source: site.source };
  let { args } = site;
  if (signature.name === 'levels') {
    // All positional arguments are levels, and the first stands for them in the signature.
    const count = args.findLastIndex(({ key }) => !key) + 1;
    const misplaced = args.find(({ key }, position) => key === 'levels' || (key && position < count));
    if (misplaced) fail('argument', 'The levels come first, and have no names.', sourceOf(misplaced, 'key'));
    call.levels = args.slice(0, count).map(({ value }) => readLevel(value, scope));
    args = args.filter(({ key }, position) => key || position === 0);
  }
  argumentsFor({ ...site, args }, signature).forEach((operand, position) => {
    const { name, type } = signature.parameters[position];
    if (!operand || name === 'levels') return;
    if (typeof type === 'object') call.args[name] = readNumber(operand, scope, name, type);
    else if (type === 'rank') {
      call.lists[name] = { values: [readNumber(operand, scope, name, naturalNumber)], source: sourceOf(operand) };
    } else if (name === 'block' || name === 'along') call.lists[name] = readList(operand, scope, name);
    else if (namesTensor(heldBy(operand, scope).data, scope)) {
      call.tensors[name] = heldBy(operand, scope).data as ast.NameUse;
    } else call.args[name] = readNumber(operand, scope, name, someBits);
  });
  const fault = signature.faultOf?.(call.args) ?? faultOfBits(call);
  if (fault) fail('format', fault, site.source);
  return call;
}

export function namesTensor(node: ast.Expression, { symbols }: Scope): node is ast.NameUse {
  if (!ast.isNameUse(node)) return false;
  const name = node.target.$refText;
  if (!symbols.visible('tensor', node).some((tensor) => tensor.name === name)) return false;
  if (!symbols.visible('parameter', node).some((parameter) => parameter.name === name)) return true;
  fail('ambiguous-name', `'${name}' is ambiguous: it is a tensor, and also a parameter.`, sourceOf(node));
}

/** The list or the tensor that a parameter stands for, or else the expression itself. */
function heldBy(node: ast.Expression, scope: Scope): { data: ast.Expression; scope: Scope } {
  const isParameter =
    ast.isNameUse(node) && scope.symbols.visible('parameter', node).some(({ name }) => name === node.target.$refText);
  const value = isParameter && !namesTensor(node, scope) ? parameterValue(node, scope) : undefined;
  return value && 'data' in value ? value : { data: node, scope };
}

function readLevel(node: ast.Expression, scope: Scope): FormatCall {
  if (!ast.isCall(node) && !ast.isNameUse(node)) {
    fail('format', `Expected a level, such as bitmask or runs(bits: 4), but found ${textOf(node)}.`, sourceOf(node));
  }
  const site = callSiteOf(node);
  const names = formatLevels.map(({ name }) => name);
  const signature =
    formatLevels.find(({ name }) => name === site.name) ??
    failUnknown(`Unknown level '${site.name}'.`, site.name, names, site.source);
  return readFormatCall(site, signature, scope);
}

function readNumber(node: ast.Expression, scope: Scope, name: string, type: NumberType): number {
  const countsBits = type.dimension === 'size' && isPlain(evaluateQuantity(node, scope).dimension);
  const value = evaluateNumber(node, scope, `'${name}'`, countsBits ? { ...type, dimension: 'plain' } : type);
  if (value > 2 ** 40) fail('limit', `'${name}' must be at most 2^40, but is ${textOf(node)}.`, sourceOf(node));
  return value;
}

function readList(node: ast.Expression, outer: Scope, name: 'block' | 'along'): FormatCall['lists'][string] {
  const { data, scope } = heldBy(node, outer);
  const { shape, values } = lowerList(data, scope);
  const source = sourceOf(node);
  const least = name === 'block' ? 1 : 0;
  if (shape.length > 1 || !values.every((value) => Number.isSafeInteger(value) && value >= least)) {
    const wanted = name === 'block' ? 'a positive whole number' : 'a rank, counted from 0,';
    fail('value', `'${name}' must be ${wanted} or a list of them, but is ${textOf(data)}.`, source);
  }
  if (name === 'along' && new Set(values).size < values.length) fail('value', "'along' names a rank twice.", source);
  return { values: values.map(Math.abs), source };
}

function faultOfBits({ name, args, tensors }: FormatCall): string | undefined {
  if (name !== 'bits') return undefined;
  const hasData = (args.data ?? tensors.data) !== undefined;
  if (hasData && args.word !== undefined) return "'data' takes the place of the words, so 'word' has no meaning.";
  if (hasData || (args.meta ?? tensors.meta ?? args.per_nonzero) !== undefined) return undefined;
  return "bits needs 'data', 'meta' or 'per_nonzero'. For the non-zeros alone, write bits(meta: 0).";
}
