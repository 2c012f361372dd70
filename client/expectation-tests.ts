import { posix } from 'node:path';
import * as vscode from 'vscode';
import type { Verdict } from '../server/lsp/protocol.js';
import type { ServerLink } from './server-link.js';

const FILES = '**/*.lac';
/** How long typing must pause before the list follows it. */
const PAUSE_MS = 300;

/** The `expect` statements of the workspace and of open documents, in the Testing view. */
export class ExpectationTests implements vscode.Disposable {
  private readonly controller = vscode.tests.createTestController('lacuna', 'Lacuna');
  private readonly edited = new Map<string, NodeJS.Timeout>();
  private readonly subscriptions: vscode.Disposable[];

  constructor(private readonly server: ServerLink) {
    const { workspace } = vscode;
    const watcher = workspace.createFileSystemWatcher(FILES);
    const onDocument = ({ uri, languageId }: vscode.TextDocument): void => {
      if (languageId === 'lacuna') this.updateSoon(uri);
    };
    this.controller.refreshHandler = () => this.discover();
    const profile = this.controller.createRunProfile(
      'Check',
      vscode.TestRunProfileKind.Run,
      async (request) => void (await this.run(request)),
      true,
    );
    this.subscriptions = [
      this.controller,
      vscode.commands.registerCommand('lacuna.runExpectations', () => this.runAll(profile)),
      watcher,
      ...[watcher.onDidCreate, watcher.onDidChange, watcher.onDidDelete].map((on) => on((uri) => this.onChanged(uri))),
      workspace.onDidOpenTextDocument(onDocument),
      workspace.onDidCloseTextDocument(onDocument),
      workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (document.languageId === 'lacuna' && contentChanges.length > 0) this.onChanged(document.uri);
      }),
      // The watcher tells nothing of the files in a folder that comes, goes or moves.
      ...[workspace.onDidChangeWorkspaceFolders, workspace.onDidDeleteFiles, workspace.onDidRenameFiles].map((on) =>
        on(() => void this.discover()),
      ),
    ];
  }

  async discover(): Promise<void> {
    const onDisk = await vscode.workspace.findFiles(FILES, '**/node_modules/**');
    const known = [...this.controller.items].flatMap(([, { uri }]) => uri ?? []);
    const uris = new Map([...onDisk, ...openUris(), ...known].map((uri) => [uri.toString(), uri]));
    for (const uri of uris.values()) await this.update(uri);
  }

  dispose(): void {
    this.edited.forEach(clearTimeout);
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private onChanged(uri: vscode.Uri): void {
    // Any file may import this one.
    this.controller.invalidateTestResults();
    this.updateSoon(uri);
  }

  private updateSoon(uri: vscode.Uri): void {
    clearTimeout(this.edited.get(uri.toString()));
    this.edited.set(
      uri.toString(),
      setTimeout(() => void this.update(uri), PAUSE_MS),
    );
  }

  private async update(uri: vscode.Uri): Promise<void> {
    const id = uri.toString();
    this.edited.delete(id);
    const isOurs = vscode.workspace.getWorkspaceFolder(uri) || openUris().some((open) => open.toString() === id);
    // The server is away only while it stops or restarts.
    const tests = isOurs ? await this.server.request('lacuna/expectations', { uri: id }).catch(() => undefined) : [];
    if (!tests) return;
    if (tests.length === 0) return this.controller.items.delete(id);

    const file = this.controller.items.get(id) ?? this.controller.createTestItem(id, posix.basename(uri.path), uri);
    // With the name again, because a screen reader says the description in place of the label.
    const path = vscode.workspace.asRelativePath(uri);
    file.description = path === file.label ? undefined : path;
    file.children.replace(
      tests.map(({ id: testId, label, range: { start, end } }) => {
        const item = file.children.get(testId) ?? this.controller.createTestItem(testId, label || '""', uri);
        item.range = new vscode.Range(start.line, start.character, end.line, end.character);
        return item;
      }),
    );
    this.controller.items.add(file);
  }

  /** VS Code's own command would run the tests of other extensions too. */
  private async runAll(profile: vscode.TestRunProfile): Promise<void> {
    await vscode.commands.executeCommand('workbench.view.testing.focus');
    await this.discover();
    const [failure] = await this.run(new vscode.TestRunRequest(undefined, undefined, profile));
    if (!failure) return;
    await vscode.commands.executeCommand('vscode.revealTestInExplorer', failure);
    await vscode.commands.executeCommand('testing.openOutputPeek');
  }

  /** Returns the tests that failed. */
  private async run(request: vscode.TestRunRequest): Promise<vscode.TestItem[]> {
    const run = this.controller.createTestRun(request);
    const { token } = run;
    const files = [...this.controller.items].map(([, file]) => file);
    for (const { id, uri } of files) if (uri && this.edited.has(id)) await this.update(uri);
    const chosen = files.map((file) =>
      [...file.children].map(([, test]) => test).filter((test) => asks(request, test)),
    );
    chosen.flat().forEach((test) => run.enqueued(test));
    const failures: vscode.TestItem[] = [];
    for (const tests of chosen) {
      if (token.isCancellationRequested) tests.forEach((test) => run.skipped(test));
      else if (tests.length > 0) failures.push(...(await this.runFile(run, tests)));
    }
    run.end();
    return failures;
  }

  private async runFile(run: vscode.TestRun, tests: vscode.TestItem[]): Promise<vscode.TestItem[]> {
    const { token } = run;
    tests.forEach((test) => run.started(test));
    const params = { uri: String(tests[0].uri), ids: tests.map(({ id }) => id) };
    const verdicts = await this.server.request('lacuna/checkExpectations', params, token).catch((error: unknown) => {
      const message = error instanceof Error ? error.message : String(error);
      return token.isCancellationRequested ? [] : params.ids.map((id): Verdict => ({ id, status: 'errored', message }));
    });
    for (const test of tests) {
      const verdict = verdicts.find(({ id }) => id === test.id);
      test.description = verdict?.status === 'differs' ? `${test.label}: known difference` : undefined;
      if (!verdict) run.skipped(test);
      else if (verdict.status === 'passed') run.passed(test);
      else if (verdict.status === 'differs') showDifference(run, test, verdict.message);
      else run[verdict.status](test, messageOf(verdict, test));
    }
    return tests.filter((test) =>
      verdicts.some(({ id, status }) => id === test.id && (status === 'failed' || status === 'errored')),
    );
  }
}

