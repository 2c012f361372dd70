import type { Counts } from '../counts.js';
import type { Share } from '../engine/shares.js';

export interface StagedCounts {
  scheduleCycles: number;
  /** Of each stage by itself. */
  stages: Counts[];
}

export interface StagedShare {
  stages: Share[][];
}
