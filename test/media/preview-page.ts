import { fork } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { TextDocument, URI } from 'langium';
import type { Browser } from 'playwright-core';
import * as lsp from 'vscode-languageserver/node.js';
import { previewPage } from '../../client/preview-page.js';
import type { SourceRange } from '../../language/model/source.js';
import type { ExportedFile, HostMessage, PageMessage } from '../../media/preview/messages.js';
import type { ViewId } from '../../media/preview/view.js';
import { inRepository } from '../../scripts/lib/paths.js';
import type { DocumentCosts, Requests } from '../../server/lsp/protocol.js';
import { rangeOf } from '../../server/lsp/ranges.js';

const origin = 'http://127.0.0.1';

/** The variables that the preview reads, as VS Code's own themes set them. */
const themes = {
  light: { 'editor-background': '#ffffff', foreground: '#3b3b3b', focusBorder: '#005fb8' },
  dark: { 'editor-background': '#1f1f1f', foreground: '#cccccc', focusBorder: '#0078d4' },
  'high-contrast': {
    'editor-background': '#000000',
    foreground: '#ffffff',
    focusBorder: '#f38518',
    contrastBorder: '#6fc3df',
    descriptionForeground: '#ffffffb3',
    'editorWidget-background': '#0c141f',
  },
};
export type ThemeName = keyof typeof themes;

export interface PreviewOptions {
  /** The view to open; the first by default. */
  view?: ViewId;
  /** A mapping or `cost`; the first by default. */
  name?: string;
  theme?: ThemeName;
  width?: number;
  height?: number;
  /** Where the text is taken to be, for its imports and tensor files. Nothing is written there. */
  path?: string;
}

export type Preview = Awaited<ReturnType<typeof openPreview>>;

/**
 * The built page under its real security policy, backed by the built language server. This stands in for VS Code alone.
 * It resolves once the view is there. `close` fails if the page has logged an error.
 */
