import * as vscode from 'vscode';
import { newFromExample } from './new-from-example.js';
import type { ServerLink } from './server-link.js';
import { takeStep } from './walkthrough.js';

/** The commands with which a user starts, and finds help. */
export function welcomeCommands(
  { extension, extensionUri }: vscode.ExtensionContext,
  server: ServerLink,
  output: vscode.OutputChannel,
): vscode.Disposable[] {
  const { executeCommand, registerCommand } = vscode.commands;
  const shipped = (path: string): vscode.Uri => vscode.Uri.joinPath(extensionUri, path);
  const { version } = extension.packageJSON as { version: string };
  output.appendLine(`Lacuna ${version}, in ${vscode.env.appName} ${vscode.version} with Node ${process.versions.node}`);
  return [
    registerCommand('lacuna.newFromExample', (name: unknown, column: unknown) =>
      newFromExample(shipped('examples').fsPath, server, name, typeof column === 'number' ? column : undefined),
    ),
    registerCommand('lacuna.walkthroughStep', takeStep),
    registerCommand('lacuna.getStarted', () =>
      executeCommand('workbench.action.openWalkthrough', `${extension.id}#start`),
    ),
    registerCommand('lacuna.openManual', () => executeCommand('markdown.showPreview', shipped('docs/editor.md'))),
    registerCommand('lacuna.showOutput', () => output.show(true)),
  ];
}
