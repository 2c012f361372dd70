import type { Comparison, Expectation, ResultLeaf } from '../../language/model/design.js';
import { evaluateFormula, leavesOf } from '../../language/model/formula.js';
import type { Diagnostic } from '../../language/model/source.js';
import { fits, subjectOf, type ExpectationOutcome, type Outcome } from './outcomes.js';

/** The relative error that arithmetic on doubles may leave. */
const ROUNDING = 1e-14;

export function fieldsRead({ actual, expected }: Expectation): ResultLeaf[] {
  return [...leavesOf(actual), ...leavesOf(expected)];
}

export function judge(expectation: Expectation, outcomes: Outcome[]): ExpectationOutcome {
  const outcomeOf = (leaf: ResultLeaf): Outcome | undefined =>
    outcomes.find((outcome) => subjectOf(outcome).name === leaf.mapping);
  const read = (leaf: ResultLeaf): number | undefined => fieldOf(outcomeOf(leaf)?.result, leaf.path);

  for (const leaf of fieldsRead(expectation)) {
    const outcome = outcomeOf(leaf);
    if (outcome?.estimate) {
      return { expectation, passed: false, reason: `${leaf.mapping} was only estimated.`, needsExact: true };
    }
    if (!outcome?.result || !fits(outcome)) {
      const fault = outcome?.result ? 'does not fit its memories' : 'has an error';
      return { expectation, passed: false, reason: `${leaf.mapping} ${fault}.`, blockedBy: leaf.mapping };
    }
    if (read(leaf) === undefined) {
      return { expectation, passed: false, reason: `${leaf.mapping} has no figure ${leaf.path.join('.')}.` };
    }
  }

  const actual = evaluateFormula(expectation.actual, (leaf) => read(leaf) ?? NaN);
  const expected = evaluateFormula(expectation.expected, (leaf) => read(leaf) ?? NaN);
  const unusable = whyUnusable('left', actual) ?? whyUnusable('right', expected);
  if (unusable) return { expectation, passed: false, reason: unusable };
  if (holds(actual, expectation.comparison, expected, expectation.tolerance ?? 0)) {
    return { expectation, passed: true, actual, expected };
  }
  return { expectation, passed: false, actual, expected, reason: describeMiss(expectation, actual, expected) };
}

export function expectationErrors(outcome: ExpectationOutcome): Diagnostic[] {
  const { expectation, passed, reason, blockedBy, needsExact } = outcome;
  if (passed || needsExact) return [];
  const message = `"${expectation.label}" ${blockedBy === undefined ? 'fails' : 'cannot be checked'}: ${reason}`;
  return [{ severity: 'error', code: 'expectation', message, source: expectation.source }];
}

export function fieldOf(value: unknown, path: string[]): number | undefined {
  if (path.length === 0) return typeof value === 'number' || typeof value === 'boolean' ? Number(value) : undefined;
  if (typeof value !== 'object' || value === null || !Object.hasOwn(value, path[0])) return undefined;
  return fieldOf((value as Record<string, unknown>)[path[0]], path.slice(1));
}

function whyUnusable(side: string, value: number): string | undefined {
  if (Number.isFinite(value)) return undefined;
  const fault = Number.isNaN(value) ? 'not a number' : 'infinite';
  return `its ${side} side is ${fault}. Does it divide by 0?`;
}

/** A tolerance widens what counts as equal, and so moves a bound outwards. */
function holds(actual: number, comparison: Comparison, expected: number, tolerance: number): boolean {
  const margin = tolerance * Math.abs(expected);
  const toLow = compare(actual, expected - margin);
  const toHigh = compare(actual, expected + margin);
  const verdicts: Record<Comparison, boolean> = {
    '==': toLow >= 0 && toHigh <= 0,
    '!=': toLow < 0 || toHigh > 0,
    '<': toHigh < 0,
    '<=': toHigh <= 0,
    '>': toLow > 0,
    '>=': toLow >= 0,
  };
  return verdicts[comparison];
}

/** The sign of the difference, which is 0 if only rounding separates the two. Whole numbers have no rounding. */
function compare(left: number, right: number): number {
  const whole = Number.isSafeInteger(left) && Number.isSafeInteger(right);
  const noise = whole ? 0 : ROUNDING * Math.abs(right);
  return Math.abs(left - right) <= noise ? 0 : Math.sign(left - right);
}

const relations: Record<Comparison, string> = {
  '==': '',
  '!=': 'anything but ',
  '<': 'less than ',
  '<=': 'at most ',
  '>': 'more than ',
  '>=': 'at least ',
};

/** Such as "7" and "at most 5". */
export function describeSides(
  { comparison, tolerance }: Expectation,
  actual: number,
  expected: number,
): { actual: string; expected: string } {
  // As few digits as tell the two apart.
  const digits = [6, 10, 17].find((count) => show(actual, count) !== show(expected, count)) ?? 6;
  const margin = tolerance ? ` within ${show(100 * tolerance, 6)}%` : '';
  return { actual: show(actual, digits), expected: relations[comparison] + show(expected, digits) + margin };
}

function describeMiss(expectation: Expectation, actual: number, expected: number): string {
  const sides = describeSides(expectation, actual, expected);
  const hasShare = expectation.tolerance && expected !== 0;
  const off = hasShare ? `, which is ${show(100 * Math.abs(actual / expected - 1), 4)}% off` : '';
  return `expected ${sides.expected}, but got ${sides.actual}${off}.`;
}

function show(value: number, digits: number): string {
  const wholeDigits = Math.trunc(Math.abs(value)).toFixed().length;
  return value.toLocaleString('en-US', { maximumSignificantDigits: Math.min(21, Math.max(digits, wholeDigits)) });
}
