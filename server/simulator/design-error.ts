import type { Diagnostic, SourceRange } from '../../language/model/source.js';

/** A fault of the user's design that only shows when it is simulated. */
export class DesignError extends Error {
  readonly diagnostic: Diagnostic;

  constructor(code: string, message: string, source: SourceRange) {
    super(message);
    this.diagnostic = { severity: 'error', code, message, source };
  }
}
