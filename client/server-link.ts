import type { CancellationToken, Disposable } from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node.js';
import type { DocumentCosts, Notifications, Requests } from '../server/lsp/protocol.js';

/** Lacuna's own requests and notifications, with their types. */
export class ServerLink {
  constructor(private readonly client: LanguageClient) {}

  onCostsChanged(listener: (costs: DocumentCosts) => void): Disposable {
    return this.client.onNotification('lacuna/costsChanged' satisfies keyof Notifications, listener);
  }

  onSearchStatus(listener: (status: Notifications['lacuna/searchStatus']) => void): Disposable {
    return this.client.onNotification('lacuna/searchStatus' satisfies keyof Notifications, listener);
  }

  request<Method extends keyof Requests>(
    method: Method,
    params: Requests[Method]['params'],
    token?: CancellationToken,
  ): Promise<Requests[Method]['answer']> {
    // An undefined token would be sent as a second parameter.
    return token ? this.client.sendRequest(method, params, token) : this.client.sendRequest(method, params);
  }
}
