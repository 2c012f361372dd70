import type { SlotClass } from './result.js';
import type { SourceRange } from './source.js';

/** What can be asked about a costed mapping. Each answer is simulated on demand, and has a bounded size. */
export interface Inspections {
  timeline: { query: TimelineQuery; answer: Timeline };
  snapshot: { query: { cycle: number }; answer: Snapshot };
  probe: { query: ProbeQuery; answer: Probe };
  balance: { query: { loop: number }; answer: Balance };
  pattern: { query: PatternQuery; answer: Pattern };
  /** The only question about a mapping with stages. The others go to each stage by itself. */
  stages: { query: { mostSpans: number }; answer: StageChart };
}

export type InspectionKind = keyof Inspections;
export type Query<Kind extends InspectionKind = InspectionKind> = {
  [One in Kind]: { kind: One } & Inspections[One]['query'];
}[Kind];
export type Answer<Kind extends InspectionKind = InspectionKind> = Inspections[Kind]['answer'];

/** For each index of the workload, from `lo` up to `hi`. */
export interface IndexRanges {
  lo: number[];
  hi: number[];
}

export interface TimelineQuery {
  from: number;
  to: number;
  /** About so many, and none shorter than a cycle. */
  bins: number;
  /** A row is a PE of this many outermost `parallel` loops; with 0 there is one row. */
  depth: number;
  /** A stretch of those rows; all by default. The lanes of PE 5 of 16 x 8 are at depth 2, from row 40, 8 rows. */
  firstRow?: number;
  rows?: number;
  /** Events are given if there are no more than this; 0 by default. */
  events?: number;
}

/** A stretch of the schedule. All of it is exact, at any zoom, apart from `heldBits`. */
export interface Timeline {
  /** Bin n runs from `edges[n]` up to `edges[n + 1]`. Bins end at barriers where those are close, so they differ. */
  edges: number[];
  /** If the work or the answer grew too large, the last edge is short of `to`: ask again from there. */
  isComplete: boolean;
  firstRow: number;
  rows: number;
  unitsPerRow: number;
  /** By row, then bin, then class in the order of `slotClasses`. */
  slots: number[];
  /** By class, the slots of units on axes that no loop uses. They are in no row. */
  unusedSlots: number[];
  /**
   * By memory and bin, what the instance of the first row holds: the most among the visits of its keeps that were
   * looked at, which is at least one a bin, and all once each lasts longer than a bin.
   */
  heldBits: number[][];
  /** Absent if there are too many. */
  events?: TimelineEvents;
}

export interface TimelineEvents {
  /** They cover each row without a gap, clipped to the window, so their slots add up to the row's. */
  spans: Span[];
  /** Where the PEs of a loop join; `rows` of them from `firstRow`. */
  barriers: { cycle: number; loop: number; firstRow: number; rows: number }[];
  /** The visits of keeps behind `heldBits`; `keep` is a place in `Result.keeps`. */
  visits: { memory: number; keep: number; start: number; end: number; bits: number }[];
}

export interface Span {
  row: number;
  start: number;
  end: number;
  /** An item of the rows' loop, or a time in which the whole row is lost to one cause. */
  kind: 'item' | SlotClass;
  /** By class. */
  slots: number[];
  /** The place in `Outline.loops` of the item's loop, or of the one that causes the wait. */
  loop?: number;
  /** For a wait on a `buffered` keep, its place in `Result.keeps`. */
  keep?: number;
  ranges?: IndexRanges;
  /** For a stolen item, the row that had it first. */
  stolenFrom?: number;
}

/** Every unit that the loops use, in one cycle. Units are numbered like the rows of the deepest timeline. */
export interface Snapshot {
  cycle: number;
  /** Places in `slotClasses`. */
  classes: number[];
  unusedClass: SlotClass;
  /** Stolen items that are under way. PEs are rows at `depth`. */
  steals: { depth: number; from: number; to: number }[];
  /** PEs, as rows at `depth`, that now share a transfer from a memory; for the output, that add their sums. */
  multicasts: { tensor: string; memory: string; depth: number; pes: number[] }[];
}

