import { DefaultDocumentBuilder, DocumentState } from 'langium';
import type { Cancellation, LangiumDocument, LangiumSharedCoreServices, MaybePromise, URI } from 'langium';
import { importedUri, importsOf, type ImportGraph } from './imports.js';

/** Loads imports on demand, wherever they are, and checks a file again when something that it imports changes. */
export class LacunaDocumentBuilder extends DefaultDocumentBuilder {
  constructor(
    services: LangiumSharedCoreServices,
    private readonly imports: ImportGraph,
  ) {
    super(services);
  }

  protected override shouldRelink(document: LangiumDocument, changedUris: Set<string>): boolean {
    return this.imports.dependsOn(document, changedUris);
  }

  /** Imports are known once parsing is done. They join `documents`, which the later phases go on to use. */
  protected override async runCancelable(
    documents: LangiumDocument[],
    state: DocumentState,
    cancelToken: Cancellation.CancellationToken,
    step: (document: LangiumDocument) => MaybePromise<unknown>,
  ): Promise<void> {
    await super.runCancelable(documents, state, cancelToken, step);
    if (state !== DocumentState.Parsed || documents.length === 0) return;
    const options = this.getBuildOptions(documents[0]);
    const changed = await this.loadImports(documents);
    this.imports.invalidate();
    if (changed.size > 0) {
      for (const document of this.langiumDocuments.all) {
        if (this.shouldRelink(document, changed)) this.resetToState(document, DocumentState.ComputedScopes);
      }
    }
    const listed = new Set(documents);
    const added = this.langiumDocuments.all
      .filter((document) => !listed.has(document) && !this.buildState.has(document.uri.toString()))
      .filter((document) => document.state >= DocumentState.Parsed)
      .toArray();
    documents.push(...added);
    this.prepareBuild(
      documents.filter((document) => !this.buildState.has(document.uri.toString())),
      Object.keys(options).length > 0 ? options : this.updateBuildOptions,
    );
  }

  /** Returns the URIs of the files that came, went or changed. */
  private async loadImports(documents: LangiumDocument[]): Promise<Set<string>> {
    const changed = new Set<string>();
    const seen = new Set(documents.map((document) => document.uri.toString()));
    const pending = [...documents];
    for (const importer of pending) {
      for (const uri of importsOf(importer).map(importedUri)) {
        if (!uri || seen.has(uri.toString())) continue;
        seen.add(uri.toString());
        if (await this.refresh(uri)) changed.add(uri.toString());
        const imported = this.langiumDocuments.getDocument(uri);
        if (imported) pending.push(imported);
      }
    }
    return changed;
  }

  /** Reads the file each time, because nothing watches one that lies outside the workspace. */
  private async refresh(uri: URI): Promise<boolean> {
    const text = this.textDocuments?.get(uri)?.getText() ?? (await this.readFile(uri));
    const known = this.langiumDocuments.getDocument(uri);
    if (text === known?.parseResult.value.$cstNode?.root.fullText) return false;
    if (known) {
      this.langiumDocuments.deleteDocument(uri);
      this.cleanUpDeleted(known);
    }
    if (text !== undefined) this.langiumDocuments.createDocument(uri, text);
    else await this.emitUpdate([], [uri]);
    return true;
  }

  private async readFile(uri: URI): Promise<string | undefined> {
    try {
      return (await this.fileSystemProvider.stat(uri)).isFile ? await this.fileSystemProvider.readFile(uri) : undefined;
    } catch {
      return undefined;
    }
  }
}
