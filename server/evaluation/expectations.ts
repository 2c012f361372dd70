import type { Comparison, Design, Expectation, ExpectationLeaf, ResultLeaf } from '../../language/model/design.js';
import { readsRounds } from '../../language/model/field-path.js';
import { evaluateFormula, leavesOf } from '../../language/model/formula.js';
import type { Diagnostic } from '../../language/model/source.js';
import { fieldOf } from './fields.js';
import type { Measured, Measurement } from './measurements.js';
import { fits, subjectOf, type ExpectationOutcome, type Outcome } from './outcomes.js';

/** The relative error that arithmetic on doubles may leave. */
const ROUNDING = 1e-14;

export function leavesRead({ actual, expected }: Expectation): ExpectationLeaf[] {
  return [...leavesOf(actual), ...leavesOf(expected)];
}

/** The leaves for which a mapping must be costed. */
export function fieldsRead(expectation: Expectation): ResultLeaf[] {
  return leavesRead(expectation).filter((leaf) => 'path' in leaf);
}

/** The design with just these expectations, and what must be costed for them. */
export function narrowedTo(design: Design, expectations: Expectation[]): Design {
  const names = new Set(expectations.flatMap(fieldsRead).map(({ mapping }) => mapping));
  const isRead = ({ name }: { name: string }): boolean => names.has(name);
  return {
    mappings: design.mappings.filter(isRead),
    importedMappings: design.importedMappings.filter(isRead),
    networks: design.networks.filter(isRead),
    importedNetworks: design.importedNetworks.filter(isRead),
    expectations,
  };
}

export function outcomeRead({ mapping }: ResultLeaf, outcomes: Outcome[]): Outcome | undefined {
  return outcomes.find((outcome) => subjectOf(outcome).name === mapping);
}

/** The verdict if a mapping that it reads has no figures to judge it by. */
export function unjudged(expectation: Expectation, outcomes: Outcome[]): ExpectationOutcome | undefined {
  for (const leaf of fieldsRead(expectation)) {
    const outcome = outcomeRead(leaf, outcomes);
    if (outcome?.estimate) {
      return { expectation, passed: false, reason: `${leaf.mapping} was only estimated.`, needsExact: true };
    }
    if (!outcome?.result || !fits(outcome)) {
      const fault = outcome?.result ? 'does not fit its memories' : 'has an error';
      return { expectation, passed: false, reason: `${leaf.mapping} ${fault}.`, blockedBy: leaf.mapping };
    }
  }
  return undefined;
}

export function judge(
  expectation: Expectation,
  outcomes: Outcome[],
  measured: Measured = new Map(),
): ExpectationOutcome {
  const blocked = unjudged(expectation, outcomes);
  if (blocked) return blocked;
  const read = (leaf: ExpectationLeaf): Measurement => {
    if (!('path' in leaf) || readsRounds(leaf.path))
      return measured.get(leaf) ?? { reason: 'it is not worked out yet.' };
    const reason = `${leaf.mapping} has no figure ${leaf.path.join('.')}.`;
    return fieldOf(outcomeRead(leaf, outcomes)?.result, leaf.path) ?? { reason };
  };
  const missing = leavesRead(expectation)
    .map(read)
    .find((value) => typeof value !== 'number');
  if (missing) return { expectation, passed: false, reason: missing.reason };

  const actual = evaluateFormula(expectation.actual, (leaf) => Number(read(leaf)));
  const expected = evaluateFormula(expectation.expected, (leaf) => Number(read(leaf)));
  const unusable = whyUnusable('left', actual) ?? whyUnusable('right', expected);
  if (unusable) return { expectation, passed: false, reason: unusable };
  const sides = { expectation, actual, expected, ...(measured.size > 0 && { measured }) };
  if (holds(expectation, actual, expected)) return { ...sides, passed: true };
  const reason = describeMiss(expectation, actual, expected);
  return { ...sides, passed: false, reason, ...(expectation.differs !== undefined && { isKnownDifference: true }) };
}

export function expectationDiagnostics(outcome: ExpectationOutcome): Diagnostic[] {
  const { expectation, passed, reason, blockedBy, needsExact, isKnownDifference } = outcome;
  const { label, differs, source } = expectation;
  if (passed && differs !== undefined) {
    const message = `"${label}" holds, so it is no longer a known difference. Remove 'differs' and its cause.`;
    return [{ severity: 'warning', code: 'expectation', message, source }];
  }
  if (passed || needsExact || isKnownDifference) return [];
  const message = `"${label}" ${blockedBy === undefined ? 'fails' : 'cannot be checked'}: ${reason}`;
  return [{ severity: 'error', code: 'expectation', message, source }];
}

/** Such as "expected 5, but got 7. Likely cause: another data set". */
export function describeDifference({ expectation: { differs }, reason = '' }: ExpectationOutcome): string {
  return differs ? `${reason} Likely cause: ${differs}` : reason;
}

function whyUnusable(side: string, value: number): string | undefined {
  if (Number.isFinite(value)) return undefined;
  const fault = Number.isNaN(value) ? 'not a number' : 'infinite';
  return `its ${side} side is ${fault}. Does it divide by 0?`;
}

/** A tolerance widens what counts as equal, and so moves a bound outwards. */
function holds({ comparison, tolerance = 0, isAbsolute }: Expectation, actual: number, expected: number): boolean {
  const margin = isAbsolute ? tolerance : tolerance * Math.abs(expected);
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
  { comparison, tolerance, isAbsolute }: Expectation,
  actual: number,
  expected: number,
): { actual: string; expected: string } {
  // As few digits as tell the two apart.
  const digits = [6, 10, 17].find((count) => show(actual, count) !== show(expected, count)) ?? 6;
  const margin = !tolerance ? '' : isAbsolute ? ` ± ${show(tolerance, 6)}` : ` within ${show(100 * tolerance, 6)}%`;
  return { actual: show(actual, digits), expected: relations[comparison] + show(expected, digits) + margin };
}

function describeMiss(expectation: Expectation, actual: number, expected: number): string {
  const sides = describeSides(expectation, actual, expected);
  const { tolerance, isAbsolute } = expectation;
  const gap = isAbsolute ? show(Math.abs(actual - expected), 4) : `${show(100 * Math.abs(actual / expected - 1), 4)}%`;
  const off = tolerance && (isAbsolute || expected !== 0) ? `, which is ${gap} off` : '';
  return `expected ${sides.expected}, but got ${sides.actual}${off}.`;
}

function show(value: number, digits: number): string {
  const wholeDigits = Math.trunc(Math.abs(value)).toFixed().length;
  return value.toLocaleString('en-US', { maximumSignificantDigits: Math.min(21, Math.max(digits, wholeDigits)) });
}
