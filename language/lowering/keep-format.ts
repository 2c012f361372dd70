import type * as ast from '../generated/ast.js';
import type { KeepFormat } from '../model/design.js';
import type { SourceRange } from '../model/source.js';
import { abandon, describeLine, fail, failWith, Problems, shorten, sourceOf } from '../problem.js';
import { formatOptions, plainFormats } from '../registry/formats.js';
import { findSignature } from '../registry/index.js';
import { resolve } from '../scoping/resolve.js';
import type { SymbolTable } from '../scoping/symbols.js';
import { callSiteOf, matchArguments, signatureAt } from './arguments.js';
import { namesTensor, readFormatCall, type FormatCall } from './format-call.js';
import { checkPaddedSize, layouts, type Kept } from './format-levels.js';
import { heldMechanism, type Mechanism } from './held.js';
import { positionOf, type MappingScope } from './mapping-scope.js';
import type { Scope, Value } from './scope.js';
import { spellingOf } from './spelling.js';
import { formatShape } from './tensor-list.js';
import { evaluateValue } from './value.js';

export function lowerFormat(tile: ast.Tile, scope: MappingScope): KeepFormat {
  const { format: use } = tile;
  if (!use) return { name: 'dense', args: {} };
  const { name, shape, wordBits = 0 } = scope.workload.tensors[positionOf('tensor', tile.tensor, tile, scope)];
  return blamingUse(use, () => {
    const { node, scope: around } = heldMechanism(use, 'format', scope);
    const call = expand(node, around, []);
    const format = fit(call, { name, shape, wordBits: call.args.word ?? wordBits }, scope);
    const isPlain =
      plainFormats.some((plain) => plain.name === callSiteOf(node).name) &&
      formatOptions.every((option) => call.args[option.name] === undefined);
    return isPlain ? format : { ...format, written: shorten(spellingOf(node)) };
  });
}

/** The rest of a declaration is checked where it is used, as it may depend on the tensor. */
export function checkFormatName({ value }: ast.Format, symbols: SymbolTable): void {
  const declared = symbols.visible('format', value).map(({ name }) => name);
  if (!declared.includes(value.callee)) signatureAt(callSiteOf(value), 'format', declared);
}

/** The built-in that a call comes to. `within` are the declarations that have led to it. */
function expand(node: Mechanism, scope: Scope, within: ast.Format[]): FormatCall {
  const site = callSiteOf(node);
  const declared = scope.symbols.visible('format', node).map(({ name }) => name);
  if (findSignature('format', site.name) || !declared.includes(site.name)) {
    return readFormatCall(site, signatureAt(site, 'format', declared), scope);
  }
  const reference = { $refText: site.name, $refNode: node.$cstNode, ref: undefined };
  const format = resolve(scope.symbols, 'format', reference, node);
  // Its syntax error is reported where it is.
  if (!format.value?.callee || format.parameters.some(({ value }) => !value)) abandon();
  const user = within.at(-1);
  const isLater = user?.$container === format.$container && (format.$containerIndex ?? 0) > (user.$containerIndex ?? 0);
  if (isLater || within.includes(format)) {
    fail('format', `A format can only use those declared before it, and ${format.name} is not one.`, site.source);
  }
  const names = format.parameters.map(({ name }) => name);
  const given = [...matchArguments(site, names)].map(([name, argument]): [string, Value] => [
    name,
    namesTensor(argument, scope) ? { data: argument, scope } : evaluateValue(argument, scope),
  ]);
  return expand(format.value, bind(format, new Map(given), scope), [...within, format]);
}

function bind(format: ast.Format, given: Map<string, Value>, outer: Scope): Scope {
  const parameters = new Map<ast.Parameter, Value>();
  const scope = { ...outer, parameters };
  for (const parameter of format.parameters) {
    parameters.set(parameter, given.get(parameter.name) ?? evaluateValue(parameter.value, scope));
  }
  return scope;
}

/** A fault inside a declaration is shown where that is used, as it may come from the arguments or the tensor. */
function blamingUse<T>(use: ast.Call, step: () => T): T {
  const problems = new Problems();
  const outcome = problems.attempt(step);
  const [cause] = problems.all;
  if (!cause) return outcome ?? abandon();
  if (contains(sourceOf(use), cause.source)) failWith(cause);
  const source = sourceOf(use);
  const message = `${use.callee} fails on ${describeLine(cause.source, source)}: ${cause.message}`;
  failWith({ code: cause.code, message, source, cause });
}

function contains(outer: SourceRange, { file, line }: SourceRange): boolean {
  return file === outer.file && line >= outer.line && line <= outer.endLine;
}

function fit(call: FormatCall, kept: Kept, scope: MappingScope): KeepFormat {
  const { word, header, align, table, ...args } = call.args;
  const [data, meta] = [call.tensors.data, call.tensors.meta].map((use) => use && tensorLike(use, kept, scope));
  const wordBits = data === undefined ? (args.data ?? word) : 0;
  const format: KeepFormat = {
    name: call.name,
    args,
    ...(wordBits !== undefined && { wordBits }),
    ...(header && { headerBits: header }),
    ...(align && { alignBits: align }),
    ...(table && { tableBits: table }),
    ...((data ?? meta) !== undefined && { tensors: { data, meta } }),
    ...layouts[call.name]?.(call, kept),
  };
  checkPaddedSize(format, kept, call);
  return format;
}

function tensorLike(use: ast.NameUse, kept: Kept, scope: MappingScope): number {
  const tensor = positionOf('tensor', use.target, use, scope);
  const { name, shape } = scope.workload.tensors[tensor];
  if (shape.join() === kept.shape.join()) return tensor;
  const shapes = `${name} is ${formatShape(shape)} and ${kept.name} is ${formatShape(kept.shape)}`;
  fail('shape', `A tensor of bits needs the shape of the one that is kept, but ${shapes}.`, sourceOf(use));
}
