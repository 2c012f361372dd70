import * as vscode from 'vscode';
import type { Notifications, Requests, SearchCommand } from '../server/lsp/protocol.js';
import type { ServerLink } from './server-link.js';

type Request = Requests['lacuna/search']['params'];
type Result = Exclude<Requests['lacuna/search']['answer'], { fault: string }>;

const command: SearchCommand = 'lacuna.search';
const objectives: (vscode.QuickPickItem & Pick<Request, 'objective'>)[] = [
  { label: 'Fewest cycles', objective: 'cycles' },
  { label: 'Least energy', objective: 'energy' },
  { label: 'Least energy-delay product', objective: 'edp' },
];

/** The lens of an open mapping passes its file and name. From the palette, the user picks one. */
export function searchCommands(server: ServerLink): vscode.Disposable[] {
  const statuses = new vscode.EventEmitter<Notifications['lacuna/searchStatus']>();

  async function run(uri: string, name: string): Promise<void> {
    const chosen = await vscode.window.showQuickPick(objectives, { title: `Search ${name} for` });
    if (!chosen) return;
    const settings = vscode.workspace.getConfiguration('lacuna');
    const [seconds, threads] = [settings.get('searchSeconds', 10), settings.get('threads', 0)];
    const options = { location: vscode.ProgressLocation.Notification, title: `Searching ${name}`, cancellable: true };
    const answer = await vscode.window.withProgress(options, async (progress, token) => {
      let shown = 0;
      const listener = statuses.event(({ fraction, message, ...status }) => {
        if (status.uri !== uri || status.name !== name) return;
        progress.report({ message, increment: 100 * (fraction - shown) });
        shown = fraction;
      });
      const request = { uri, name, objective: chosen.objective, seconds, threads };
      return server.request('lacuna/search', request, token).finally(() => listener.dispose());
    });
    // A notification makes a link of "[text](command:...)", which a message that quotes the file must not become.
    if ('fault' in answer) void vscode.window.showErrorMessage(answer.fault.replaceAll('](', '] ('));
    else await offer(vscode.Uri.parse(uri), name, answer);
  }

  async function pickSubject(): Promise<void> {
    const { document } = vscode.window.activeTextEditor ?? {};
    const uri = document?.languageId === 'lacuna' ? document.uri.toString() : undefined;
    const costs = uri === undefined ? undefined : await server.request('lacuna/costs', { uri });
    const all = [...(costs?.mappings ?? []), ...(costs?.networks ?? [])];
    const names = all.filter((each) => each.status === 'broken' && each.open === 'own').map(({ name }) => name);
    const name = names.length > 1 ? await vscode.window.showQuickPick(names, { title: 'Search' }) : names.at(0);
    if (uri !== undefined && name !== undefined) return run(uri, name);
    if (names.length === 0) void vscode.window.showInformationMessage("Leave a choice open first, as in 'for k by ?'.");
  }

  return [
    statuses,
    server.onSearchStatus((status) => statuses.fire(status)),
    vscode.commands.registerCommand(command, (uri?: unknown, name?: unknown) =>
      typeof uri === 'string' && typeof name === 'string' ? run(uri, name) : pickSubject(),
    ),
  ];
}

async function offer(uri: vscode.Uri, name: string, { text, summary, choices }: Result): Promise<void> {
  const choice = await vscode.window.showQuickPick(choices, {
    title: `Fill the holes of ${name}`,
    placeHolder: summary,
    ignoreFocusOut: true,
  });
  if (!choice) return;
  let document = await vscode.workspace.openTextDocument(uri);
  if (document.getText() !== text) {
    document = await vscode.workspace.openTextDocument({ language: 'lacuna', content: text });
    void vscode.window.showInformationMessage('The file changed during the search, so the result is in a copy.');
  }
  const edit = new vscode.WorkspaceEdit();
  for (const { range, newText } of choice.edits) {
    const { start, end } = range;
    edit.replace(document.uri, new vscode.Range(start.line, start.character, end.line, end.character), newText);
  }
  await vscode.workspace.applyEdit(edit);
  await vscode.window.showTextDocument(document, { preview: false });
}
