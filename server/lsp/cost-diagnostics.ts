import { DiagnosticSeverity, type Diagnostic as LspDiagnostic } from 'vscode-languageserver';
import type { Diagnostic, SourceRange } from '../../language/model/source.js';
import { subjectOf } from '../evaluation/outcomes.js';
import type { Costing } from './costing.js';
import { rangeOf } from './ranges.js';

/** What the simulator found. A fault in another file shows on what it breaks in this one, with a link to its place. */
export function costDiagnostics(uri: string, costing: Costing): LspDiagnostic[] {
  return costing.diagnostics.flatMap((diagnostic) => {
    const { severity, code, message, source } = diagnostic;
    const common = {
      severity: severity === 'error' ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
      code,
      message,
      source: 'lacuna',
    };
    if (source.file === uri) return { ...common, range: rangeOf(source) };
    const relatedInformation = [{ location: { uri: source.file, range: rangeOf(source) }, message: 'The cause' }];
    return victimsOf(diagnostic, costing).map((victim) => ({ ...common, range: rangeOf(victim), relatedInformation }));
  });
}

/** None for the fault of an imported mapping: the expectations that read it say that they cannot be checked. */
function victimsOf({ message }: Diagnostic, { outcomes, networks }: Costing): SourceRange[] {
  return [...outcomes, ...networks]
    .filter(({ diagnostics }) => diagnostics.some((other) => other.message === message))
    .map((outcome) => subjectOf(outcome).source);
}
