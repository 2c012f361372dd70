import type { Result, ScheduleWindow } from '../../language/model/result.js';
import type { DocumentCosts, MappingCosts, ScheduleAnswer, ScheduleParams } from '../../server/lsp/protocol.js';
import type { HostMessage, SavedState } from './messages.js';
import { fit, lengthOf, type Span } from './span.js';

/** A window with the result that it belongs to, so that the figures and the drawing always agree. */
export interface Picture {
  params: ScheduleParams;
  result: Result;
  window: ScheduleWindow;
}

export interface State extends SavedState {
  /** How many bins the timeline has room for; 0 until it is measured. */
  columns: number;
  costs?: DocumentCosts;
  /** The last good picture. */
  picture?: Picture;
  failure?: { params: ScheduleParams; message: string };
}

export type Action =
  | HostMessage
  | { type: 'choose'; mapping: string }
  | { type: 'look'; span?: Span }
  | { type: 'resize'; columns: number };

/** Bounds the size of an answer: the more rows, the fewer bins. */
const mostCells = 128 * 1024;

export function reduce(state: State, action: Action): State {
  switch (action.type) {
    case 'show': {
      const shown = action.uri === state.uri ? state : { uri: action.uri, columns: state.columns };
      return action.mapping === undefined ? shown : reduce(shown, { type: 'choose', mapping: action.mapping });
    }
    case 'choose':
      return action.mapping === state.mapping ? state : { ...state, mapping: action.mapping, picture: undefined };
    case 'costs':
      if (action.costs.uri !== state.uri) return state;
      return { ...state, costs: action.costs, mapping: followMapping(state, action.costs) };
    case 'schedule':
      return withAnswer(state, action.params, action.answer);
    case 'look': {
      const cycles = state.picture?.result.cycles ?? 0;
      const span = action.span && lengthOf(action.span) < cycles ? fit(action.span, cycles) : undefined;
      return { ...state, span };
    }
    case 'resize':
      return { ...state, columns: action.columns };
  }
}

/** Keeps the choice, also while the mapping is being renamed. */
function followMapping({ mapping, costs: before }: State, now: DocumentCosts): string | undefined {
  if (mapping === undefined) return now.mappings[0]?.name;
  if (now.mappings.some(({ name }) => name === mapping)) return mapping;
  if (before?.mappings.length !== now.mappings.length) return mapping;
  return now.mappings[before.mappings.findIndex(({ name }) => name === mapping)]?.name ?? mapping;
}

function withAnswer(state: State, params: ScheduleParams, answer: ScheduleAnswer): State {
  const chosen = chosenMapping(state);
  if (chosen?.status !== 'costed' || !isCurrent(state, params) || answer.status === 'superseded') return state;
  if (answer.status === 'failed') return { ...state, failure: { params, message: answer.message } };
  return { ...state, failure: undefined, picture: { params, result: chosen.result, window: answer.window } };
}

export function chosenMapping(state: State): MappingCosts | undefined {
  return state.costs?.mappings.find(({ name }) => name === state.mapping);
}

/** Whether a request is about the chosen mapping as the file reads now. */
export function isCurrent(state: State, params: ScheduleParams): boolean {
  return params.uri === state.uri && params.mapping === state.mapping && params.revision === state.costs?.revision;
}

/** The window that should be on show, if there can be one. */
export function wantedWindow(state: State): ScheduleParams | undefined {
  const chosen = chosenMapping(state);
  if (!state.costs || chosen?.status !== 'costed' || state.columns === 0) return undefined;
  const { cycles, loops } = chosen.result;
  const rows = loops.find(({ kind }) => kind === 'parallel')?.pes ?? 1;
  const bins = Math.max(1, Math.min(state.columns, Math.floor(mostCells / rows)));
  const { uri, revision } = state.costs;
  return { uri, revision, mapping: chosen.name, ...fit(state.span ?? { from: 0, to: cycles }, cycles), bins };
}

/** The cycles on the axis. It moves at once; if the answer is a shorter window, it closes in on that. */
export function visibleSpan(state: State, picture: Picture): Span {
  const { params, result, window } = picture;
  const asked = fit(state.span ?? { from: 0, to: result.cycles }, result.cycles);
  return asked.from === params.from && asked.to === params.to ? { from: window.from, to: window.to } : asked;
}
