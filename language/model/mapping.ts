import type { Architecture } from './architecture.js';
import type { Assumption } from './assumption.js';
import type { Call } from './call.js';
import type { Formula } from './formula.js';
import type { Holes } from './holes.js';
import type { KeepFormat } from './keep-format.js';
import type { SourceRange } from './source.js';
import type { Workload } from './workload.js';

export interface Mapping {
  name: string;
  workload: Workload;
  architecture: Architecture;
  body: Block;
  /** Only in `Design.open`. */
  holes?: Holes;
  /** For a variant, the name of the mapping whose lines it runs. */
  nestOf?: string;
  /** The marked constants that its figures rest on. */
  assumptions?: Assumption[];
  /** The name. */
  source: SourceRange;
}

export interface Block {
  statements: Statement[];
  end: Loop | Run;
}

export type Statement = ZeroTest | Takes | Keep | Use;

export interface ZeroTest {
  kind: 'skip' | 'gate';
  tensors: number[];
  source: SourceRange;
}

export type TimeLeaf = { kind: 'body' } | { kind: 'nnz'; tensor: number } | { kind: 'extent'; index: number };

/** A number for each visit of a block. Its tensors and first variables are the workload's tensors and indices. */
export type VisitFormula = Formula<TimeLeaf>;

export interface Takes {
  kind: 'takes';
  time: VisitFormula;
  source: SourceRange;
}

/** Uses of a unit that cost energy, but no time. */
export interface Use {
  kind: 'use';
  unit: number;
  times: VisitFormula;
  source: SourceRange;
}

export interface Keep {
  kind: 'keep';
  memory: number;
  /** A memory keeps a tensor at most once in a mapping. The format is `dense` unless another is given. */
  tiles: { tensor: number; format: KeepFormat }[];
  /** Tiles of space. With it, each visit moves its whole tiles, and the block waits for them. */
  buffers?: number;
  /** It stands around several stages, so its space is set aside for its largest tiles. */
  isShared?: boolean;
  source: SourceRange;
}

export type Loop = For | Parallel;

/** One index of a loop, cut into pieces of `step`. A loop names an index once. */
export interface Cut {
  index: number;
  step: number;
}

export interface For {
  kind: 'for';
  cuts: Cut[];
  body: Block;
  /** The header, from the keyword to the opening brace. */
  source: SourceRange;
}

export interface Parallel {
  kind: 'parallel';
  cuts: Cut[];
  /** As written: the last is fastest. Each contains the unit that is run. */
  axes: number[];
  policy: Call;
  /** The policy takes this for an item's time. */
  estimate?: VisitFormula;
  /** A tensor: by thief and victim, the share of the victim's items that the thief may take. */
  reach?: number;
  slack?: number;
  /** Cycles from a PE to its neighbour, and for each PE of the first axis to load before any starts. */
  systolic?: { hop: number; preload: number };
  body: Block;
  /** The header, from the keyword to the opening brace. */
  source: SourceRange;
}

export interface Run {
  kind: 'run';
  unit: number;
  source: SourceRange;
}
