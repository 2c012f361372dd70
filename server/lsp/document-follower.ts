import { URI, UriUtils } from 'langium';
import { existsSync } from 'node:fs';
import { FileChangeType } from 'vscode-languageserver';
import { designOf } from '../../language/design-of.js';
import type { LacunaServices, LacunaSharedServices } from '../../language/lacuna-module.js';
import { checkedDocument } from './checked-document.js';
import { FilePoller } from './file-poller.js';
import { inputsOf } from './inputs.js';
import type { LiveCosts } from './live-costs.js';
import { readSettings } from './settings.js';

/** Decides when an open document is costed: after any change to it, its imports, its tensor files or the settings. */
export class DocumentFollower {
  private readonly workspace: LacunaSharedServices['workspace'];
  private readonly poller = new FilePoller((paths) => this.onFilesChanged(paths));

  constructor(
    private readonly shared: LacunaSharedServices,
    private readonly language: LacunaServices,
    private readonly costs: LiveCosts,
  ) {
    this.workspace = shared.workspace;
    const { TextDocuments, DocumentBuilder, ConfigurationProvider } = this.workspace;
    TextDocuments.onDidChangeContent(({ document }) => costs.invalidate(document.uri));
    TextDocuments.onDidClose(({ document }) => this.onClosed(document.uri));
    DocumentBuilder.onUpdate(() => {
      for (const uri of TextDocuments.keys()) if (!checkedDocument(this.workspace, uri)) costs.invalidate(uri);
      void this.costWhenChecked();
    });
    ConfigurationProvider.onConfigurationSectionUpdate(() => {
      for (const uri of TextDocuments.keys()) costs.invalidate(uri);
      void this.costWhenChecked();
    });
  }

  dispose(): void {
    this.poller.dispose();
    for (const uri of this.workspace.TextDocuments.keys()) this.costs.close(uri);
  }

  /** A read waits for all pending builds, so a burst of edits is costed once. Builds never wait for the costing. */
  private async costWhenChecked(): Promise<void> {
    const { ConfigurationProvider, WorkspaceLock, TextDocuments, LangiumDocuments } = this.workspace;
    const settings = await readSettings(ConfigurationProvider);
    await WorkspaceLock.read(() => {
      const inputs: URI[] = [];
      for (const uri of TextDocuments.keys()) {
        // Langium forgets a file that is deleted, even if it is still open.
        if (!LangiumDocuments.hasDocument(URI.parse(uri))) this.rebuild([uri], FileChangeType.Changed);
        const document = checkedDocument(this.workspace, uri);
        if (!document) continue;
        inputs.push(...this.workspace.ImportGraph.reachableFrom(document).flatMap(inputsOf));
        const design = designOf(this.language, document);
        if (design !== this.costs.get(uri)?.costing?.design)
          this.costs.cost(uri, design, settings).catch(console.error);
      }
      this.poller.watch(inputs.filter((uri) => !TextDocuments.get(uri)).map(({ fsPath }) => fsPath));
    });
  }

  private onFilesChanged(paths: string[]): void {
    const readers = this.workspace.LangiumDocuments.all
      .filter((document) => inputsOf(document).some(({ fsPath }) => paths.includes(fsPath)))
      .filter(({ uri }) => this.workspace.TextDocuments.get(uri) || existsSync(uri.fsPath))
      .map(({ uri }) => uri.toString());
    this.rebuild(readers.toArray(), FileChangeType.Changed);
  }

  /** Unsaved edits are gone, so importers must see what is on disk. A file outside the workspace is forgotten. */
  private onClosed(uri: string): void {
    this.costs.close(uri);
    const folders = this.workspace.WorkspaceManager.workspaceFolders ?? [];
    const stays = folders.some((folder) => UriUtils.contains(folder.uri, uri)) && existsSync(URI.parse(uri).fsPath);
    this.rebuild([uri], stays ? FileChangeType.Changed : FileChangeType.Deleted);
  }

  private rebuild(uris: string[], type: FileChangeType): void {
    this.shared.lsp.DocumentUpdateHandler.didChangeWatchedFiles?.({ changes: uris.map((uri) => ({ uri, type })) });
  }
}
