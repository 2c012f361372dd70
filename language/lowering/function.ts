import type * as ast from '../generated/ast.js';
import { evaluateFormula, functions, snap, type Formula, type FunctionName } from '../model/formula.js';
import { abandon, fail, sourceOf, textOf } from '../problem.js';
import { findSignature } from '../registry/index.js';
import type { Signature } from '../registry/signature.js';
import { describeDimension, dimensions, formatQuantity, isPlain } from '../registry/units.js';
import { abandonIfImportFails, resolve } from '../scoping/resolve.js';
import { argumentsFor, callSiteOf, nameIn, operandsOf, signatureAt } from './arguments.js';
import { assume } from './assumptions.js';
import { lowerCall } from './call.js';
import { inline } from './definition.js';
import { checkRank, commonDimension, constant, evaluateQuantity, failZeroDivisor } from './expression.js';
import { lowerExpression, lowerUnused } from './expression.js';
import { failOutsideTakes } from './name.js';
import { lowerReduction } from './reduction.js';
import type { FormulaScope, Scope, Term } from './scope.js';
import { textIn } from './value.js';

const roundings = ['ceil', 'floor', 'round'];
/** Their arguments have one dimension, which is that of the result. */
const dimensionKeepers = ['min', 'max', 'abs', 'mod'];

export function lowerFunction<Leaf>(node: ast.Call, scope: FormulaScope<Leaf>): Term<Leaf> {
  const site = callSiteOf(node);
  const defined = definedFunction(node, scope);
  if (defined && !node.over) return inline(defined, node, scope);
  const isKnown = findSignature('function', site.name) !== undefined;
  if (node.over && (defined || isKnown) && !findSignature('function', site.name)?.reduces) {
    const message = `'for' goes with sum, min, max, any, all, rank and nth, not with ${site.name}.`;
    fail('argument', message, sourceOf(node.over));
  }
  if (!isKnown && findSignature('generator', site.name)) {
    fail('value', `Expected a number, but ${site.name} makes the data of a tensor.`, site.source);
  }
  if (!isKnown) abandonIfImportFails(scope.symbols, node);
  const others = isKnown ? [] : scope.symbols.visible('function', node).map(({ name }) => name);
  const signature = signatureAt(site, 'function', others);
  if (node.over || signature.reduces === 'always') return lowerReduction(node, scope);
  if (signature.estimate) return lowerEstimate(node, signature, scope);
  if (site.name === 'assumed' || site.name === 'fitted') {
    const [operand = abandon(), note] = argumentsFor(site, signature);
    const quantity = evaluateQuantity(operand, scope);
    const text = note && textIn(note, constantScope(scope)).value;
    // A number is shown in the unit in which it is written.
    const value = operand.$type === 'NumberLiteral' ? textOf(operand) : formatQuantity(quantity);
    assume(node, { kind: site.name, value, ...(text && { note: text }) }, scope.symbols);
    return constant(quantity);
  }
  const operands = operandsOf(site, signature);
  if (site.name === 'dim') return lowerDim(node, operands, scope);
  if (site.name === 'if') return lowerIf(operands, scope);
  if (!Object.hasOwn(functions, site.name)) failOutsideTakes(node);
  return lowerArithmetic(site.name as FunctionName, operands, scope);
}

/** The `let` that a call means, if any. One that has a built-in's name is an error, and hides nothing. */
export function definedFunction(call: ast.Call, { symbols }: Pick<Scope, 'symbols'>): ast.Let | undefined {
  if (findSignature('function', call.callee)) return undefined;
  if (!symbols.visible('function', call).some(({ name }) => name === call.callee)) return undefined;
  const reference = { $refText: call.callee, $refNode: call.$cstNode, ref: undefined };
  return resolve(symbols, 'function', reference, call);
}

/** For what has to be constant: it meets no leaf, or fails because it has. */
export function constantScope<Leaf>(scope: Scope<Leaf>): Scope {
  return { ...scope, countsCycles: false } as Scope<unknown> as Scope;
}

