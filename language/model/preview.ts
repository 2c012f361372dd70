import type { Assumption } from './assumption.js';
import type { StageChart } from './inspection.js';
import type { Outline } from './outline.js';
import type { NetworkResult, Result } from './result.js';
import type { SourceRange } from './source.js';

/** A mapping, or a `cost` and one of its layers, and one of its stages: by default those that take most time. */
export interface Target {
  name: string;
  layer?: string;
  stage?: string;
  /** If `name` is a sweep: the label of one of its runs, or '' for the first. */
  point?: string;
}

/** One repeat of one point of a sweep. */
export interface SweepPoint {
  /** Such as "PEs = 16, Seed = 1". */
  label: string;
  /** The labels of others to choose from, with this one in its place. */
  nearby: string[];
  /** The mapping or `cost` that is swept. */
  of: string;
  /** Set if the figures are those of a design that cannot be built. */
  error?: string;
}

/** A mapping, or a layer of a network, with its exact figures. If it has stages, they are those of one stage. */
export interface Subject {
  /** That of the mapping or the layer. */
  name: string;
  result: Result;
  outline: Outline;
  /** For a layer, the totals of its `cost`. */
  network?: NetworkResult;
  /** The stage whose result and outline these are, as it would run by itself, and the mapping that it is part of. */
  stage?: string;
  whole?: WholeMapping;
  /** The marked constants that the mapping, and its network, rest on. */
  assumptions?: Assumption[];
  point?: SweepPoint;
}

export interface WholeMapping extends Pick<Outline, 'indices' | 'tensors' | 'energy'> {
  result: Result;
  /** In the order written. `source` runs from the header to the `run`. */
  stages: { name: string; outline: Outline; source: SourceRange }[];
  chart: StageChart;
}

/** A subject that can be asked about under its `id`, also after the source has moved on. */
export interface OpenSubject extends Subject {
  id: string;
}

export interface CycleRange {
  from: number;
  to: number;
}

/** Never a rejection. If `unavailable`, keep the picture and show the message, such as "Not in this report." */
export type Reply<Value> =
  { status: 'answered'; answer: Value } | { status: 'unavailable'; message: string } | { status: 'cancelled' };

/** The mapping with another policy on one loop. */
export interface Alternative {
  /** As it would be written after `balance`. */
  policy: string;
  isCurrent: boolean;
  /** The policy does not go with the loop's `slack`, so this is without it. */
  dropsSlack: boolean;
  /** Exact. Absent if it cannot be costed, and then `problem` says why. */
  result?: Result;
  problem?: string;
}

/** The same subject, with another of its stages chosen. */
export function withStage<Given extends Subject>(subject: Given, stage: string | undefined): Given {
  const { name, whole } = subject;
  const chosen = whole?.stages.find((each) => each.name === stage);
  const result = chosen && whole?.result.stages?.[chosen.name];
  return result ? { ...subject, stage, result: { ...result, name }, outline: chosen.outline } : subject;
}
