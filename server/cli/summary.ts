import { formatCount } from '../../language/format.js';
import type { Diagnostic } from '../../language/model/source.js';
import { countOf } from '../evaluation/describe.js';
import { describeDifference } from '../evaluation/expectations.js';
import type { Evaluation, ExpectationOutcome } from '../evaluation/outcomes.js';
import { pathOf } from './sources.js';
import { indent } from './terminal-text.js';

export function hasErrors(diagnostics: Diagnostic[]): boolean {
  return diagnostics.some(({ severity }) => severity === 'error');
}

/** Such as "Checked 2 files and 3 mappings: 0 errors, 1 warning. Expectations: 4 passed, 0 failed." */
export function checkSummary(files: number, { mappings, networks, expectations, diagnostics }: Evaluation): string {
  const errors = diagnostics.filter(({ severity, code }) => severity === 'error' && code !== 'expectation').length;
  const warnings = diagnostics.filter(({ severity }) => severity === 'warning').length;
  const costed = mappings.filter(({ result }) => result).length;
  const scope = `Checked ${countOf(files, 'file')} and costed ${countOf(costed, 'mapping')}`;
  const totals = networks.filter(({ result }) => result).length;
  const andNetworks = networks.length > 0 ? ` and ${countOf(totals, 'network')}` : '';
  const summary = `${scope}${andNetworks}: ${countOf(errors, 'error')}, ${countOf(warnings, 'warning')}.`;
  return expectations.length > 0 ? `${summary} ${expectationSummary(expectations)}` : summary;
}

export function expectationSummary(expectations: ExpectationOutcome[]): string {
  const passed = expectations.filter((outcome) => outcome.passed).length;
  const blocked = expectations.filter(({ blockedBy }) => blockedBy !== undefined).length;
  const waiting = expectations.filter(({ needsExact }) => needsExact).length;
  const known = expectations.filter(({ isKnownDifference }) => isKnownDifference).length;
  const failed = expectations.length - passed - blocked - waiting - known;
  const apart = known > 0 ? `, ${countOf(known, 'known difference')}` : '';
  const open = waiting > 0 ? `, ${formatCount(waiting)} not evaluated because of estimates` : '';
  const rest = blocked > 0 ? `, ${formatCount(blocked)} not checked because of errors` : '';
  return `Expectations: ${formatCount(passed)} passed, ${formatCount(failed)} failed${apart}${rest}${open}.`;
}

export function differenceLines(expectations: ExpectationOutcome[]): string[] {
  const lines = expectations
    .filter(({ isKnownDifference }) => isKnownDifference)
    .map((outcome) => {
      const { label, source } = outcome.expectation;
      return `${pathOf(source.file)}:${source.line}: "${label}": ${describeDifference(outcome)}`;
    });
  return lines.length > 0 ? ['Known differences', '', ...indent(lines)] : [];
}
