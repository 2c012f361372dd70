import { AstUtils } from 'langium';
import * as ast from '../generated/ast.js';
import type { TimeLeaf, VisitFormula } from '../model/design.js';
import { fail, sourceOf, textOf } from '../problem.js';
import { describeDimension, dimensions, isPlain } from '../registry/units.js';
import { callSiteOf, nameIn, operandsOf, signatureAt } from './arguments.js';
import { arithmeticOf, lowerExpression } from './expression.js';
import { positionOf, productTensor, type MappingScope } from './mapping-scope.js';
import { isVisible } from './name.js';
import { variablesFrom } from './reduction.js';
import { newFrame, type Term } from './scope.js';

/** `rule` says what the formula counts, for when it has a dimension. */
export function lowerVisitFormula(node: ast.Expression, scope: MappingScope, rule: string): VisitFormula {
  const leafOf = (part: ast.Expression): Term<TimeLeaf> | undefined => {
    const leaf = timeLeafOf(part, scope);
    return leaf && { formula: { kind: 'leaf', leaf }, dimension: dimensions.plain };
  };
  const indices = scope.symbols.visible('index', node);
  // A scalar that reads tensors joins the workload's tensors, so that it is computed once.
  const frame = newFrame(indices.length, scope.workload.tensors);
  const timeScope = { ...scope, leafOf, countsCycles: true, variables: variablesFrom(0, indices), frame };
  const { formula, dimension } = lowerExpression(node, timeScope);
  if (!isPlain(dimension)) {
    fail('dimension', `${rule}, but ${textOf(node)} is ${describeDimension(dimension)}.`, sourceOf(node));
  }
  if (formula.kind === 'number' && formula.value < 0) {
    const subject = AstUtils.hasContainerOfType(node, ast.isUse) ? 'A number of uses' : 'A time';
    fail('value', `${subject} must be at least 0, but is ${arithmeticOf(node, timeScope)}.`, sourceOf(node));
  }
  return formula;
}

function timeLeafOf(node: ast.Expression, scope: MappingScope): TimeLeaf | undefined {
  if (!ast.isCall(node) && !(ast.isNameUse(node) && node.target.$refText === 'body')) return undefined;
  if (ast.isCall(node) ? node.over : isVisible('variable', node, scope)) return undefined;
  const site = callSiteOf(node);
  if (!['body', 'nnz', 'extent'].includes(site.name)) return undefined;
  const [operand] = operandsOf(site, signatureAt(site, 'function'));
  if (site.name === 'nnz') return { kind: 'nnz', tensor: productTensor(nameIn(operand, 'a tensor'), operand, scope) };
  if (site.name === 'extent') {
    return { kind: 'extent', index: positionOf('index', nameIn(operand, 'an index'), operand, scope) };
  }
  if (ast.isNameUse(node) && isVisible('parameter', node, scope)) {
    fail('ambiguous-name', "'body' is ambiguous: it is the time of this block, and also a parameter.", site.source);
  }
  return { kind: 'body' };
}
