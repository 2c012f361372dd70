import type { Reply } from '../../../language/model/preview.js';
import type { HostMessage, PageMessage, Question } from '../messages.js';
import type { Answered, Host, Params } from './host.js';
import type { SavedState } from './saved-state.js';

declare function acquireVsCodeApi(): {
  postMessage(message: PageMessage): void;
  getState(): SavedState | undefined;
  setState(state: SavedState): void;
};

export function editorHost(): Host {
  const api = acquireVsCodeApi();
  const waiting = new Map<number, (message: Extract<HostMessage, { type: 'reply' }>) => void>();
  // A reply that was meant for the page before a reload must not pass for one of ours.
  let lastId = Math.floor(Math.random() * 2 ** 48);

  function request<Method extends Question>(
    method: Method,
    params: Params<Method>,
    signal?: AbortSignal,
  ): Promise<Answered<Method>> {
    const id = ++lastId;
    return new Promise((resolve) => {
      const settle = (reply: Reply<unknown>): void => {
        waiting.delete(id);
        signal?.removeEventListener('abort', cancel);
        resolve(reply as Answered<Method>);
      };
      const cancel = (): void => {
        api.postMessage({ type: 'cancel', id });
        settle({ status: 'cancelled' });
      };
      if (signal?.aborted) return settle({ status: 'cancelled' });
      signal?.addEventListener('abort', cancel);
      waiting.set(id, ({ answer, error }) => {
        if (error !== undefined) settle({ status: 'unavailable', message: error });
        else settle(method === 'lacuna/costs' ? { status: 'answered', answer } : (answer as Reply<unknown>));
      });
      api.postMessage({ type: 'request', id, method, params });
    });
  }

  return {
    request,
    tell: (message) => api.postMessage(message),
    listen: (listener) =>
      addEventListener('message', ({ data }: MessageEvent<HostMessage>) =>
        data.type === 'reply' ? waiting.get(data.id)?.(data) : listener(data),
      ),
    loadState: () => api.getState(),
    saveState: (state) => api.setState(state),
  };
}
