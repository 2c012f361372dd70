import { URI } from 'langium';
import { EventEmitter, once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { LacunaSharedServices } from '../../language/lacuna-module.js';
import { decodeText } from '../../language/text.js';
import { subjectOf, type Outcome } from '../evaluation/outcomes.js';
import { fileStamp } from '../interop/byte-source.js';
import { Costing, type Evaluator } from './costing.js';
import { FilePoller } from './file-poller.js';
import { inputsOf } from './inputs.js';
import type { LiveCosts } from './live-costs.js';
import { readSettings } from './settings.js';
import { Snapshots } from './snapshots.js';

interface SavedVersion {
  /** Of each file that its figures come from, by path. */
  stamps: Map<string, string>;
  /** Absent while it is compiled. */
  costing?: Costing;
  isOver: boolean;
}

/**
 * What the files on disk cost, for each document that differs from them or imports one that does. It is worked out
 * from the disk, not remembered from the last save, which may have come before its figures or before this process.
 */
export class SavedCosts {
  readonly events = new EventEmitter<{
    change: [uri: string];
    /** Only the saved version is still being costed. */
    linger: [uri: string, costing: Costing];
  }>().setMaxListeners(0);
  private readonly versions = new Map<string, SavedVersion>();
  private readonly disk = new Snapshots();
  private readonly poller = new FilePoller(() => [...this.versions.keys()].forEach((uri) => this.update(uri)));

  constructor(
    private readonly workspace: LacunaSharedServices['workspace'],
    private readonly live: LiveCosts,
    private readonly evaluator: Evaluator,
  ) {
    workspace.TextDocuments.onDidClose(({ document }) => this.forget(document.uri));
    live.onStart((uri, costing) => {
      this.update(uri);
      void costing.ended.then(() => {
        if (costing.wasStopped) this.versions.get(uri)?.costing?.stop();
      });
    });
  }

  /** By name, as far as they are known. */
  outcomesOf(uri: string): Map<string, Outcome> {
    const version = this.versions.get(uri);
    const costing = version && isCurrent(version) ? version.costing : undefined;
    const outcomes = costing ? [...costing.outcomes, ...costing.networks] : [];
    return new Map(outcomes.map((outcome) => [subjectOf(outcome).name, outcome]));
  }

  /** Waits until the saved version is costed, but no longer than given. */
  async settle(uri: string, milliseconds: number): Promise<void> {
    const signal = AbortSignal.timeout(milliseconds);
    while (!signal.aborted && this.versions.get(uri)?.isOver === false) {
      await once(this.events, 'change', { signal }).catch(() => undefined);
    }
  }

  dispose(): void {
    this.poller.dispose();
    for (const uri of this.versions.keys()) this.forget(uri);
  }

  private update(uri: string): void {
    const { LangiumDocuments, ImportGraph, TextDocuments } = this.workspace;
    const document = LangiumDocuments.getDocument(URI.parse(uri));
    if (document?.uri.scheme !== 'file') return;
    const sources = ImportGraph.reachableFrom(document);
    const isEdited = sources.some((source) => differsFromDisk(source.uri, TextDocuments.get(source.uri)?.getText()));
    const known = this.versions.get(uri);
    if (known && isEdited && isCurrent(known)) return;
    this.forget(uri);
    if (!isEdited) return;

    const version: SavedVersion = { stamps: new Map(), isOver: false };
    this.versions.set(uri, version);
    this.watch(version, [document.uri, ...sources.flatMap(inputsOf)]);
    void this.cost(uri, version)
      .catch(console.error)
      .finally(() => {
        version.isOver = true;
        this.events.emit('change', uri);
      });
  }

  private async cost(uri: string, version: SavedVersion): Promise<void> {
    const settings = await readSettings(this.workspace.ConfigurationProvider);
    // A file that has been deleted has no saved figures.
    const snapshot = await this.disk.take(uri).catch(() => undefined);
    if (!snapshot || this.versions.get(uri) !== version) return;
    this.watch(version, snapshot.inputs);
    const costing = new Costing({ ...snapshot.design, importedMappings: [], importedNetworks: [], expectations: [] });
    version.costing = costing;
    const running = costing.run(this.evaluator, settings, () => this.events.emit('change', uri));
    void this.live.get(uri)?.costing?.ended.then(() => this.events.emit('linger', uri, costing));
    await running;
  }

  private watch({ stamps }: SavedVersion, files: URI[]): void {
    for (const { fsPath } of files) if (!stamps.has(fsPath)) stamps.set(fsPath, fileStamp(fsPath));
    this.poller.watch([...this.versions.values()].flatMap((version) => [...version.stamps.keys()]));
  }

  private forget(uri: string): void {
    this.versions.get(uri)?.costing?.cancel();
    if (this.versions.delete(uri)) this.events.emit('change', uri);
  }
}

function isCurrent({ stamps }: SavedVersion): boolean {
  return [...stamps].every(([path, stamp]) => fileStamp(path) === stamp);
}

function differsFromDisk(uri: URI, openText: string | undefined): boolean {
  try {
    return openText !== undefined && openText !== decodeText(readFileSync(uri.fsPath));
  } catch {
    return false;
  }
}
