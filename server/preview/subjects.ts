import type { AnyMapping, Assumption, Mapping, StagedMapping } from '../../language/model/design.js';
import type { StageChart } from '../../language/model/inspection.js';
import { unpackAnswer } from '../../language/model/packing.js';
import { withStage, type Subject, type Target } from '../../language/model/preview.js';
import type { NetworkResult } from '../../language/model/result.js';
import { isStaged } from '../../language/model/stages.js';
import { assumptionsOf } from '../evaluation/assumptions.js';
import type { EvaluationService } from '../evaluation/evaluation-service.js';
import type { Costed } from '../evaluation/inspections.js';
import type { Evaluation } from '../evaluation/outcomes.js';
import { outlineOf, plainCountsOf, summarize, wholeOutlineOf } from '../simulator/index.js';
import type { StagedCounts } from '../simulator/stages/counts.js';

/** For each outermost phase of a chart. More would be too narrow to see. */
const MOST_SPANS = 160;

export interface Found {
  /** Of the mapping or layer. */
  name: string;
  mapping: AnyMapping;
  network?: NetworkResult;
  stage?: string;
  assumptions: Assumption[];
}

export interface Opened {
  subject: Subject;
  /** What the views' questions go to: the mapping, or the chosen stage by itself. */
  costed: Costed & { mapping: Mapping };
  /** The same for its other stages. */
  otherStages?: Opened[];
}

type Service = Pick<EvaluationService, 'costed' | 'inspect'>;

/** The target's mapping, if it has figures. A layer that is not there gives way to the one that takes most time. */
export function findTarget(outcomes: Pick<Evaluation, 'mappings' | 'networks'>, target: Target): Found | undefined {
  const { stage } = target;
  const own = outcomes.mappings.find(({ result }) => result?.name === target.name)?.mapping;
  if (own) return { name: target.name, mapping: own, stage, assumptions: assumptionsOf([own]) };
  const { network, result } = outcomes.networks.find((each) => each.result?.name === target.name) ?? {};
  if (!network || !result) return undefined;
  const name = target.layer && Object.hasOwn(result.layers, target.layer) ? target.layer : layersByTime(result)[0];
  const layer = network.layers.find((each) => each.name === name);
  return layer && { name, mapping: layer.mapping, network: result, stage, assumptions: assumptionsOf([network]) };
}

/** The longest first, counting repeats. */
export function layersByTime({ layers }: NetworkResult): string[] {
  return Object.values(layers)
    .sort((a, b) => b.cycles * b.repeats - a.cycles * a.repeats)
    .map(({ name }) => name);
}

/** The figures come from the same counts as the answers will. */
export async function openSubject(service: Service, found: Found, signal?: AbortSignal): Promise<Opened> {
  const { name, mapping, network, assumptions } = found;
  const costed = await service.costed(mapping, signal);
  if (isStaged(mapping)) return openStage(service, found, { ...costed, mapping }, signal);
  const result = { ...summarize(mapping, costed.counts), name };
  const outline = outlineOf(mapping, plainCountsOf(costed.counts)[0]);
  return { subject: { name, result, outline, network, assumptions }, costed: { ...costed, mapping } };
}

/** A stage that is not there gives way to the one that takes most time. */
async function openStage(
  service: Service,
  { name, network, stage, assumptions }: Found,
  costed: Costed & { mapping: StagedMapping },
  signal?: AbortSignal,
): Promise<Opened> {
  const counts = costed.counts as StagedCounts;
  const chart = unpackAnswer(await service.inspect(costed, { kind: 'stages', mostSpans: MOST_SPANS }, signal));
  const whole = { ...wholeOutlineOf(costed.mapping, counts), chart: chart as StageChart };
  const subject = { name, result: whole.result, outline: whole.stages[0].outline, network, whole, assumptions };
  const all = costed.mapping.stages.map(({ name, mapping }, place): Opened => ({
    subject: withStage(subject, name),
    costed: { mapping, counts: counts.stages[place], stamps: costed.stamps },
  }));
  const longest = all.reduce((a, b) => (b.subject.result.cycles > a.subject.result.cycles ? b : a));
  const chosen = all.find((each) => each.subject.stage === stage) ?? longest;
  return { ...chosen, otherStages: all.filter((each) => each !== chosen) };
}
