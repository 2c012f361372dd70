import { fork } from 'node:child_process';
import { resolve } from 'node:path';
import { createMessageConnection, IPCMessageReader, IPCMessageWriter } from 'vscode-languageserver/node.js';
import type { DocumentCosts, MappingCosts } from '../server/lsp/protocol.js';

/** An editor's end of a connection to the built language server, with one document open. */
export class Editor {
  private readonly server = fork(resolve('dist/server.js'), ['--node-ipc'], { execArgv: [] });
  private readonly connection = createMessageConnection(
    new IPCMessageReader(this.server),
    new IPCMessageWriter(this.server),
  );
  private listeners: ((costs: MappingCosts | undefined) => void)[] = [];
  private version = 0;
  private revision = -1;
  /** Reports on the text before the last edit may still be on their way. */
  private typedAfter = -1;

  constructor(private readonly uri: string) {}

  async open(text: string): Promise<void> {
    const { connection, uri } = this;
    connection.onRequest((method) => (method === 'workspace/configuration' ? [{}] : null));
    connection.onNotification('lacuna/costsChanged', ({ mappings, revision }: DocumentCosts) => {
      this.revision = revision;
      if (revision === this.typedAfter) return;
      for (const listener of this.listeners) listener(mappings.at(0));
    });
    connection.listen();
    await connection.sendRequest('initialize', {
      processId: null,
      capabilities: { workspace: { configuration: true } },
    });
    await connection.sendNotification('initialized', {});
    await connection.sendNotification('textDocument/didOpen', {
      textDocument: { uri, languageId: 'lacuna', version: 0, text },
    });
  }

  type(text: string): Promise<void> {
    this.listeners = [];
    this.typedAfter = this.revision;
    const textDocument = { uri: this.uri, version: ++this.version };
    return this.connection.sendNotification('textDocument/didChange', { textDocument, contentChanges: [{ text }] });
  }

  /** When the server next reports costs that pass the test. */
  heard(test: (costs: MappingCosts) => boolean): Promise<number> {
    return new Promise((done) => this.listeners.push((costs) => costs && test(costs) && done(performance.now())));
  }

  ask<Answer>(method: string, params: object): Promise<Answer> {
    return this.connection.sendRequest(method, { uri: this.uri, textDocument: { uri: this.uri }, ...params });
  }

  close(): void {
    this.connection.dispose();
    this.server.kill();
  }
}
