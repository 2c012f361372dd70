import type { PointResult } from './sweep.js';

/** What a sweep has found so far, for plots and tables. */
export interface SweepTable {
  /** Those that are varied. Those that are averaged over are in `repeats`. */
  parameters: SweptParameter[];
  figures: string[];
  /** How many runs make one point, and the parameters that tell them apart. */
  repeats: { count: number; over: string[] };
  /** The points whose runs have all ended, the last parameter fastest. */
  rows: SweepRow[];
}

export interface SweptParameter {
  name: string;
  /** `amount` is there for numbers and quantities, and places the value on an axis. */
  values: { text: string; amount?: number }[];
}

export interface SweepRow {
  /** For each parameter, the place of its value. */
  at: number[];
  /** The `Target.point` that opens it: its first run. */
  point: string;
  /** Parallels `SweepTable.figures`. Some or all are null if there is a problem. */
  figures: (FigureSpread | null)[];
  status: PointResult['status'];
  /** Why it lacks figures, such as a memory that is too small. */
  problem?: string;
}

/** How a sweep stands, for the text as it reads now. */
export interface SweepState {
  name: string;
  /** `ready`: it has not been run since the last edit. */
  status: 'checking' | 'broken' | 'ready' | 'running' | 'cancelled' | 'done';
  /** These count points. `failed` are those of `done` that lack figures. */
  total: number;
  done: number;
  failed: number;
  repeats: number;
  /** Changes whenever its table does, current or stale. Absent if it has none. */
  stamp?: string;
}

export interface FigureSpread {
  mean: number;
  /** The sample standard deviation; 0 for a single run. */
  deviation: number;
  least: number;
  most: number;
}
