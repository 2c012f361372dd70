import type { Place } from './yaml/node.js';

/** What a Timeloop input says, whichever of its forms it came in. */
export interface Spec {
  problem: Problem;
  machine: Machine;
  sparsity: Sparsity;
  nest: Nest;
  /** If the input has no mapping. */
  open?: OpenNest;
  /** An export recorded that its keeps stand where they were written. */
  pinsKeeps: boolean;
}

export interface Named {
  name: string;
  place: Place;
}

export interface Dimension extends Named {
  size: number;
}

export interface Coefficient extends Named {
  value: number;
}

export interface Term {
  dimension: Dimension;
  factor: number;
  /** If the factor has a name. */
  coefficient?: Coefficient;
}

export interface DataSpace extends Named {
  /** A sum of terms for each rank. */
  projection: Term[][];
  isOutput: boolean;
  /** Absent if it is dense. */
  density?: Density;
}

export interface Density {
  distribution: 'structured' | 'random' | 'banded';
  share: number;
  bandWidth?: number;
  /** The generator that an export recorded. */
  draw?: { generator: string; seed: number; block?: number; along?: number };
  place: Place;
}

export interface Problem extends Named {
  dimensions: Dimension[];
  coefficients: Coefficient[];
  dataSpaces: DataSpace[];
}

export interface Mesh {
  x: number;
  y: number;
}

/** Energies are in pJ, and all figures are for one instance. */
export interface Part extends Named {
  /** How many of it there are for one instance of the level above. */
  fanIn: Mesh;
  /** What its array is called. */
  arrayName: string;
  leakPj?: number;
  areaUm2?: number;
}

export interface Level extends Part {
  /** It only carries spatial loops, and is no memory. */
  isDummy: boolean;
  /** For the dummy level of a version 0.4 node with a mesh, that node. */
  meshOf?: string;
  /** Levels with the same number stand side by side in a `!Parallel`. */
  peers?: number;
  wordBits: number;
  /** The widths that an export recorded, where they are not `wordBits`. */
  wordBitsOf: Map<DataSpace, number>;
  /** The bits that one access pays for. */
  accessBits: number;
  /** What tiles may take, after multiple buffering. */
  words?: number;
  metadataBits?: number;
  metadataWordBits: number;
  /** In words per cycle. */
  bandwidths: { shared?: number; read?: number; write?: number };
  readPj?: number;
  writePj?: number;
}

export interface Compute extends Part {
  energyPj?: number;
}

export interface Machine extends Named {
  /** Outermost first. */
  levels: Level[];
  compute: Compute;
  cycleSeconds?: number;
}

export interface Loop {
  dimension: Dimension;
  /** Above 1. */
  bound: number;
  /** The product of the dimension's bounds further in. */
  step: number;
  level: Level;
  /** Absent in a temporal loop. */
  axis?: keyof Mesh;
}

export interface Nest {
  /** Outermost first. */
  loops: Loop[];
  /** Outermost first. */
  keeps: Keep[];
  /** It is ours, as the input has no mapping. */
  isStarting: boolean;
}

export interface OpenLoop {
  level: Level;
  /** Both are absent in a temporal loop. */
  axis?: keyof Mesh;
  pes?: number;
  /** Outermost first, unless any order will do. */
  cuts: { dimension: Dimension; pieces?: number; mostPieces?: number }[];
  anyOrder: boolean;
}

export interface OpenNest {
  loops: OpenLoop[];
  /** All that there may be, of which some are `optional`. */
  keeps: Keep[];
  optional: Keep[];
  /** The ranks of a format follow the tiling, so they are taken from these loops. */
  formatsOf: Nest;
}

export interface Keep {
  level: Level;
  dataSpace: DataSpace;
  /** How many loops stand around it. */
  depth: number;
}

export interface Rank {
  format: 'UOP' | 'CP' | 'RLE' | 'B' | 'UB' | 'U';
  metadataBits: number;
  payloadBits: number;
  flattened: Dimension[][];
}

export interface Representation {
  level: Level;
  dataSpace: DataSpace;
  /** Outermost first, and at least one. */
  ranks: Rank[];
  isInnerFirst: boolean;
  place: Place;
}

export type TestKind = 'skip' | 'gate';

export interface Action {
  kind: TestKind;
  level: Level;
  target: DataSpace;
  conditions: DataSpace[];
  place: Place;
}

export interface Sparsity {
  representations: Representation[];
  actions: Action[];
  /** What the compute unit does by itself. */
  compute: Partial<Record<TestKind, Place>>;
}

export function isIndexedBy({ projection }: DataSpace, dimension: Dimension): boolean {
  return projection.some((terms) => terms.some((term) => term.dimension === dimension));
}

/** The lengths of the box around a tile, which is what Timeloop stores. */
export function boxOf({ projection }: DataSpace, extentOf = ({ size }: Dimension): number => size): number[] {
  return projection.map((terms) =>
    terms.reduce((length, { dimension, factor }) => length + Math.abs(factor) * (extentOf(dimension) - 1), 1),
  );
}

export function fanOutOf({ levels, compute }: Machine, level: Level): Mesh {
  return (levels.at(levels.indexOf(level) + 1) ?? compute).fanIn;
}

export function representationOf({ representations }: Sparsity, keep: Omit<Keep, 'depth'>): Representation | undefined {
  return representations.find(({ level, dataSpace }) => level === keep.level && dataSpace === keep.dataSpace);
}

/** Whether zeros have no word. */
export function isCompressed(representation: Representation | undefined): boolean {
  return ['CP', 'RLE', 'B'].includes(representation?.ranks.at(-1)?.format ?? '');
}

export function wordBitsOf({ level, dataSpace }: Omit<Keep, 'depth'>): number {
  return level.wordBitsOf.get(dataSpace) ?? level.wordBits;
}

/** The next keep of the same tensor further in. */
export function childOf({ keeps }: Nest, keep: Keep): Keep | undefined {
  return keeps.slice(keeps.indexOf(keep) + 1).find(({ dataSpace }) => dataSpace === keep.dataSpace);
}
