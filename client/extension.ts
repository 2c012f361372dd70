import * as vscode from 'vscode';
import { LanguageClient, TransportKind } from 'vscode-languageclient/node.js';
import type { ShowPreviewCommand, SweepCommand } from '../server/lsp/protocol.js';
import { ExpectationTests } from './expectation-tests.js';
import { importCommands } from './import-files.js';
import { PreviewPanel } from './preview-panel.js';
import { searchCommands } from './search.js';
import { ServerLink } from './server-link.js';
import { welcomeCommands } from './welcome.js';

const showPreview: ShowPreviewCommand = 'lacuna.showPreview';

let client: LanguageClient | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  client = new LanguageClient(
    'lacuna',
    'Lacuna',
    { module: context.asAbsolutePath('dist/server.js'), transport: TransportKind.ipc },
    { documentSelector: ['file', 'untitled'].map((scheme) => ({ scheme, language: 'lacuna' })) },
  );
  const server = new ServerLink(client);
  const panel = new PreviewPanel(context.extensionUri, server);
  const tests = new ExpectationTests(server);
  context.subscriptions.push(
    panel,
    tests,
    ...welcomeCommands(context, server, client.outputChannel),
    ...importCommands(context.asAbsolutePath('dist/cli.js'), client.outputChannel),
    ...searchCommands(server),
    vscode.window.registerWebviewPanelSerializer(PreviewPanel.viewType, panel),
    vscode.commands.registerCommand('lacuna.runSweep' satisfies SweepCommand, async (uri: string, name: string) => {
      panel.show(uri, name);
      const reply = await server.request('lacuna/runSweep', { uri, name });
      if (reply.status === 'unavailable') void vscode.window.showErrorMessage(reply.message);
    }),
    vscode.commands.registerCommand('lacuna.cancelSweep' satisfies SweepCommand, (uri: string, name: string) =>
      server.request('lacuna/cancelSweep', { uri, name }),
    ),
    // A code lens passes a string and a mapping, the editor's title a Uri and its group, the palette nothing.
    vscode.commands.registerCommand(showPreview, (target?: vscode.Uri | string, mapping?: unknown) => {
      const uri = target ?? activeLacunaDocument()?.uri;
      if (uri) panel.show(uri.toString(), typeof mapping === 'string' ? mapping : undefined);
      else void vscode.window.showInformationMessage('Open a Lacuna (.lac) file to preview it.');
    }),
  );
  await client.start();
  void tests.discover();
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}

function activeLacunaDocument(): vscode.TextDocument | undefined {
  const document = vscode.window.activeTextEditor?.document;
  return document?.languageId === 'lacuna' ? document : undefined;
}
