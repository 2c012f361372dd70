import type { Architecture } from './architecture.js';
import type { Assumption } from './assumption.js';
import type { Mapping } from './mapping.js';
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
  /** The marked constants that its figures rest on. */
  assumptions?: Assumption[];
  /** The name. */
  source: SourceRange;
}

export interface Stage {
  name: string;
  /** The stage by itself, inside the loops and keeps that it shares. Indices that it does not use have size 1. */
  mapping: Mapping;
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
