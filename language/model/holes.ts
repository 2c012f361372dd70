import type { KeepFormat } from './keep-format.js';
import type { Block, Keep, Loop, Mapping, Parallel } from './mapping.js';
import type { SourceRange } from './source.js';

/** What a mapping leaves to the search. Its own nest has stand-ins in those places, and must never be costed. */
export interface Holes {
  /** One for each loop of the nest, outermost first. */
  loops: OpenLoop[];
  /** One for each `keep`, in order. */
  keeps: OpenKeep[];
  /** How many `?` are written. */
  count: number;
}

export type OpenMapping = Mapping & { holes: Holes };

export interface Option<Value> {
  value: Value;
  /** As it is written when chosen. */
  text: string;
}

export type Policy = Pick<Parallel, 'policy' | 'estimate' | 'reach'>;

export interface OpenLoop {
  cuts: OpenCut[];
  anyOrder: boolean;
  policies?: Option<Policy>[];
  /** The whole statement, its indices, and the `?` of its policy. */
  written: { whole: SourceRange; cuts: SourceRange; policy?: SourceRange };
}

export interface OpenCut {
  index: number;
  /** The step, and the cut as written, unless the step is open. */
  fixed?: Option<number>;
  /** The only steps to try. */
  steps?: number[];
  /** Bounds on the number of pieces of the longest range that reaches the loop. */
  fewestPieces: number;
  mostPieces: number;
  /** The same for all cuts of its loop together. */
  mostItems: number;
  source: SourceRange;
}

export interface OpenKeep {
  /** The text of a format includes its `as`, and is empty for the default. */
  tiles: { tensor: number; isOptional: boolean; formats: Option<KeepFormat>[] }[];
  written: { whole: SourceRange; tiles: SourceRange };
}

export function isOpen<Subject extends object>(mapping: Subject): mapping is Subject & OpenMapping {
  return 'holes' in mapping;
}

export function blocksOf(block: Block): Block[] {
  return block.end.kind === 'run' ? [block] : [block, ...blocksOf(block.end.body)];
}

export function loopsOf({ body }: Mapping): Loop[] {
  return blocksOf(body).flatMap(({ end }) => (end.kind === 'run' ? [] : [end]));
}

export function keepsOf({ body }: Mapping): Keep[] {
  return blocksOf(body).flatMap(({ statements }) => statements.filter((statement) => statement.kind === 'keep'));
}
