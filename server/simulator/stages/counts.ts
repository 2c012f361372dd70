import type { Counts } from '../counts.js';
import type { Share } from '../engine/shares.js';

export interface StagedCounts {
  scheduleCycles: number;
  /** The time of each phase over all its visits, in the order of `phasesIn`. */
  phaseCycles: number[];
  /** Of each stage by itself. */
  stages: Counts[];
}

/** What one thread found. */
export interface StagedShare {
  /** As in the counts, for the loops that it has walked, and otherwise 0. */
  phaseCycles: number[];
  /** Absent for a stage of which it did no task. */
  stages: (Share | undefined)[];
}
