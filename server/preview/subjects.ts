import type { Mapping } from '../../language/model/design.js';
import type { Subject, Target } from '../../language/model/preview.js';
import type { NetworkResult } from '../../language/model/result.js';
import type { EvaluationService } from '../evaluation/evaluation-service.js';
import type { Costed } from '../evaluation/inspections.js';
import type { Evaluation } from '../evaluation/outcomes.js';
import { outlineOf, summarize } from '../simulator/index.js';

export interface Found {
  /** Of the mapping or layer. */
  name: string;
  mapping: Mapping;
  network?: NetworkResult;
}

/** The target's mapping, if it has figures. A layer that is not there gives way to the one that takes most time. */
export function findTarget(outcomes: Pick<Evaluation, 'mappings' | 'networks'>, target: Target): Found | undefined {
  const plain = outcomes.mappings.find(({ result }) => result?.name === target.name);
  if (plain) return { name: target.name, mapping: plain.mapping };
  const { network, result } = outcomes.networks.find((each) => each.result?.name === target.name) ?? {};
  if (!network || !result) return undefined;
  const name = target.layer && Object.hasOwn(result.layers, target.layer) ? target.layer : layersByTime(result)[0];
  const layer = network.layers.find((each) => each.name === name);
  return layer && { name, mapping: layer.mapping, network: result };
}

/** The longest first, counting repeats. */
export function layersByTime({ layers }: NetworkResult): string[] {
  return Object.values(layers)
    .sort((a, b) => b.cycles * b.repeats - a.cycles * a.repeats)
    .map(({ name }) => name);
}

/** The figures come from the same counts as the answers will. */
export async function openSubject(
  service: Pick<EvaluationService, 'costed'>,
  { name, mapping, network }: Found,
  signal?: AbortSignal,
): Promise<{ subject: Subject; costed: Costed }> {
  const costed = await service.costed(mapping, signal);
  const result = { ...summarize(mapping, costed.counts), name };
  return { subject: { name, result, outline: outlineOf(mapping, costed.counts), network }, costed };
}
