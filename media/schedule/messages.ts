import type { DocumentCosts, ScheduleAnswer, ScheduleParams } from '../../server/lsp/protocol.js';
import type { Span } from './span.js';

/** From the extension to the page. */
export type HostMessage =
  | { type: 'show'; uri: string; mapping?: string }
  | { type: 'costs'; costs: DocumentCosts }
  | { type: 'schedule'; params: ScheduleParams; answer: ScheduleAnswer };

/** From the page to the extension. */
export type PageMessage = { type: 'ready' } | { type: 'trace'; params: ScheduleParams };

/** The user's choices, which outlive the page. */
export interface SavedState {
  uri?: string;
  mapping?: string;
  /** The whole run if absent. */
  span?: Span;
}