function lowerArithmetic<Leaf>(name: FunctionName, operands: ast.Expression[], scope: Scope<Leaf>): Term<Leaf> {
  const terms = operands.map((operand) => lowerExpression(operand, scope));
  const args = terms.map((term) => term.formula);
  if (name === 'mod' && args[1].kind === 'number' && args[1].value === 0) failZeroDivisor(operands[1], scope);
  const call: Formula<Leaf> = { kind: 'call', name, args };
  const isConstant = args.every(({ kind }) => kind === 'number');
  const formula: Formula<Leaf> = isConstant ? { kind: 'number', value: evaluateFormula(call, abandon) } : call;
  if (name === 'sign' || name === 'not') return { formula, dimension: dimensions.plain };
  if (dimensionKeepers.includes(name) || (roundings.includes(name) && terms[0].namesItsUnit)) {
    return { ...common(terms, operands), formula };
  }
  const odd = terms.findIndex(({ dimension }) => !isPlain(dimension));
  if (odd < 0) return { formula, dimension: dimensions.plain };
  const rule = `${name} ${roundings.includes(name) ? 'rounds' : 'takes'} a plain number`;
  const message = `${rule}, but ${textOf(operands[odd])} is ${describeDimension(terms[odd].dimension)}.`;
  fail('dimension', message, sourceOf(operands[odd]));
}

function common<Leaf>(terms: Term<Leaf>[], operands: ast.Expression[], verb = 'compare'): Term<Leaf> {
  return terms.reduce((all, term, position) => ({
    ...all,
    dimension: commonDimension(all, term, verb, operands[position]),
    namesItsUnit: all.namesItsUnit || term.namesItsUnit,
  }));
}

function lowerIf<Leaf>([test, ...sides]: ast.Expression[], scope: Scope<Leaf>): Term<Leaf> {
  const condition = lowerExpression(test, scope).formula;
  if (condition.kind !== 'number') {
    const terms = sides.map((side) => lowerExpression(side, scope));
    const args = [condition, ...terms.map(({ formula }) => formula)];
    return { ...common(terms, sides, 'choose between'), formula: { kind: 'call', name: 'if', args } };
  }
  const taken = condition.value !== 0 ? 0 : 1;
  const term = lowerExpression(sides[taken], scope);
  const terms = sides.map((side, position) => (position === taken ? term : (lowerUnused(side, scope) ?? term)));
  return { ...common(terms, sides, 'choose between'), formula: term.formula };
}

function lowerEstimate<Leaf>(node: ast.Call, signature: Signature, scope: Scope<Leaf>): Term<never> {
  const { args } = lowerCall(callSiteOf(node), signature, constantScope(scope));
  const { quantity, note } = signature.estimate?.(args) ?? abandon();
  assume(node, { kind: 'assumed', value: formatQuantity(quantity), note }, scope.symbols);
  return constant(quantity);
}

function lowerDim<Leaf>(node: ast.Call, [operand, rank]: ast.Expression[], scope: FormulaScope<Leaf>): Term<never> {
  const { name, shape } = scope.results?.tensorAt(operand, scope) ?? ownTensor(node, operand, scope);
  const { value, dimension } = evaluateQuantity(rank, scope);
  if (!isPlain(dimension)) fail('dimension', `A rank is a plain number, not ${textOf(rank)}.`, sourceOf(rank));
  return constant({ value: shape[checkRank(snap(value), shape, name, rank)], dimension });
}

function ownTensor<Leaf>(
  node: ast.Call,
  operand: ast.Expression,
  scope: FormulaScope<Leaf>,
): { name: string; shape: number[] } {
  if (!scope.shapeOf) {
    const message = scope.results
      ? "Here 'dim' needs a tensor of a mapping, as in dim(Main.tensors.W, 0)."
      : "'dim' has a value only in the body of a workload or a mapping.";
    fail('value', message, sourceOf(node));
  }
  const tensor = resolve(scope.symbols, 'tensor', nameIn(operand, 'a tensor'), operand);
  return { name: tensor.name, shape: scope.shapeOf(tensor, operand) };
}
