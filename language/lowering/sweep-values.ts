import { formatCount } from '../format.js';
import * as ast from '../generated/ast.js';
import type { SweepParameter } from '../model/sweep.js';
import { fail, sourceOf, textOf, type Problems } from '../problem.js';
import { range } from '../registry/range.js';
import { formatQuantity, isPlain, quantityOf, sameDimension, type Dimension } from '../registry/units.js';
import { argumentsFor, callSiteOf } from './arguments.js';
import { commonDimension, constant, evaluateQuantity } from './expression.js';
import { definedFunction } from './function.js';
import { evaluateSetting } from './instance.js';
import { evaluateNumber } from './number.js';
import type { Scope, Value } from './scope.js';
import { spellingOf } from './spelling.js';

const MOST_VALUES = 10_000;

/** A parameter of a sweep, and what its values are to the lowering. */
export interface Varied {
  node: ast.Varied;
  parameter: SweepParameter;
  values: Value[];
}

interface Written {
  node: ast.Expression;
  text: string;
  value: Value;
}

export function lowerVaried(node: ast.Varied, scope: Scope, problems: Problems): Varied {
  const lists = problems.each(node.values, (each): Written[] =>
    ast.isCall(each) && each.callee === range.name && !each.over && !definedFunction(each, scope)
      ? lowerRange(each, scope)
      : [{ node: each, text: spellingOf(each), value: evaluateSetting(each, scope) }],
  );
  const all = lists.flat();
  const seen = new Set<string | number>();
  const numbers = all.flatMap(({ value }) => ('value' in value ? value : []));
  const areNumbers = numbers.length === all.length;
  for (const { node: at, text, value } of all) {
    if ('value' in value) commonDimension(constant(numbers[0]), constant(value), 'mix', at);
    const key = 'value' in value ? value.value : text;
    if (seen.has(key)) fail('sweep', `${node.name} already has the value ${text}.`, sourceOf(at));
    seen.add(key);
  }
  const unit = areNumbers ? unitOf(numbers[0].dimension) : undefined;
  const values = all.map(({ text }, place) => ({ text, ...(areNumbers && { number: numbers[place].value }) }));
  return { node, parameter: { name: node.name, values, ...(unit && { unit }) }, values: all.map(({ value }) => value) };
}

export function unitOf(dimension: Dimension): string | undefined {
  return isPlain(dimension) ? undefined : formatQuantity({ value: 1, dimension }).slice(2);
}

function lowerRange(node: ast.Call, scope: Scope): Written[] {
  const site = callSiteOf(node);
  const [first = node, last = node, stepNode, factorNode] = argumentsFor(site, range);
  const [from, to] = [first, last].map((end) => evaluateQuantity(end, scope));
  const dimension = commonDimension(constant(from), constant(to), 'mix', last);
  if (stepNode && factorNode) fail('argument', "Give a range a 'step' or a 'factor', not both.", site.source);
  if (!stepNode && !factorNode && !isPlain(dimension)) {
    fail('argument', "A range of quantities needs a 'step' or a 'factor'.", site.source);
  }
  const step = stepNode ? evaluateQuantity(stepNode, scope) : { value: 1, dimension };
  commonDimension(constant(from), constant(step), 'add', stepNode ?? node);
  const factor = factorNode && evaluateNumber(factorNode, scope, "'factor'", { positive: true });
  const steps = factor ? Math.log(to.value / from.value) / Math.log(factor) : (to.value - from.value) / step.value;
  if (!Number.isFinite(steps) || steps < 0) {
    fail('sweep', `${textOf(node)} never gets from ${textOf(first)} to ${textOf(last)}.`, sourceOf(node));
  }
  const count = Math.floor(steps + 1e-9) + 1;
  if (count > MOST_VALUES) {
    fail('limit', `A range has at most ${formatCount(MOST_VALUES)} values, not ${formatCount(count)}.`, sourceOf(node));
  }

  // Counted in the unit that the start is written in, a value is just what its text would give.
  const unit = ast.isNumberLiteral(first) ? first.unit : undefined;
  const scale = (unit && quantityOf(1, unit)?.value) || 1;
  const [start, stride] = [from, step].map(({ value }) => tidy(value / scale));
  return Array.from({ length: count }, (_, place) => {
    const exact = factor ? start * factor ** place : start + place * stride;
    const amount = !factor && place > 0 && Math.abs(exact) < Math.abs(stride) * 1e-9 ? 0 : tidy(exact);
    const value = unit ? quantityOf(amount, unit) : undefined;
    if (value && sameDimension(value.dimension, dimension)) {
      return { node, text: `${amount}${unit === '%' ? '' : ' '}${unit}`, value };
    }
    return { node, text: formatQuantity({ value: amount, dimension }), value: { value: amount, dimension } };
  });
}

/** Makes 0.1 + 0.2 into 0.3. */
function tidy(value: number): number {
  return Number.isInteger(value) ? value : Number(value.toPrecision(12));
}