export interface ProbeQuery {
  cycle: number;
  /** A row at this depth, as in a timeline; further in, the first PE is followed. */
  depth: number;
  row: number;
}

/** What one unit is doing in one cycle. */
export interface Probe {
  slotClass: SlotClass;
  /** The loops that it is in, outermost first. The list ends early where it waits. */
  steps: ProbeStep[];
  /** Its product, if it has one; the output first, whose value is not computed. No coordinates in padding. */
  operands: { tensor: string; coordinates?: number[]; value?: string }[];
  /** What the memories on its way hold. */
  tiles: {
    tensor: string;
    memory: string;
    format: string;
    elements: number;
    nonZeros: number;
    bits: number;
    ranges: IndexRanges;
  }[];
}

export interface ProbeStep {
  loop: number;
  /** The iteration or item, counted from 0, of `pieces`. */
  piece: number;
  pieces: number;
  ranges: IndexRanges;
  start: number;
  end: number;
  /** For a `parallel`, the PE of that loop, and the one that had the item first if it is stolen. */
  pe?: number;
  stolenFrom?: number;
}

/** How one `parallel` spreads its work, over its visits: the rounds. */
export interface Balance {
  /** Cycles of work by PE, under `blocks` and under the loop's own policy. */
  before: number[];
  after: number[];
  /** The slowest PE's time over the mean, summed over rounds before dividing: 1 is even. */
  maxOverMean: { before: number; after: number };
  /** Rounds with any work. If not complete, these are the first of them, and the figures cover only those. */
  rounds: number;
  isComplete: boolean;
  /** Rounds by how much longer they are than their mean work, in steps of `overheadStep`; the last step is open. */
  overheads: number[];
  overheadStep: number;
  /** The round that loses most cycles. Only for the outermost `parallel`, without `slack`. */
  worst?: { start: number; end: number; overhead: number };
}

export interface PatternQuery {
  tensor: string;
  /** The tensor is seen as a matrix: this many ranks make the rows, and the others the columns. */
  rowRanks: number;
  /** The part to show; all by default. */
  window?: { firstRow: number; rows: number; firstColumn: number; columns: number };
  /** At most so many cells. */
  height: number;
  width: number;
  /** The tile to mark: of these ranges, or the first of this loop's body (a middle one, if that is all padding). */
  tile?: IndexRanges | { loop: number };
}

export interface Pattern {
  /** Of the whole matrix. */
  rows: number;
  columns: number;
  nonZeros: number;
  /** Cell (i, j) covers the rows from `rowEdges[i]` up to `rowEdges[i + 1]`, and likewise the columns. */
  rowEdges: number[];
  columnEdges: number[];
  /** By cell, row-major: the share of non-zeros. */
  densities: number[];
  /** The marked tile, or else the whole tensor. */
  tile: {
    ranges: IndexRanges;
    elements: number;
    nonZeros: number;
    /** The cells that it touches, rising; absent if no tile was asked for. */
    cells?: number[];
    /** None for a tensor without a type. */
    sizes: { format: string; bits: number; metadataBits: number }[];
  };
}

/** When the stages of a mapping run. */
export interface StageChart {
  /** The whole run. An outermost loop with too many pieces is one span of the kind `loop`. */
  spans: StageSpan[];
  /** For each such loop, its start in full, from the cycle `from` up to `to`. The loop itself lasts until `end`. */
  starts: { from: number; to: number; end: number; source: SourceRange; spans: StageSpan[] }[];
}

/** A unit is unfilled outside its spans. */
export interface StageSpan {
  unit: string;
  start: number;
  end: number;
  kind: 'stage' | 'stall' | 'overhead' | 'memory' | 'loop';
  /** The stage, or the stages of the loop, or the memory that is waited for. */
  names: string[];
  /** The stage's piece of the shared loops. */
  ranges?: IndexRanges;
  source: SourceRange;
}
