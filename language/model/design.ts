import type { Formula } from './formula.js';
import type { Silence } from './silence.js';
import type { SourceRange } from './source.js';

/**
 * What a file means, as plain data: parameters are substituted, names are positions in their lists, and quantities
 * are in bits, cycles, picojoules and hertz. Whatever is in a Design is legal; broken parts are left out.
 */
export interface Design {
  /** The file's own mappings, in order. */
  mappings: Mapping[];
  /** Mappings of other files that the expectations read. */
  importedMappings: Mapping[];
  /** The file's own `cost` statements, in order. */
  networks: MappedNetwork[];
  /** Those of other files that the expectations read. */
  importedNetworks: MappedNetwork[];
  expectations: Expectation[];
  /** Those of the file and its imports, if there are any. */
  silences?: Silence[];
}

/** A use of a policy, format or generator. Arguments are by name; one without a fixed default may be absent. */
export interface Call {
  name: string;
  args: Record<string, number | undefined>;
}

export interface Workload {
  name: string;
  indices: Index[];
  tensors: TensorDeclaration[];
  output: Access;
  /** One tensor may stand here more than once, but the output does not. */
  factors: Access[];
}

export interface Index {
  name: string;
  size: number;
}

export interface TensorDeclaration {
  name: string;
  shape: number[];
  /** Bits per word. A tensor without a type cannot be kept. */
  wordBits?: number;
  data: TensorData;
  /** The data if there is any, else the name. */
  source: SourceRange;
}

export type TensorData =
  | { kind: 'ones' }
  /** Row-major. */
  | { kind: 'list'; values: number[] }
  /** `stream` is the name that is mixed into the seed. */
  | { kind: 'generator'; generator: Call; stream: string }
  /** `path` is absolute. */
  | { kind: 'file'; path: string; key?: string }
  | { kind: 'transform'; transform: Transform; input: TensorContents };

export interface TensorContents {
  shape: number[];
  data: TensorData;
}

/** Rank i of a permuted tensor is rank `order[i]` of the input. */
export type Transform = { name: 'reshape' } | { name: 'permute'; order: number[] };

export interface Access {
  tensor: number;
  subscripts: Subscript[];
}

/** A sum of indices times integers, plus an integer. No index stands twice, and no coefficient is 0. */
export interface Subscript {
  terms: { index: number; coefficient: number }[];
  offset: number;
}

export interface Architecture {
  name: string;
  clockHz?: number;
  axes: Axis[];
  memories: Memory[];
  units: Unit[];
}

export interface Axis {
  name: string;
  size: number;
  /** It is declared in one `array` with the axis before it. */
  joinsPrevious: boolean;
  source: SourceRange;
}

/** Sizes and bandwidths are per instance, and unlimited if absent. Bandwidths are in bits per cycle. */
export interface Memory {
  name: string;
  /** The axes that contain it, outermost first. */
  axes: number[];
  sizeBits?: number;
  bandwidth?: number;
  readBandwidth?: number;
  writeBandwidth?: number;
  readPjPerBit: number;
  writePjPerBit: number;
  source: SourceRange;
}

export interface Unit {
  name: string;
  axes: number[];
  energyPj: number;
  source: SourceRange;
}

export interface Mapping {
  name: string;
  workload: Workload;
  architecture: Architecture;
  body: Block;
  /** The name. */
  source: SourceRange;
}

export interface Block {
  statements: Statement[];
  end: Loop | Run;
}

export type Statement = ZeroTest | Takes | Keep;

export interface ZeroTest {
  kind: 'skip' | 'gate';
  tensors: number[];
  source: SourceRange;
}

export type TimeLeaf = { kind: 'body' } | { kind: 'nnz'; tensor: number } | { kind: 'extent'; index: number };

export interface Takes {
  kind: 'takes';
  time: Formula<TimeLeaf>;
  source: SourceRange;
}

export interface Keep {
  kind: 'keep';
  memory: number;
  /** A memory keeps a tensor at most once in a mapping. The format is `dense` unless another is given. */
  tiles: { tensor: number; format: Call }[];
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
  slack?: number;
  body: Block;
  /** The header, from the keyword to the opening brace. */
  source: SourceRange;
}

export interface Run {
  kind: 'run';
  unit: number;
  source: SourceRange;
}

/** A network with a mapping for each layer. No mapping has its name. */
export interface MappedNetwork {
  /** That of the `cost` statement. */
  name: string;
  network: string;
  /** That of every layer. They all run the same unit, too. */
  architecture: Architecture;
  /** At least one, in the order written. */
  layers: Layer[];
  /** The name. */
  source: SourceRange;
}

export interface Layer {
  name: string;
  /** At least 1. */
  repeats: number;
  /** Lowered for this layer. Its name and sources are those of the mapping as written, so layers share them. */
  mapping: Mapping;
  /** The whole statement, which is often in another file. */
  source: SourceRange;
}

/** A field of a result, such as `['products', 'skipped']`. */
export interface ResultLeaf {
  /** The name of a mapping or of a mapped network. */
  mapping: string;
  path: string[];
  source: SourceRange;
}

export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=';

export interface Expectation {
  label: string;
  actual: Formula<ResultLeaf>;
  comparison: Comparison;
  expected: Formula<ResultLeaf>;
  /** As a fraction of the expected value. */
  tolerance?: number;
  source: SourceRange;
}
