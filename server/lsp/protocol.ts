import type { Result, ScheduleWindow } from '../../language/model/result.js';

/** The mappings of a document as it reads now. A closed document has none. */
export interface DocumentCosts {
  uri: string;
  /** Changes whenever earlier results stop being current. */
  revision: number;
  mappings: MappingCosts[];
}

export type MappingCosts =
  /** `estimate` is a text that starts with "≈" and gives its bound. */
  | { name: string; status: 'costing'; estimate?: string }
  | { name: string; status: 'cancelled'; estimate?: string }
  | { name: string; status: 'broken' }
  /** `error` is set if the figures are those of a design that cannot be built, such as one that overfills a memory. */
  | { name: string; status: 'costed'; result: Result; error?: string };

export interface ScheduleParams {
  uri: string;
  revision: number;
  mapping: string;
  from: number;
  to: number;
  bins: number;
}

export type ScheduleAnswer =
  | { status: 'traced'; window: ScheduleWindow }
  /** The revision is no longer current, or the request was cancelled. */
  | { status: 'superseded' }
  | { status: 'failed'; message: string };

/** What Lacuna adds to the Language Server Protocol. */
export interface Requests {
  'lacuna/costs': { params: { uri: string }; answer: DocumentCosts };
  'lacuna/schedule': { params: ScheduleParams; answer: ScheduleAnswer };
}

export interface Notifications {
  'lacuna/costsChanged': DocumentCosts;
}

/** The command of a code lens. Its arguments are the document's URI and the mapping's name. */
export type ShowScheduleCommand = 'lacuna.showSchedule';
