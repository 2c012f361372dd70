import type { Result } from '../../language/model/result.js';
import type { SourceRange } from '../../language/model/source.js';
import type { NetworkOutcome } from '../evaluation/network-outcome.js';
import { fits, type Evaluation, type ExpectationOutcome, type MappingOutcome } from '../evaluation/outcomes.js';
import { placeOf, type Place } from './sources.js';

/** Rises only if a field changes its meaning or goes. */
const SCHEMA = 1;

export function jsonReport({ diagnostics, expectations, mappings, networks }: Evaluation): string {
  const report = {
    schema: SCHEMA,
    diagnostics: diagnostics.map(located),
    expectations: expectations.map(expectationJson),
    results: [...mappings.flatMap(mappingJson), ...networks.flatMap(networkJson)],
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

function mappingJson(outcome: MappingOutcome): object[] {
  return outcome.result ? [resultJson(outcome.result, outcome.mapping.source, fits(outcome))] : [];
}

function networkJson(outcome: NetworkOutcome): object[] {
  if (!outcome.result) return [];
  const layers = outcome.layers.map((each): [string, unknown] => [
    each.layer.name,
    each.result && resultJson(each.result, each.layer.source, fits(each)),
  ]);
  return [{ ...resultJson(outcome.result, outcome.network.source, fits(outcome)), layers: Object.fromEntries(layers) }];
}

function resultJson({ name, blame, loops, keeps, ...figures }: Result, source: SourceRange, fits: boolean): object {
  const lists = { blame: blame.map(located), loops: loops.map(located), keeps: keeps.map(located) };
  return { name, ...placeOf(source), fits, ...figures, ...lists };
}
