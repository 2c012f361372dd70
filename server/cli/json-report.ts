import type { Assumption, Mapping } from '../../language/model/design.js';
import type { Result } from '../../language/model/result.js';
import type { SourceRange } from '../../language/model/source.js';
import { assumptionsOf } from '../evaluation/assumptions.js';
import { tileBits } from '../evaluation/fields.js';
import type { LayerOutcome, NetworkOutcome } from '../evaluation/network-outcome.js';
import { fits, type Evaluation, type ExpectationOutcome, type MappingOutcome } from '../evaluation/outcomes.js';
import type { Estimate } from '../simulator/index.js';
import { estimateJson } from './estimate-report.js';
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

function expectationJson(outcome: ExpectationOutcome): object {
  const { expectation, passed, actual, expected, reason, needsExact, isKnownDifference } = outcome;
  const { label, source, comparison, tolerance, isAbsolute, differs } = expectation;
  const sides = { actual: actual ?? null, comparison, expected: expected ?? null };
  return {
    label,
    ...placeOf(source),
    passed,
    ...(needsExact && { evaluated: false }),
    ...(isKnownDifference && { known_difference: true }),
    ...sides,
    tolerance,
    ...(isAbsolute && { absolute: true }),
    reason,
    differs,
    ...assumptionsJson(expectation),
  };
}

function assumptionsJson(subject: { assumptions?: Assumption[] }): object {
  return { assumptions: assumptionsOf([subject]).map(located) };
}

function mappingJson(outcome: MappingOutcome): object[] {
  const { mapping, result, estimate } = outcome;
  const figures = estimate
    ? estimatedJson(mapping, mapping.workload.name, estimate)
    : result && resultJson(result, mapping.source, fits(outcome));
  return figures ? [{ ...figures, ...assumptionsJson(mapping) }] : [];
}

function networkJson(outcome: NetworkOutcome): object[] {
  const { network, result, estimate } = outcome;
  const total = estimate
    ? estimatedJson(network, network.network, estimate)
    : result && resultJson(result, network.source, fits(outcome));
  const layers = outcome.layers.map((each): [string, unknown] => [each.layer.name, layerJson(each)]);
  return total ? [{ ...total, ...assumptionsJson(network), layers: Object.fromEntries(layers) }] : [];
}

function layerJson(outcome: LayerOutcome): object | undefined {
  const { layer, result, estimate } = outcome;
  if (!estimate) return result && resultJson(result, layer.source, fits(outcome));
  const { mapping, repeats } = layer;
  const figures = estimatedJson({ ...mapping, ...layer }, mapping.workload.name, estimate);
  return { ...figures, mapping: mapping.name, repeats };
}

function estimatedJson(
  subject: Pick<Mapping, 'name' | 'architecture' | 'source'>,
  workload: string,
  estimate: Estimate,
): object {
  const { name, source, architecture } = subject;
  return { name, ...placeOf(source), workload, architecture: architecture.name, ...estimateJson(estimate) };
}

function resultJson(result: Result, source: SourceRange, fits: boolean): object {
  return { name: result.name, ...placeOf(source), fits, ...figuresJson(result) };
}

function figuresJson(result: Result): object {
  const { blame, loops, keeps, stages } = result;
  const memories = mapValues(result.memories, (memory, name) => ({
    ...memory,
    tensors: mapValues(memory.tensors, (traffic, tensor) => ({
      ...traffic,
      tile_bits: tileBits(result, name, tensor),
    })),
  }));
  const lists = { blame: blame.map(located), loops: loops.map(located), keeps: keeps.map(located) };
  return { ...result, memories, ...lists, stages: stages && mapValues(stages, figuresJson) };
}

function mapValues<Value>(record: Record<string, Value>, change: (value: Value, key: string) => object): object {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));
}
