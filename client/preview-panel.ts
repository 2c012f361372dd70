import { posix } from 'node:path';
import * as vscode from 'vscode';
import type { HostMessage, PageMessage } from '../media/preview/messages.js';
import { EditorLinks } from './editor-links.js';
import { previewPage } from './preview-page.js';
import { saveExport } from './save-export.js';
import type { ServerLink } from './server-link.js';

type ShowMessage = Extract<HostMessage, { type: 'show' }>;

/** The one preview panel. It passes messages between the page, which holds the state, the server and the editors. */
export class PreviewPanel implements vscode.WebviewPanelSerializer<{ uri?: string } | undefined>, vscode.Disposable {
  static readonly viewType = 'lacuna.preview';

  private panel?: vscode.WebviewPanel;
  private uri = '';
  /** Kept for a page that is still loading, and so hears nothing. */
  private wanted?: ShowMessage;
  private pageIsReady = false;
  private readonly requests = new Map<number, vscode.CancellationTokenSource>();
  private readonly editors = new EditorLinks((cursor, mayFollow) => this.post({ type: 'cursor', cursor, mayFollow }));
  private readonly subscription: vscode.Disposable;

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly server: ServerLink,
  ) {
    this.subscription = server.onCostsChanged((costs) => this.post({ type: 'costs', costs }));
  }

  show(uri: string, name?: string): void {
    this.wanted = { type: 'show', uri, name, cursor: this.editors.cursorIn(uri) };
    const beside = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const panel = this.panel ?? this.adopt(vscode.window.createWebviewPanel(PreviewPanel.viewType, '', beside));
    this.turnTo(uri);
    panel.reveal(undefined, true);
    if (this.pageIsReady) this.sendDocument();
  }

  async deserializeWebviewPanel(panel: vscode.WebviewPanel, state: { uri?: string } | undefined): Promise<void> {
    if (!state?.uri || this.panel) return void panel.dispose();
    this.uri = state.uri;
    this.adopt(panel);
  }

  dispose(): void {
    this.subscription.dispose();
    this.editors.dispose();
  }

  private adopt(panel: vscode.WebviewPanel): vscode.WebviewPanel {
    const { webview } = panel;
    const dist = vscode.Uri.joinPath(this.extensionUri, 'dist');
    const resource = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(dist, name)).toString();
    webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [dist] };
    webview.onDidReceiveMessage((message: PageMessage) =>
      this.receive(message).catch((error) => vscode.window.showErrorMessage(messageOf(error))),
    );
    webview.html = previewPage({
      script: resource('preview.js'),
      style: resource('preview.css'),
      origin: webview.cspSource,
    });
    // A hidden page is thrown away, and loads anew when it is shown.
    panel.onDidChangeViewState(() => panel.visible || this.losePage());
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.losePage();
    });
    return (this.panel = panel);
  }

  private async receive(message: PageMessage): Promise<void> {
    switch (message.type) {
      case 'ready':
        this.losePage();
        this.pageIsReady = true;
        return this.sendDocument();
      case 'showing':
        return this.turnTo(message.uri);
      case 'request':
        return this.passOn(message);
      case 'cancel':
        return this.requests.get(message.id)?.cancel();
      case 'reveal':
        return this.editors.reveal(message.source, this.panel?.viewColumn);
      case 'applyPolicy': {
        const reply = await this.server.request('lacuna/policyEdit', message.choice);
        if (reply.status === 'unavailable') throw new Error(reply.message);
        return reply.status === 'answered' ? this.editors.edit(reply.answer, this.panel?.viewColumn) : undefined;
      }
      case 'save':
        return saveExport(message.file, vscode.Uri.parse(this.uri));
    }
  }

  private async passOn({ id, method, params }: Extract<PageMessage, { type: 'request' }>): Promise<void> {
    const cancellation = new vscode.CancellationTokenSource();
    this.requests.set(id, cancellation);
    try {
      // Only open documents are costed, and after a reload one in a background tab is not open yet.
      if (method === 'lacuna/costs' && 'uri' in params) {
        await vscode.workspace.openTextDocument(vscode.Uri.parse(params.uri));
      }
      this.post({ type: 'reply', id, answer: await this.server.request(method, params, cancellation.token) });
    } catch (error) {
      this.post({ type: 'reply', id, error: messageOf(error) });
    } finally {
      this.requests.delete(id);
      cancellation.dispose();
    }
  }

  private turnTo(uri: string): void {
    this.uri = uri;
    if (this.panel) this.panel.title = `Preview: ${posix.basename(vscode.Uri.parse(uri).path)}`;
  }

  private sendDocument(): void {
    this.post(this.wanted ?? { type: 'show', uri: this.uri });
    this.wanted = undefined;
  }

  private losePage(): void {
    this.pageIsReady = false;
    for (const request of this.requests.values()) request.cancel();
  }

  private post(message: HostMessage): void {
    if (this.pageIsReady) void this.panel?.webview.postMessage(message);
  }
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