export async function openPreview(browser: Browser, text: string, options: PreviewOptions = {}) {
  const { view, name, theme = 'dark', width = 800, height = 600 } = options;
  const folder = mkdtempSync(join(tmpdir(), 'lacuna-preview-'));
  const uri = URI.file(options.path ?? join(folder, 'design.lac')).toString();
  const server = fork(inRepository('dist/server.js'), ['--node-ipc'], { execArgv: [] });
  const connection = lsp.createMessageConnection(new lsp.IPCMessageReader(server), new lsp.IPCMessageWriter(server));
  const page = await browser.newPage({ viewport: { width, height } });
  const errors: string[] = [];
  const reveals: SourceRange[] = [];
  const saved: ExportedFile[] = [];
  /** Every message of the page, in order. */
  const messages: PageMessage[] = [];
  const requests = new Map<number, lsp.CancellationTokenSource>();
  let version = 1;
  let isFirstLoad = true;

  // As text, which Playwright passes much faster than objects.
  const post = (message: HostMessage) =>
    page.evaluate((json) => postMessage(JSON.parse(json)), JSON.stringify(message)).catch(() => undefined);

  async function setText(newText: string) {
    text = newText;
    const change = { textDocument: { uri, version: ++version }, contentChanges: [{ text }] };
    await connection.sendNotification('textDocument/didChange', change);
  }

  async function receive(message: PageMessage) {
    messages.push(message);
    if (message.type === 'ready') await post({ type: 'show', uri, name: isFirstLoad ? name : undefined });
    if (message.type === 'reveal') reveals.push(message.source);
    if (message.type === 'save') saved.push(message.file);
    if (message.type === 'cancel') requests.get(message.id)?.cancel();
    if (message.type === 'request') {
      const { id, method, params } = message;
      const cancellation = new lsp.CancellationTokenSource();
      requests.set(id, cancellation);
      await connection.sendRequest(method, params, cancellation.token).then(
        (answer) => post({ type: 'reply', id, answer }),
        (error: Error) => post({ type: 'reply', id, error: error.message }),
      );
      requests.delete(id);
    }
    if (message.type === 'applyPolicy') {
      type Answer = Requests['lacuna/policyEdit']['answer'];
      const reply = await connection.sendRequest<Answer>('lacuna/policyEdit', message.choice);
      if (reply.status !== 'answered') return void errors.push(JSON.stringify(reply));
      const edit = { range: rangeOf(reply.answer.source), newText: reply.answer.newText };
      await setText(TextDocument.applyEdits(TextDocument.create(uri, 'lacuna', version, text), [edit]));
    }
  }

  const setTheme = (kind: ThemeName) =>
    page.evaluate(
      ([className, variables]) => {
        const { style } = document.documentElement;
        for (const property of [...style]) style.removeProperty(property);
        for (const [key, value] of Object.entries(variables)) style.setProperty(`--vscode-${key}`, value);
        document.body.className = className;
      },
      [`vscode-${kind}`, themes[kind]] as const,
    );

  /** Waits until the page has no question open and has been painted. */
  async function settle() {
    for (let seen = -1; seen !== messages.length || requests.size > 0;) {
      seen = messages.length;
      await page.evaluate(() => new Promise((done) => setTimeout(() => requestAnimationFrame(done), 60)));
    }
  }

  async function close() {
    await page.close();
    connection.dispose();
    server.kill();
    rmSync(folder, { recursive: true });
    if (errors.length > 0) throw new Error(`The page had errors:\n${errors.join('\n')}`);
  }

  try {
    connection.onNotification('lacuna/costsChanged', (costs: DocumentCosts) => void post({ type: 'costs', costs }));
    connection.onRequest(() => null);
    connection.listen();
    await connection.sendRequest('initialize', { processId: process.pid, capabilities: {} });
    await connection.sendNotification('initialized', {});
    const textDocument = { uri, languageId: 'lacuna', version, text };
    await connection.sendNotification('textDocument/didOpen', { textDocument });

    page.on('pageerror', (error) => errors.push(error.stack ?? error.message));
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    const html = previewPage({ origin, script: `${origin}/preview.js`, style: `${origin}/preview.css` });
    await page.route('**/*', (route) => {
      const file = new URL(route.request().url()).pathname.slice(1);
      return route.fulfill(file ? { path: inRepository('dist', file) } : { contentType: 'text/html', body: html });
    });
    await page.exposeFunction('toHost', (message: PageMessage) => void receive(message));
    await page.addInitScript(`acquireVsCodeApi = () => ({
      postMessage: toHost,
      getState: () => JSON.parse(sessionStorage.state ?? 'null') ?? undefined,
      setState: (state) => (sessionStorage.state = JSON.stringify(state)),
    })`);
    await page.goto(origin);
    await setTheme(theme);
    if (view) await page.locator(`#tab-${view}`).click();
    await page.locator('.view').or(page.getByText('Fix the errors')).waitFor({ timeout: 120_000 });
    isFirstLoad = false;
  } catch (error) {
    await close();
    throw error;
  }

  return {
    page,
    uri,
    reveals,
    messages,
    setTheme,
    settle,
    close,
    /** The source as it reads now, after edits and applied policies. */
    text: () => text,
    /** The text of each line that the page has asked to reveal. */
    revealedLines: () => reveals.map(({ line }) => text.split('\n')[line - 1].trim()),
    /** The line above the tabs, such as "1,085 cycles · 50% utilisation" or "Stale: …". */
    status: () => page.locator('header .status').textContent(),
    showView: (id: ViewId) => page.locator(`#tab-${id}`).click(),
    replace(old: string, replacement: string) {
      if (!text.includes(old)) throw new Error(`The source has no "${old}".`);
      return setText(text.replace(old, replacement));
    },
    /** Puts the editor's cursor where `wanted` first stands. */
    moveCursor(wanted: string) {
      if (!text.includes(wanted)) throw new Error(`The source has no "${wanted}".`);
      const lines = text.slice(0, text.indexOf(wanted)).split('\n');
      const cursor = { file: uri, line: lines.length, column: lines[lines.length - 1].length + 1 };
      return post({ type: 'cursor', cursor, mayFollow: true });
    },
    async reload() {
      await page.reload();
      await setTheme(theme);
      await page.locator('.view').waitFor();
    },
    /** The content of the file that the Export list saves; a PNG is in base 64. */
    async exported(format: ExportedFile['format']) {
      const count = saved.length;
      await page.getByLabel('Export', { exact: true }).selectOption(format);
      while (saved.length === count && errors.length === 0) await settle();
      return saved[count].content;
    },
    async screenshot(path: string) {
      await settle();
      await page.screenshot({ path });
    },
  };
}
