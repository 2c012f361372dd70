import { fork } from 'node:child_process';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { createMessageConnection, IPCMessageReader, IPCMessageWriter } from 'vscode-languageserver/node.js';
import type { DocumentCosts, MappingCosts } from '../server/lsp/protocol.js';
import { percentile, type Benchmark } from './measure.js';
import { layerProgram, stealingNest } from './programs.js';

const program = (channels: number, size: number): string =>
  layerProgram({ channels, size, weights: 'skewed(density: 30%)', inputs: 'uniform(density: 50%)' }, stealingNest);

/** An editor's end of a connection to the built language server, with one document open. */
class Session {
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

const isExact = ({ status }: MappingCosts): boolean => status === 'costed';
const hasFigure = (costs: MappingCosts): boolean => isExact(costs) || ('estimate' in costs && !!costs.estimate);
const milliseconds = (times: number[]): string => `${percentile(times, 0.95).toFixed(0)} ms`;

/** No two edits give the same mapping, so none is answered from a cache. Most leave ragged tiles. */
async function typeSteps(session: Session, text: string): Promise<{ first: number[]; exact: number[] }> {
  const times = { first: [] as number[], exact: [] as number[] };
  const range = { start: { line: 0, character: 0 }, end: { line: 100, character: 0 } };
  for (let step = 17; step < 57; step++) {
    const start = performance.now();
    void session.type(text.replace('c by 16', `c by ${step}`));
    const [first] = await Promise.all([session.heard(hasFigure), session.heard(isExact)]);
    const hints = await session.ask<unknown[]>('textDocument/inlayHint', { range });
    if (hints.length === 0) throw new Error('The server gave no hints.');
    times.first.push(first - start);
    times.exact.push(performance.now() - start);
    await sleep(100);
  }
  return times;
}

async function askDuringLongRun(session: Session): Promise<number[]> {
  const text = program(1024, 448);
  const lines = text.split('\n');
  const line = lines.findIndex((one) => one.startsWith('skip zero W'));
  const position = { line, character: 'skip zero '.length };
  void session.type(text);
  await session.heard(hasFigure);
  const times: number[] = [];
  for (let round = 0; round < 40; round++) {
    const start = performance.now();
    const answer = await session.ask(round % 2 ? 'textDocument/hover' : 'textDocument/completion', { position });
    if (!answer) throw new Error('The server had no answer.');
    times.push(performance.now() - start);
    await sleep(20);
  }
  const { mappings } = await session.ask<DocumentCosts>('lacuna/costs', {});
  if (mappings[0].status !== 'costing') throw new Error('The long run ended too soon.');
  return times;
}

export const editing: Benchmark = async (folder) => {
  const session = new Session(pathToFileURL(join(folder, 'layer.lac')).href);
  try {
    const text = program(64, 56);
    const opened = session.heard(isExact);
    await session.open(text);
    await opened;
    const { first, exact } = await typeSteps(session, text);
    const answers = await askDuringLongRun(session);
    return [
      {
        name: 'keystroke to figures, 115 M products, 95th percentile',
        target: 'first 150 ms, exact 500 ms',
        measured: `first ${milliseconds(first)}, exact ${milliseconds(exact)}`,
        holds: percentile(first, 0.95) <= 150 && percentile(exact, 0.95) <= 500,
      },
      {
        name: 'hover and completion during a long run, slowest',
        target: '50 ms',
        measured: `${Math.max(...answers).toFixed(0)} ms`,
        holds: Math.max(...answers) <= 50,
      },
    ];
  } finally {
    session.close();
  }
};
