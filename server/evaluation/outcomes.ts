import type { Expectation, MappedNetwork, AnyMapping } from '../../language/model/design.js';
import type { Result } from '../../language/model/result.js';
import type { Diagnostic, SourceRange } from '../../language/model/source.js';
import type { Estimate } from '../simulator/index.js';
import type { Measured } from './measurements.js';
import type { NetworkOutcome } from './network-outcome.js';

export interface MappingOutcome {
  mapping: AnyMapping;
  /** Absent if the mapping could not be run. One that overfills a memory has a result: ask `fits`. */
  result?: Result;
  /** In place of a result, and only if the caller asked to stop at estimates. */
  estimate?: Estimate;
  diagnostics: Diagnostic[];
}

export interface ExpectationOutcome {
  expectation: Expectation;
  passed: boolean;
  /** The two sides, where they are finite numbers. */
  actual?: number;
  expected?: number;
  /** Why it did not pass, as a sentence. */
  reason?: string;
  /** It does not hold, and is marked with `differs`. That is no error. */
  isKnownDifference?: boolean;
  /** The mapping whose own error kept the expectation from being judged. */
  blockedBy?: string;
  /** It was not judged, because it reads something that was only estimated. */
  needsExact?: boolean;
  /** What it reads beside results. */
  measured?: Measured;
}

export interface Evaluation {
  /** The file's own mappings, in order. */
  mappings: MappingOutcome[];
  /** The file's own `cost` statements, in order. */
  networks: NetworkOutcome[];
  expectations: ExpectationOutcome[];
  /** Those of the mappings and expectations, and the errors of imported mappings, once each. */
  diagnostics: Diagnostic[];
}

/** What has a result under a name of its own. */
export type Outcome = MappingOutcome | NetworkOutcome;

export function subjectOf(outcome: Outcome): AnyMapping | MappedNetwork {
  return 'network' in outcome ? outcome.network : outcome.mapping;
}

export function fits(outcome: { diagnostics: Diagnostic[] }): boolean {
  return !outcome.diagnostics.some(({ code }) => code === 'capacity');
}

/** A variant fails on the lines of its base, which may be sound there, so its errors say whose they are. */
export function withVariantNamed(outcome: MappingOutcome): MappingOutcome {
  const { name, nestOf, source } = outcome.mapping;
  if (nestOf === undefined) return outcome;
  const diagnostics = outcome.diagnostics.map((each) =>
    each.severity === 'error' && keyOfPlace(each.source) !== keyOfPlace(source)
      ? { ...each, message: `In ${name}: ${each.message}` }
      : each,
  );
  return { ...outcome, diagnostics };
}

/** Mappings that share a workload report its faults alike. */
export function distinctDiagnostics(diagnostics: Diagnostic[]): Diagnostic[] {
  const keyOf = ({ code, message, source }: Diagnostic): string => JSON.stringify([code, message, keyOfPlace(source)]);
  return [...new Map(diagnostics.map((diagnostic) => [keyOf(diagnostic), diagnostic])).values()];
}

function keyOfPlace({ file, line, column }: SourceRange): string {
  return `${line}:${column} ${file}`;
}
