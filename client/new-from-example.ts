import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import * as vscode from 'vscode';
import { makeCopies, planCopies } from './example-copies.js';
import { listExamples } from './example-list.js';
import type { ServerLink } from './server-link.js';

/** Copies a shipped example and what it reads to `examples/` in a folder of the user's, and opens it. */
export async function newFromExample(
  shipped: string,
  server: ServerLink,
  wanted?: unknown,
  viewColumn?: vscode.ViewColumn,
): Promise<void> {
  const name = await chooseExample(shipped, wanted);
  if (!name) return;
  const example = join(shipped, name);
  const uris = await server.request('lacuna/inputs', { uri: vscode.Uri.file(example).toString() });
  const inputs = uris.map((uri) => vscode.Uri.parse(uri).fsPath);
  const folders = vscode.workspace.workspaceFolders?.filter(({ uri }) => uri.scheme === 'file') ?? [];
  if (folders.length === 0 && inputs.length === 0) {
    const content = readFileSync(example, 'utf8');
    await vscode.window.showTextDocument(
      await vscode.workspace.openTextDocument({ language: 'lacuna', content }),
      viewColumn,
    );
    return;
  }

  const folder = await chooseFolder(folders);
  if (!folder) return;
  const plan = planCopies(example, inputs, { from: shipped, to: join(folder, 'examples') });
  const conflicts = plan.conflicts.map(({ to }) => relative(folder, to));
  const answer = conflicts.length === 0 ? 'Keep Mine' : await askAbout(conflicts);
  if (!answer) return;
  makeCopies(plan, answer === 'Replace');
  await vscode.window.showTextDocument(vscode.Uri.file(plan.main), { preview: false, viewColumn });
}

async function chooseExample(shipped: string, wanted: unknown): Promise<string | undefined> {
  const examples = listExamples(shipped);
  if (examples.some(({ name }) => name === wanted)) return wanted as string;
  const items = examples.flatMap(({ name, group, title, summary }, at): vscode.QuickPickItem[] => [
    ...(group === examples[at - 1]?.group ? [] : [{ label: group, kind: vscode.QuickPickItemKind.Separator }]),
    { label: title, description: name, detail: summary },
  ]);
  const chosen = await vscode.window.showQuickPick(items, {
    title: 'New Mapping from Example',
    placeHolder: 'Choose an example to copy',
    matchOnDescription: true,
    matchOnDetail: true,
  });
  return chosen?.description;
}

async function chooseFolder(folders: vscode.WorkspaceFolder[]): Promise<string | undefined> {
  if (folders.length === 1) return folders[0].uri.fsPath;
  const title = 'Choose a folder for the example and its imports';
  if (folders.length > 1) {
    const items = folders.map(({ name, uri }) => ({ label: name, description: uri.fsPath }));
    return (await vscode.window.showQuickPick(items, { placeHolder: title }))?.description;
  }
  const options = { title, openLabel: 'Copy Here', canSelectFiles: false, canSelectFolders: true };
  return (await vscode.window.showOpenDialog(options))?.[0].fsPath;
}

function askAbout(conflicts: string[]): Thenable<'Keep Mine' | 'Replace' | undefined> {
  const message = 'The example reads files of which you have another version.';
  return vscode.window.showWarningMessage(
    message,
    { modal: true, detail: conflicts.join('\n') },
    'Keep Mine',
    'Replace',
  );
}
