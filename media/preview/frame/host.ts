import type { Query } from '../../../language/model/inspection.js';
import type { Reply } from '../../../language/model/preview.js';
import type { Requests } from '../../../server/lsp/protocol.js';
import type { HostMessage, PageMessage, Question } from '../messages.js';
import type { SavedState } from './saved-state.js';

export type Params<Method extends Question> = Requests[Method]['params'];
export type Answered<Method extends Question> = Method extends 'lacuna/costs'
  ? Reply<Requests[Method]['answer']>
  : Requests[Method]['answer'];

/** What is around the page: an editor, or the data of a report. */
export interface Host {
  request<Method extends Question>(
    method: Method,
    params: Params<Method>,
    signal?: AbortSignal,
  ): Promise<Answered<Method>>;
  tell(message: Exclude<PageMessage, { id: number }>): void;
  listen(listener: (message: HostMessage) => void): void;
  loadState(): SavedState | undefined;
  saveState(state: SavedState): void;
  /** Only a report has this. */
  report?: { held(subject: string): Query[]; note(subject: string): string };
}
