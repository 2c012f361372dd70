import type { Assumption } from './assumption.js';
import type { Formula } from './formula.js';
import type { SourceRange } from './source.js';
import type { TensorContents } from './tensor-data.js';

/** A field of a result, such as `['products', 'skipped']`. */
export interface ResultLeaf {
  /** The name of a mapping or of a mapped network. */
  mapping: string;
  path: string[];
  source: SourceRange;
}

/** A number that follows from the tensors of a mapping alone, as a tensor without ranks. */
export interface ValueLeaf {
  mapping: string;
  contents: TensorContents;
  source: SourceRange;
}

export type ExpectationLeaf = ResultLeaf | ValueLeaf;

export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=';

export interface Expectation {
  label: string;
  actual: Formula<ExpectationLeaf>;
  comparison: Comparison;
  expected: Formula<ExpectationLeaf>;
  /** As a fraction of the expected value, unless `isAbsolute`. */
  tolerance?: number;
  isAbsolute?: boolean;
  /** For a known difference, its likely cause. It is reported, but fails no run. */
  differs?: string;
  /** The marked constants that either side rests on. */
  assumptions?: Assumption[];
  source: SourceRange;
}
