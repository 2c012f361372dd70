import { posix } from 'node:path';
import * as vscode from 'vscode';
import type { HostMessage, PageMessage, SavedState } from '../media/schedule/messages.js';
import type { CostsClient } from './costs-client.js';
import { schedulePage } from './schedule-page.js';

/** The one schedule panel. It passes messages between the page, which holds the state, and the server. */
export class SchedulePanel implements vscode.WebviewPanelSerializer<SavedState | undefined>, vscode.Disposable {
  static readonly viewType = 'lacuna.schedule';

  private panel?: vscode.WebviewPanel;
  private uri = '';
  /** Kept until the page has chosen it, since a page that is still loading hears nothing. */
  private wantedMapping?: string;
  private pageIsReady = false;
  private readonly subscription: vscode.Disposable;

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly server: CostsClient,
  ) {
    this.subscription = server.onCostsChanged((costs) => {
      if (costs.uri === this.uri) this.post({ type: 'costs', costs });
    });
  }

  show(uri: string, mapping?: string): void {
    this.uri = uri;
    this.wantedMapping = mapping;
    const beside = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const panel = this.panel ?? this.adopt(vscode.window.createWebviewPanel(SchedulePanel.viewType, '', beside));
    panel.title = `Schedule: ${posix.basename(vscode.Uri.parse(uri).path)}`;
    panel.reveal(undefined, true);
    if (this.pageIsReady) void this.sendDocument();
  }

  async deserializeWebviewPanel(panel: vscode.WebviewPanel, state: SavedState | undefined): Promise<void> {
    if (!state?.uri || this.panel) return void panel.dispose();
    this.uri = state.uri;
    this.adopt(panel);
  }

  dispose(): void {
    this.subscription.dispose();
  }

  private adopt(panel: vscode.WebviewPanel): vscode.WebviewPanel {
    const { webview } = panel;
    const dist = vscode.Uri.joinPath(this.extensionUri, 'dist');
    const resource = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(dist, name)).toString();
    webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [dist] };
    webview.onDidReceiveMessage((message: PageMessage) => this.receive(message));
    webview.html = schedulePage({
      script: resource('schedule.js'),
      style: resource('schedule.css'),
      origin: webview.cspSource,
    });
    // A hidden page is thrown away, and loads anew when it is shown.
    panel.onDidChangeViewState(() => (this.pageIsReady &&= panel.visible));
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.pageIsReady = false;
      this.server.cancelSchedule();
    });
    return (this.panel = panel);
  }

  private async receive(message: PageMessage): Promise<void> {
    switch (message.type) {
      case 'ready':
        this.pageIsReady = true;
        return this.sendDocument();
      case 'trace': {
        const answer = await this.server.schedule(message.params);
        return this.post({ type: 'schedule', params: message.params, answer });
      }
    }
  }

  private async sendDocument(): Promise<void> {
    this.post({ type: 'show', uri: this.uri, mapping: this.wantedMapping });
    this.wantedMapping = undefined;
    this.post({ type: 'costs', costs: await this.server.costs(this.uri) });
  }

  private post(message: HostMessage): void {
    if (this.pageIsReady) void this.panel?.webview.postMessage(message);
  }
}
