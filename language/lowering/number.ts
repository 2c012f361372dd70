import { formatCount } from '../format.js';
import type * as ast from '../generated/ast.js';
import { snap } from '../model/formula.js';
import { fail, sourceOf, textOf } from '../problem.js';
import type { NumberType } from '../registry/signature.js';
import { describeDimension, dimensions, dimensionWords, isPlain, sameDimension } from '../registry/units.js';
import { arithmeticOf, evaluateQuantity } from './expression.js';
import type { Scope } from './scope.js';

/** `clockHz` turns a bandwidth per second into one per cycle. It is a function because it may have to give up. */
export interface NumberScope extends Scope {
  clockHz?(): number | undefined;
}

/** Evaluates a constant in base units, and checks it against its type. `subject` starts the sentence of an error. */
export function evaluateNumber(node: ast.Expression, scope: NumberScope, subject: string, type: NumberType): number {
  const exact = inBaseUnits(node, scope, subject, type);
  const value = type.whole || type.max !== undefined ? snap(exact) + 0 : exact;
  const isInRange =
    (!type.positive || value > 0) && value >= (type.min ?? -Infinity) && value <= (type.max ?? Infinity);
  if (isInRange && (!type.whole || Number.isSafeInteger(value))) return value;

  const source = sourceOf(node);
  const arithmetic = arithmeticOf(node, scope);
  if (isInRange && Number.isInteger(value))
    fail('limit', `${subject} must be below 2^53, but is ${arithmetic}.`, source);
  const message = `${subject} must be ${describeRange(type)}, but is ${arithmetic}.`;
  const replacement = replacementFor(node, value, type);
  fail('value', replacement ? `${message} Did you mean ${replacement}?` : message, source, replacement);
}

function inBaseUnits(node: ast.Expression, scope: NumberScope, subject: string, type: NumberType): number {
  const { value, dimension } = evaluateQuantity(node, scope);
  const expected = type.dimension ?? 'plain';
  if (sameDimension(dimension, dimensions[expected]) || (expected === 'cycles' && isPlain(dimension))) return value;
  if (expected === 'bandwidth' && sameDimension(dimension, dimensions.bandwidthPerSecond)) {
    const clockHz = scope.clockHz?.();
    if (clockHz !== undefined) return value / clockHz;
    const advice = "Add a line such as 'clock 1 GHz', or give it per cycle.";
    fail('clock', `${textOf(node)} is per second, but the architecture has no clock. ${advice}`, sourceOf(node));
  }
  const { noun, example } = dimensionWords[expected];
  const wanted = expected === 'plain' ? noun : `${noun}, such as ${example}`;
  fail(
    'dimension',
    `${subject} must be ${wanted}, but ${textOf(node)} is ${describeDimension(dimension)}.`,
    sourceOf(node),
  );
}

function describeRange({ dimension, whole, positive, min = 0, max }: NumberType): string {
  if (positive) return whole ? 'a positive whole number' : 'more than 0';
  if (max !== undefined) return `${whole ? 'a whole number ' : ''}from ${formatCount(min)} to ${formatCount(max)}`;
  return `${whole ? 'a whole number, ' : ''}at least ${min}${dimension === 'size' ? ' bit' : ''}`;
}

function replacementFor(node: ast.Expression, value: number, type: NumberType): string | undefined {
  const isLiteral = node.$type === 'NumberLiteral';
  if (type.max === 1 && isLiteral && !node.unit && value > 1 && value <= 100) return `${value}%`;
  return type.whole && !isLiteral && value > 0 && !Number.isInteger(value) ? `ceil(${textOf(node)})` : undefined;
}
