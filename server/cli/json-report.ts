import type { SourceRange } from '../../language/model/source.js';
import { fits, type Evaluation, type ExpectationOutcome, type MappingOutcome } from '../evaluation/outcomes.js';
import { placeOf, type Place } from './sources.js';

/** Rises only if a field changes its meaning or goes. */
const SCHEMA = 1;

export function jsonReport({ diagnostics, expectations, mappings }: Evaluation): string {
  const report = {
    schema: SCHEMA,
    diagnostics: diagnostics.map(located),
    expectations: expectations.map(expectationJson),
    results: mappings.flatMap(resultJson),
  };
  return `${JSON.stringify(report, undefined, 2)}\n`;
}

function located<Item extends { source: SourceRange }>({ source, ...rest }: Item): Omit<Item, 'source'> & Place {
  return { ...rest, ...placeOf(source) };
}

function expectationJson({ expectation, passed, actual, expected, reason }: ExpectationOutcome): object {
  const { label, source, comparison, tolerance } = expectation;
  const sides = { actual: actual ?? null, comparison, expected: expected ?? null };
  return { label, ...placeOf(source), passed, ...sides, tolerance, reason };
}

function resultJson(outcome: MappingOutcome): object[] {
  if (!outcome.result) return [];
  const { name, blame, loops, keeps, ...figures } = outcome.result;
  const lists = { blame: blame.map(located), loops: loops.map(located), keeps: keeps.map(located) };
  return [{ name, ...placeOf(outcome.mapping.source), fits: fits(outcome), ...figures, ...lists }];
}
