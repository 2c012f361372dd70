import type { Reference } from 'langium';
import * as ast from '../generated/ast.js';
import type { SourceRange } from '../model/source.js';
import { fail, failUnknown, sourceOf, textOf } from '../problem.js';
import { findSignature, registry, type BuiltInKind } from '../registry/index.js';
import type { Signature } from '../registry/signature.js';

/** A call as written. A bare name is a call whose empty parentheses were left out. */
export interface CallSite {
  name: string;
  args: ast.Argument[];
  source: SourceRange;
}

export function callSiteOf(node: ast.Call | ast.NameUse): CallSite {
  if (ast.isCall(node)) return { name: node.callee, args: node.args, source: sourceOf(node, 'callee') };
  return { name: node.target.$refText, args: [], source: sourceOf(node) };
}

export function signatureAt(site: CallSite, kind: BuiltInKind, otherNames: string[] = []): Signature {
  const names = [...registry[kind].map(({ name }) => name), ...otherNames];
  return (
    findSignature(kind, site.name) ?? failUnknown(`Unknown ${kind} '${site.name}'.`, site.name, names, site.source)
  );
}

/** Pairs positional and named arguments with the parameters called `names`. */
export function matchArguments(site: CallSite, names: string[]): Map<string, ast.Expression> {
  const matched = new Map<string, ast.Expression>();
  site.args.forEach((argument, position) => {
    const source = sourceOf(argument, 'key');
    if (names.length === 0) fail('argument', `${site.name} takes no arguments.`, source);
    const name = argument.key ?? names.at(position);
    if (!argument.key && site.args[position - 1]?.key) {
      fail('argument', 'An argument without a name cannot follow one with a name.', source);
    }
    if (name === undefined) {
      const most = `${names.length} ${names.length === 1 ? 'argument' : 'arguments'} (${names.join(', ')})`;
      fail('argument', `${site.name} takes at most ${most}, but is given ${site.args.length}.`, source);
    }
    if (!names.includes(name)) failUnknown(`${site.name} has no argument '${name}'.`, name, names, source, 'argument');
    if (matched.has(name)) fail('argument', `The argument '${name}' is given twice.`, source);
    matched.set(name, argument.value);
  });
  return matched;
}

/** The argument for each parameter of a built-in, in order; undefined only for one that may be left out. */
export function argumentsFor(site: CallSite, signature: Signature): (ast.Expression | undefined)[] {
  const matched = matchArguments(
    site,
    signature.parameters.map(({ name }) => name),
  );
  return signature.parameters.map((parameter) => {
    if (!matched.has(parameter.name) && parameter.default === undefined && !parameter.optional) {
      fail('argument', `${site.name} needs the argument '${parameter.name}'. ${parameter.doc}`, site.source);
    }
    return matched.get(parameter.name);
  });
}

/** The arguments of a function, all of which are required. */
export function operandsOf(site: CallSite, signature: Signature): ast.Expression[] {
  if (!signature.variadic) return argumentsFor(site, signature).filter((operand) => operand !== undefined);
  const named = site.args.find((argument) => argument.key);
  if (named) fail('argument', `The arguments of ${site.name} have no names.`, sourceOf(named, 'key'));
  if (site.args.length === 0) fail('argument', `${site.name} needs at least one argument.`, site.source);
  return site.args.map((argument) => argument.value);
}

/** An argument that has to be the bare name of a tensor or an index. */
export function nameIn(operand: ast.Expression, kind: 'a tensor' | 'an index'): Reference {
  if (ast.isNameUse(operand)) return operand.target;
  fail('argument', `Expected the name of ${kind}, but found ${textOf(operand)}.`, sourceOf(operand));
}
