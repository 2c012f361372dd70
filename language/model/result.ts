import type { SourceRange } from './source.js';

export const slotClasses = [
  'effectual',
  'zero',
  'gated',
  'overhead',
  'imbalance',
  'stall',
  'unfilled',
  'memory',
] as const;
export type SlotClass = (typeof slotClasses)[number];
export type LossClass = Exclude<SlotClass, 'effectual'>;

export const productClasses = ['dense', 'effectual', 'executed', 'gated', 'skipped'] as const;
export type ProductClass = (typeof productClasses)[number];

/** Figures over the rounds of the outermost `parallel`. They are worked out only for an expectation that reads them. */
export const roundFigures = ['median', 'mean', 'p90', 'p99', 'max'] as const;
export type RoundFigure = (typeof roundFigures)[number];

/** Words, then bits. The bit counts include the metadata. All are totals over instances. */
export const trafficFields = [
  'reads',
  'fills',
  'updates',
  'drains',
  'read_bits',
  'write_bits',
  'metadata_read_bits',
  'metadata_write_bits',
] as const;
export type TensorTraffic = Record<(typeof trafficFields)[number], number>;

/**
 * What one mapping costs. The field names are those of `--json` and of `expect`, so they are permanent.
 * Records are keyed by the user's names: look them up with `Object.hasOwn`.
 */
export interface Result {
  name: string;
  workload: string;
  architecture: string;
  exact: boolean;
  cycles: number;
  /** The time of the loop nest alone, before bandwidth is counted. */
  schedule_cycles: number;
  /** Only with a clock. */
  seconds?: number;
  energy_pj: number;
  /** The part of `energy_pj` that the units use. */
  compute_energy_pj: number;
  /** The part of `energy_pj` that the parts draw whether or not they are used. */
  static_energy_pj: number;
  /** Only if some part has an area. */
  area_mm2?: number;
  utilization: number;
  /** Instances of the units that are run. */
  units: number;
  /** For every unit of the architecture, the products that it executes plus what `use` charges. */
  uses: Record<string, number>;
  /** The largest loss, or `compute` when no slot is lost. `at` is the memory, axes or unit concerned. */
  bottleneck: { cause: LossClass | 'compute'; at: string };
  products: Record<ProductClass, number>;
  slots: Record<SlotClass, number>;
  /** Every memory of the architecture. */
  memories: Record<string, MemoryResult>;
  /** Every lost slot, largest loss first. */
  blame: Blame[];
  /** Outermost first. */
  loops: LoopResult[];
  keeps: KeepResult[];
  /** If the mapping has stages, what each would cost by itself, in the order written. */
  stages?: Record<string, Result>;
}

/**
 * The totals of a network whose layers run one after another. `workload` is the network's name. Counts are sums with
 * repeats, peaks and tiles are maxima, and the bottleneck is that of the layers that take the most cycles together.
 * Stages are added up by name.
 */
export interface NetworkResult extends Result {
  /** In the order written. */
  layers: Record<string, LayerResult>;
}

/** One run of a layer, under the layer's name. */
export interface LayerResult extends Result {
  mapping: string;
  repeats: number;
}

export interface MemoryResult {
  instances: number;
  size_bits?: number;
  /** The most that one instance holds at a time. */
  peak_bits: number;
  /** What the busiest instance needs at its bandwidth; 0 if that is unlimited. */
  cycles: number;
  energy_pj: number;
  /** The tensors that it keeps, and those of the product that it does not, with zeros. */
  tensors: Record<string, TensorTraffic>;
}

export interface Blame {
  class: LossClass;
  slots: number;
  /** The memory, axes or unit concerned. */
  at: string;
  /** A statement of the mapping: for an unused axis the `run`, and for `memory` that memory's first `keep`. */
  source: SourceRange;
}

export interface LoopResult {
  kind: 'for' | 'parallel';
  /** How often the loop is reached, over all PEs. */
  visits: number;
  /** Pieces or items, over all visits. */
  iterations: number;
  /** Time in the loop, over all visits. */
  cycles: number;
  /** PEs that the items are dealt to; 1 for a `for`. */
  pes: number;
  source: SourceRange;
}

export interface KeepResult {
  memory: string;
  /** The largest tile of each tensor of the statement, metadata included. */
  tiles: { tensor: string; format: string; bits: number }[];
  source: SourceRange;
}
