import type { Architecture } from './architecture.js';
import type { Assumption } from './assumption.js';
import type { Cut, Keep, Mapping, Takes } from './mapping.js';
import type { SourceRange } from './source.js';
import type { Workload } from './workload.js';

export type AnyMapping = Mapping | StagedMapping;

/** A mapping of a workload with several products. */
export interface StagedMapping {
  name: string;
  workload: Pick<Workload, 'name' | 'indices' | 'tensors'>;
  architecture: Architecture;
  /** In the order written. */
  stages: Stage[];
  body: SharedBlock;
  /** For a variant, the name of the mapping whose lines it runs. */
  nestOf?: string;
  /** The marked constants that its figures rest on. */
  assumptions?: Assumption[];
  /** The name. */
  source: SourceRange;
}

export interface Stage {
  name: string;
  /** The stage by itself, inside the loops and keeps that it shares. Indices that it does not use have size 1. */
  mapping: Mapping;
  /** The unit that it runs. */
  unit: number;
  /** Earlier stages of its `overlap`, whose end it waits for. */
  after: number[];
  /** The header, from the keyword to the opening brace. */
  source: SourceRange;
}

/** A block around stages. Its phases, at least one, follow each other. */
export interface SharedBlock {
  /** It reads `body` and extents only. */
  takes?: Takes;
  keeps: Keep[];
  phases: Phase[];
}

export type Phase = { kind: 'stage'; stage: number } | Overlap | SharedFor;

export interface Overlap {
  kind: 'overlap';
  stages: number[];
  /** If it is not 0, this is the only phase of a `for` without `takes`. */
  slack: number;
  /** The header, from the keyword to the opening brace. */
  source: SourceRange;
}

export interface SharedFor {
  kind: 'for';
  /** Of indices that every stage inside uses. */
  cuts: Cut[];
  body: SharedBlock;
  /** The header, from the keyword to the opening brace. */
  source: SourceRange;
}

export function isStaged(mapping: AnyMapping): mapping is StagedMapping {
  return 'stages' in mapping;
}

/** The mapping itself, or each of its stages by itself. */
export function plainMappingsOf(mapping: AnyMapping): Mapping[] {
  return isStaged(mapping) ? mapping.stages.map((stage) => stage.mapping) : [mapping];
}

/** Places in `StagedMapping.stages`, rising. */
export function stagesIn(phase: Phase): number[] {
  if (phase.kind === 'for') return phase.body.phases.flatMap(stagesIn);
  return phase.kind === 'stage' ? [phase.stage] : phase.stages;
}

/** The block's phases at any depth, in the order written. */
export function phasesIn({ phases }: SharedBlock): Phase[] {
  return phases.flatMap((phase) => (phase.kind === 'for' ? [phase, ...phasesIn(phase.body)] : [phase]));
}
