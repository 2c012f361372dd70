import * as ast from '../generated/ast.js';
import { fail, failUnknown, sourceOf, textOf } from '../problem.js';
import { load } from '../registry/generators.js';
import { findSignature, registry } from '../registry/index.js';
import type { Signature } from '../registry/signature.js';
import { transforms } from '../registry/transforms.js';
import { abandonIfImportFails } from '../scoping/resolve.js';
import { argumentsFor, callSiteOf, type CallSite } from './arguments.js';
import { lowerCall } from './call.js';
import { evaluateQuantity, parameterValue } from './expression.js';
import { definedFunction } from './function.js';
import { namesMechanism } from './held.js';
import type { Scope, Value } from './scope.js';
import { lowerOrder } from './tensor-list.js';

/** What a parameter can hold. Data is checked here as far as it can be without the shape of its tensor. */
export function evaluateValue(node: ast.Expression, scope: Scope): Value {
  if (ast.isTextLiteral(node)) return { literal: node };
  const isCall = ast.isCall(node) && makesData(node, scope);
  if ((isCall || ast.isNameUse(node)) && namesMechanism(node, scope)) return { data: node, scope };
  if (ast.isNameUse(node)) return namesData(node, scope) ? { data: node, scope } : parameterValue(node, scope);
  if (ast.isList(node) || ast.isNumberRow(node)) return { data: node, scope };
  if (!isCall) return evaluateQuantity(node, scope);

  const site = callSiteOf(node);
  const names = [...registry.generator, ...registry.function, ...scope.symbols.visible('function', node)].map(
    ({ name }) => name,
  );
  if (!names.includes(site.name)) abandonIfImportFails(scope.symbols, node);
  const signature =
    findSignature('generator', site.name) ??
    failUnknown(`Unknown generator or function '${site.name}'.`, site.name, names, site.source);
  if (signature === load) argumentsFor(site, load).forEach((argument) => argument && textIn(argument, scope));
  else if (transforms.includes(signature)) checkTransform(site, signature, scope);
  else lowerCall(site, signature, scope);
  return { data: node, scope };
}

/** A generator whose empty parentheses are left out. */
export function namesData(use: ast.NameUse, { symbols }: Pick<Scope, 'symbols'>): boolean {
  const name = use.target.$refText;
  const isBare = findSignature('generator', name)?.parameters.every((each) => each.default !== undefined);
  return isBare === true && !symbols.visible('parameter', use).some((parameter) => parameter.name === name);
}

/** Whether a call is not that of a function. */
export function makesData(call: ast.Call, scope: Pick<Scope, 'symbols'>): boolean {
  return !call.over && !findSignature('function', call.callee) && !definedFunction(call, scope);
}

function checkTransform(site: CallSite, signature: Signature, scope: Scope): void {
  argumentsFor(site, signature).forEach((operand, position) => {
    if (operand && signature.parameters[position].type === 'order') lowerOrder(operand, scope);
    else if (operand) evaluateValue(operand, scope);
  });
}

export function textIn(argument: ast.Expression, scope: Scope): ast.TextLiteral {
  const value = ast.isTextLiteral(argument) || ast.isNameUse(argument) ? evaluateValue(argument, scope) : undefined;
  if (value && 'literal' in value) return value.literal;
  fail('value', `Expected text in double quotes, but found ${textOf(argument)}.`, sourceOf(argument));
}
