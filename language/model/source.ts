/** A span of a source file. `file` is a URI; lines and columns count from 1, and the end is exclusive. */
export interface SourceRange {
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

export interface Diagnostic {
  severity: 'error' | 'warning';
  /** Stable, in kebab case: tools match on it. */
  code: string;
  message: string;
  source: SourceRange;
}
