import type { SourceRange } from './source.js';

/** A constant that its author has marked as not coming from the source of the design. */
export interface Assumption {
  kind: 'assumed' | 'fitted';
  /** The parameter, definition or argument that it gives a value. */
  name: string;
  /** With its unit. */
  value: string;
  note?: string;
  source: SourceRange;
}
