import { CancellationTokenSource, type CancellationToken, type Disposable } from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node.js';
import type { DocumentCosts, Notifications, Requests, ScheduleAnswer, ScheduleParams } from '../server/lsp/protocol.js';

/** Lacuna's own requests and notifications, with their types. */
export class CostsClient {
  private tracing?: CancellationTokenSource;

  constructor(private readonly client: LanguageClient) {}

  onCostsChanged(listener: (costs: DocumentCosts) => void): Disposable {
    return this.client.onNotification('lacuna/costsChanged' satisfies keyof Notifications, listener);
  }

  costs(uri: string): Promise<DocumentCosts> {
    return this.request('lacuna/costs', { uri });
  }

  /** Cancels the previous call: only the newest window is wanted. */
  async schedule(params: ScheduleParams): Promise<ScheduleAnswer> {
    this.cancelSchedule();
    const { token } = (this.tracing = new CancellationTokenSource());
    try {
      return await this.request('lacuna/schedule', params, token);
    } catch (error) {
      if (token.isCancellationRequested) return { status: 'superseded' };
      return { status: 'failed', message: error instanceof Error ? error.message : String(error) };
    }
  }

  cancelSchedule(): void {
    this.tracing?.cancel();
  }

  private request<Method extends keyof Requests>(
    method: Method,
    params: Requests[Method]['params'],
    token?: CancellationToken,
  ): Promise<Requests[Method]['answer']> {
    // An undefined token would be sent as a second parameter.
    return token ? this.client.sendRequest(method, params, token) : this.client.sendRequest(method, params);
  }
}
