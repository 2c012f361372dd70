import { readFileSync } from 'node:fs';
import type { Connection, Diagnostic, PublishDiagnosticsParams } from 'vscode-languageserver';

/** The connection, but each diagnostic that it sends, Langium's too, links to its code's entry in `manual`. */
export function withDiagnosticLinks(connection: Connection, manual: URL): Connection {
  const links = linksInto(manual);
  const linked = (diagnostic: Diagnostic): Diagnostic => {
    const href = links.get(String(diagnostic.code));
    return href ? { ...diagnostic, codeDescription: { href } } : diagnostic;
  };
  return Object.assign(Object.create(connection) as Connection, {
    sendDiagnostics: (params: PublishDiagnosticsParams) =>
      connection.sendDiagnostics({ ...params, diagnostics: params.diagnostics.map(linked) }),
  });
}

/** An editor follows a link to a line of a file, but not to a heading. Without the manual there are no links. */
function linksInto(manual: URL): Map<string, string> {
  try {
    const lines = readFileSync(manual, 'utf8').split('\n');
    const codes = lines.map((line) => /^### `([a-z-]+)`/.exec(line)?.[1]);
    return new Map(codes.flatMap((code, at) => (code ? [[code, `${manual.href}#L${at + 1}`]] : [])));
  } catch {
    return new Map();
  }
}
