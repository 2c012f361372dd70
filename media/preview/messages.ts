import type { SourceRange } from '../../language/model/source.js';
import type { DocumentCosts, PolicyChoice, Requests } from '../../server/lsp/protocol.js';

export type Cursor = Pick<SourceRange, 'file' | 'line' | 'column'>;

/** The requests that the page may pass on to the language server. */
export type Question =
  | 'lacuna/costs'
  | 'lacuna/subject'
  | 'lacuna/inspect'
  | 'lacuna/alternatives'
  | 'lacuna/sweep'
  | 'lacuna/runSweep'
  | 'lacuna/cancelSweep';

export interface ExportedFile {
  /** Without a folder or an ending. */
  name: string;
  format: 'svg' | 'png' | 'csv';
  /** In base 64 for a PNG. */
  content: string;
}

export type PageMessage =
  | { type: 'ready' }
  | { type: 'request'; id: number; method: Question; params: Requests[Question]['params'] }
  | { type: 'cancel'; id: number }
  /** The page has turned to this document. */
  | { type: 'showing'; uri: string }
  | { type: 'reveal'; source: SourceRange }
  | { type: 'applyPolicy'; choice: PolicyChoice }
  | { type: 'save'; file: ExportedFile };

export type HostMessage =
  /** Without a name: what is under the cursor, or else what was shown, or else the first. */
  | { type: 'show'; uri: string; name?: string; cursor?: Cursor }
  | { type: 'costs'; costs: DocumentCosts }
  /** The preview does not follow a cursor that it has moved itself. */
  | { type: 'cursor'; cursor: Cursor; mayFollow: boolean }
  | { type: 'reply'; id: number; answer?: unknown; error?: string };
