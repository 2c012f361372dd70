import type { URI } from 'langium';
import type { LacunaServices } from './lacuna-module.js';
import type { Design } from './model/design.js';
import type { Diagnostic } from './model/source.js';

export interface Compilation {
  design: Design;
  /** The file's own, then those of each file that it imports. */
  diagnostics: Diagnostic[];
}

/** Builds share their documents, so they take turns. */
const latestBuilds = new WeakMap<LacunaServices, Promise<unknown>>();

/** Rejects only if the file itself cannot be read. */
export async function compileFile(services: LacunaServices, uri: URI): Promise<Compilation> {
  return compileText(services, await services.shared.workspace.FileSystemProvider.readFile(uri), uri);
}

/** Compiles `text` as if it were the file at `uri`. */
export function compileText(services: LacunaServices, text: string, uri: URI): Promise<Compilation> {
  const start = (): Promise<Compilation> => build(services, text, uri);
  const compilation = (latestBuilds.get(services) ?? Promise.resolve()).then(start, start);
  latestBuilds.set(services, compilation);
  return compilation;
}

async function build(services: LacunaServices, text: string, uri: URI): Promise<Compilation> {
  const { LangiumDocuments, DocumentBuilder } = services.shared.workspace;
  LangiumDocuments.deleteDocument(uri);
  const document = LangiumDocuments.createDocument(uri, text);
  // Lowering resolves names itself: only an editor needs the links.
  await DocumentBuilder.build([document], { eagerLinking: false });
  const analyses = services.references.SymbolTable.imports
    .reachableFrom(document)
    .map((each) => services.validation.DocumentValidator.analysisOf(each));
  const problems = analyses.flatMap((analysis) => analysis.problems);
  return {
    design: analyses[0].design,
    diagnostics: problems.map(({ severity, code, message, source }) => ({ severity, code, message, source })),
  };
}
