import { fork } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { PassThrough } from 'node:stream';
import { URI } from 'langium';
import { onTestFinished } from 'vitest';
import * as lsp from 'vscode-languageserver/node.js';
import { inRepository } from '../../../scripts/lib/paths.js';
import type { Evaluator } from '../../../server/lsp/costing.js';
import type { DocumentCosts } from '../../../server/lsp/protocol.js';
import { startServer } from '../../../server/lsp/server.js';

/** The editor's end of a real connection, to the built server or, given an evaluator, to one in this process. */
export class Editor {
  readonly folder = mkdtempSync(join(tmpdir(), 'lacuna-lsp-'));
  readonly connection: lsp.MessageConnection;
  /** The methods that the server has called, in order. */
  readonly heard: string[] = [];
  /** What the server has said of its long runs, in order. */
  readonly progress: { token: lsp.ProgressToken; value: { kind: string } }[] = [];
  private readonly texts = new Map<string, string>();
  private readonly published = new Map<string, lsp.Diagnostic[]>();
  private version = 0;

  static async start(options: { evaluator?: Evaluator; settings?: object; files?: Record<string, string> } = {}) {
    const editor = new Editor(options.evaluator, options.settings ?? {});
    for (const [name, text] of Object.entries(options.files ?? {})) editor.write(name, text);
    const refresh = { refreshSupport: true };
    await editor.connection.sendRequest('initialize', {
      processId: null,
      workspaceFolders: [{ uri: editor.uri('workspace'), name: 'workspace' }],
      capabilities: {
        workspace: { configuration: true, codeLens: refresh, inlayHint: refresh },
        window: { workDoneProgress: true },
      },
    });
    await editor.connection.sendNotification('initialized', {});
    return editor;
  }

  private constructor(evaluator: Evaluator | undefined, settings: object) {
    mkdirSync(join(this.folder, 'workspace'));
    this.connection = evaluator ? connectInProcess(evaluator) : connectToBundle();
    this.connection.onNotification('textDocument/publishDiagnostics', ({ uri, diagnostics }) => {
      this.published.set(uri, diagnostics);
    });
    this.connection.onRequest((method) => {
      this.heard.push(method);
      return method === 'workspace/configuration' ? [settings] : null;
    });
    this.connection.onUnhandledProgress((progress) => this.progress.push(progress));
    this.connection.listen();
    onTestFinished(async () => {
      await this.connection.sendRequest('shutdown');
      this.connection.dispose();
      rmSync(this.folder, { recursive: true });
    });
  }

  uri(name: string) {
    return name.startsWith('untitled:') ? name : URI.file(join(this.folder, name)).toString();
  }

  write(name: string, text: string) {
    mkdirSync(dirname(join(this.folder, name)), { recursive: true });
    writeFileSync(join(this.folder, name), text);
  }

  open(name: string, text: string) {
    this.texts.set(name, text);
    const textDocument = { uri: this.uri(name), languageId: 'lacuna', version: ++this.version, text };
    return this.connection.sendNotification('textDocument/didOpen', { textDocument });
  }

  replace(name: string, old: string, replacement: string) {
    if (!this.texts.get(name)?.includes(old)) throw new Error(`${name} has no "${old}"`);
    const text = this.texts.get(name)!.replace(old, replacement);
    this.texts.set(name, text);
    const textDocument = { uri: this.uri(name), version: ++this.version };
    return this.connection.sendNotification('textDocument/didChange', { textDocument, contentChanges: [{ text }] });
  }

  close(name: string) {
    return this.connection.sendNotification('textDocument/didClose', { textDocument: { uri: this.uri(name) } });
  }

  ask<Answer>(method: string, name: string, params: object = {}) {
    return this.connection.sendRequest<Answer>(method, { textDocument: { uri: this.uri(name) }, ...params });
  }

  async lenses(name: string) {
    return (await this.ask<lsp.CodeLens[]>('textDocument/codeLens', name)).map(({ command }) => command?.title);
  }

  /** Each hint as it reads: the text of its line up to it, then its label. */
  async hints(name: string, range = lsp.Range.create(0, 0, 10_000, 0)) {
    const hints = await this.ask<lsp.InlayHint[]>('textDocument/inlayHint', name, { range });
    return hints
      .sort((a, b) => a.position.line - b.position.line || a.position.character - b.position.character)
      .map(({ position, label }) => `${this.line(name, position).slice(0, position.character).trim()} «${label}»`);
  }

  diagnostics(name: string) {
    return (this.published.get(this.uri(name)) ?? []).map((diagnostic) => ({
      ...diagnostic,
      line: this.line(name, diagnostic.range.start).trim(),
    }));
  }

  codes(name: string) {
    return this.diagnostics(name).map(({ code }) => code);
  }

  costs(name: string) {
    return this.connection.sendRequest<DocumentCosts>('lacuna/costs', { uri: this.uri(name) });
  }

  /** For each mapping, its cycles or else its status. */
  async cycles(name: string) {
    const { mappings } = await this.costs(name);
    return mappings.map((mapping) => (mapping.status === 'costed' ? mapping.result.cycles : mapping.status));
  }

  private line(name: string, position: lsp.Position) {
    return this.texts.get(name)?.split('\n')[position.line] ?? '';
  }
}

function connectToBundle() {
  const server = fork(inRepository('dist/server.js'), ['--node-ipc'], { execArgv: [] });
  onTestFinished(() => void server.kill());
  return lsp.createMessageConnection(new lsp.IPCMessageReader(server), new lsp.IPCMessageWriter(server));
}

function connectInProcess(evaluator: Evaluator) {
  const [up, down] = [new PassThrough(), new PassThrough()];
  startServer(lsp.createConnection(new lsp.StreamMessageReader(up), new lsp.StreamMessageWriter(down)), evaluator);
  return lsp.createMessageConnection(new lsp.StreamMessageReader(down), new lsp.StreamMessageWriter(up));
}
