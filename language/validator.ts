import { DocumentState, type DocumentValidator, type LangiumDocument, type ValidationOptions } from 'langium';
import type { Diagnostic } from 'vscode-languageserver';
import { analyse, type Analysis } from './lowering/analysis.js';
import type { Problem } from './problem.js';
import type { SymbolTable } from './scoping/symbols.js';
import type { TensorFiles } from './tensor-files.js';

/**
 * Checking and lowering are one pass, since most rules need the values of parameters. That also means that the
 * Design and the diagnostics cannot disagree about what is broken.
 */
export class LacunaValidator implements DocumentValidator {
  private readonly analyses = new WeakMap<LangiumDocument, Analysis>();

  constructor(
    private readonly symbols: SymbolTable,
    private readonly tensorFiles: TensorFiles,
  ) {}

  validateDocument(document: LangiumDocument, options?: ValidationOptions): Promise<Diagnostic[]> {
    if (options?.categories && !options.categories.includes('fast')) return Promise.resolve([]);
    const analysis = analyse(document, this.symbols, this.tensorFiles);
    this.analyses.set(document, analysis);
    return Promise.resolve(analysis.problems.map(toLspDiagnostic));
  }

  /** The analysis behind the document's diagnostics, or a new one if it has not been validated. */
  analysisOf(document: LangiumDocument): Analysis {
    const known = document.state === DocumentState.Validated ? this.analyses.get(document) : undefined;
    return known ?? analyse(document, this.symbols, this.tensorFiles);
  }
}

function toLspDiagnostic({ severity, code, message, source, replacement }: Problem): Diagnostic {
  return {
    severity: severity === 'error' ? 1 : 2,
    code,
    message,
    source: 'lacuna',
    range: {
      start: { line: source.line - 1, character: source.column - 1 },
      end: { line: source.endLine - 1, character: source.endColumn - 1 },
    },
    ...(replacement !== undefined && { data: { replacement } }),
  };
}
