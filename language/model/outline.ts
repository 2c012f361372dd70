import type { SourceRange } from './source.js';

/** The parts of a costed mapping, with the figures that pictures of it need beside its `Result`. It is small. */
export interface Outline {
  /** The whole mapping's name. */
  source: SourceRange;
  indices: { name: string; size: number }[];
  /** Those of the product. */
  tensors: TensorOutline[];
  /** In the order declared; `parent` is the axis that this one lies in, or with `joinsPrevious` stands beside. */
  axes: { name: string; size: number; parent?: number; joinsPrevious: boolean; isUsed: boolean; source: SourceRange }[];
  memories: MemoryOutline[];
  /** Only one is run. `uses` are the `use` statements that charge it. */
  units: { name: string; axes: number[]; isRun: boolean; source: SourceRange; uses: SourceRange[] }[];
  /** Outermost first, as in `Result.loops`. */
  loops: LoopOutline[];
  /** The places in `loops` of the `parallel` ones. A PE's number has a digit for each, the outermost highest. */
  parallels: number[];
  links: Link[];
  /** These add up to `energy_pj`. A unit's has no tensor, and nor has what a part draws whether or not it is used. */
  energy: { part: string; tensor?: string; isStatic?: boolean; pj: number }[];
  roofline: Roofline;
}

export interface TensorOutline {
  name: string;
  shape: number[];
  isOutput: boolean;
  wordBits?: number;
  source: SourceRange;
}

export interface MemoryOutline {
  name: string;
  /** The axes that contain it, outermost first. */
  axes: number[];
  /** The share of the run that its busiest instance needs, if its bandwidth is limited. */
  busy?: number;
  /** The peak over the size, if it has one. */
  fill?: number;
  source: SourceRange;
  keeps: SourceRange[];
  /** The places in `Result.keeps` of those that are `buffered`. */
  timedKeeps: number[];
}

export interface LoopOutline {
  kind: 'for' | 'parallel';
  /** Such as `k by 16, c`. */
  cuts: string;
  /** As written, the last fastest; none for a `for`. */
  axes: number[];
  pes: number;
  policy?: string;
  slack?: number;
  isSystolic?: boolean;
  source: SourceRange;
  /** The statements of its body that are not loops. */
  statements: SourceRange[];
}

/** One tensor's traffic between a memory and what it serves, counted at the memory, over all instances. */
export interface Link {
  tensor: string;
  from: string;
  /** A memory, or the unit if `toUnit`. */
  to: string;
  toUnit: boolean;
  reads: number;
  updates: number;
  /** Both ways, with metadata. */
  bits: number;
  /** The `keep` that is served, or the `run`. */
  source: SourceRange;
}

/** Rates are effectual products per cycle. */
export interface Roofline {
  peak: number;
  achieved: number;
  /** For each memory with traffic. Its roof, if its bandwidth is limited, is `intensity` x `bytesPerCycle`. */
  memories: { name: string; intensity: number; bytesPerCycle?: number }[];
}