/** It has neither passed nor failed, and VS Code's only other state is skipped. */
function showDifference(run: vscode.TestRun, test: vscode.TestItem, message: string): void {
  const location = test.uri && test.range && new vscode.Location(test.uri, test.range);
  run.appendOutput(`${message.replace(/\p{Cc}/gu, ' ')}\r\n`, location, test);
  run.skipped(test);
}

function openUris(): vscode.Uri[] {
  return vscode.workspace.textDocuments
    .filter(({ languageId, isClosed }) => languageId === 'lacuna' && !isClosed)
    .map(({ uri }) => uri)
    .filter(({ scheme }) => scheme === 'file' || scheme === 'untitled');
}

function asks({ include, exclude }: vscode.TestRunRequest, test: vscode.TestItem): boolean {
  const isIn = (items: readonly vscode.TestItem[]): boolean => items.some((item) => [test, test.parent].includes(item));
  return (!include || isIn(include)) && !isIn(exclude ?? []);
}

function messageOf(
  verdict: Exclude<Verdict, { status: 'passed' }>,
  { uri, range }: vscode.TestItem,
): vscode.TestMessage {
  const message =
    verdict.status === 'failed'
      ? vscode.TestMessage.diff(verdict.message, verdict.expected, verdict.actual)
      : new vscode.TestMessage(verdict.message);
  if (uri && range) message.location = new vscode.Location(uri, range);
  return message;
}
