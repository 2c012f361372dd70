import type { HostMessage, PageMessage, SavedState } from './messages.js';
import { reduce, wantedWindow, type Action, type State } from './state.js';
import { View } from './view.js';

declare function acquireVsCodeApi(): {
  postMessage(message: PageMessage): void;
  getState(): SavedState | undefined;
  setState(state: SavedState): void;
};

/** A drag or a burst of edits asks for one window. */
const restMilliseconds = 40;

const host = acquireVsCodeApi();
const view = new View(document.body, dispatch);
let state: State = { ...host.getState(), columns: 0 };
let traceTimer = 0;

function dispatch(action: Action): void {
  const wantedBefore = wantedWindow(state);
  state = reduce(state, action);
  host.setState({ uri: state.uri, mapping: state.mapping, span: state.span });
  view.render(state);

  const params = wantedWindow(state);
  if (JSON.stringify(params) === JSON.stringify(wantedBefore)) return;
  clearTimeout(traceTimer);
  if (params) traceTimer = window.setTimeout(() => host.postMessage({ type: 'trace', params }), restMilliseconds);
}

window.addEventListener('message', (event: MessageEvent<HostMessage>) => dispatch(event.data));
host.postMessage({ type: 'ready' });
