import type { Range } from 'vscode-languageserver';
import type { Query } from '../../language/model/inspection.js';
import type { PackedAnswer } from '../../language/model/packing.js';
import type { Alternative, OpenSubject, Reply, Target } from '../../language/model/preview.js';
import type { Result } from '../../language/model/result.js';
import type { SourceRange } from '../../language/model/source.js';
import type { SweepState, SweepTable } from '../../language/model/sweep-table.js';
import type { SearchAnswer, SearchRequest, SearchStatus } from './search-protocol.js';

/** The mappings of a document as it reads now. A closed document has none. */
export interface DocumentCosts {
  uri: string;
  /** Changes whenever earlier results stop being current. */
  revision: number;
  mappings: MappingCosts[];
  /** Its `cost` statements. Their results are `NetworkResult`s. */
  networks: MappingCosts[];
  /** A report has none. */
  sweeps?: SweepState[];
  /** The lines, counted from 1, on which each of these is written. */
  extents: { name: string; line: number; endLine: number }[];
}

export type MappingCosts =
  /** `estimate` is a text that starts with "≈" and gives its bound. */
  | { name: string; status: 'costing'; estimate?: string }
  | { name: string; status: 'cancelled'; estimate?: string }
  /** `open` is set if it has no error, but holes of its own or of the mapping that it varies. */
  | { name: string; status: 'broken'; open?: 'own' | 'inherited' }
  /** `error` is set if the figures are those of a design that cannot be built, such as one that overfills a memory. */
  | { name: string; status: 'costed'; result: Result; error?: string };

/** To be made only if `source` still reads `oldText`. */
export interface SourceEdit {
  source: SourceRange;
  oldText: string;
  newText: string;
}

/** An `expect`, sound or not. Its id is unique in its file, and outlasts edits to all but its label. */
export interface ExpectationTest {
  id: string;
  label: string;
  range: Range;
}

export type Verdict =
  | { id: string; status: 'passed' }
  | { id: string; status: 'failed'; message: string; actual: string; expected: string }
  /** A known difference, which is no failure. */
  | { id: string; status: 'differs'; message: string }
  | { id: string; status: 'errored'; message: string };

/** What Lacuna adds to the Language Server Protocol. A `subject` is the id of an `OpenSubject`. */
export interface Requests {
  /** The file of these three need not be open. */
  'lacuna/expectations': { params: { uri: string }; answer: ExpectationTest[] };
  'lacuna/checkExpectations': { params: { uri: string; ids: string[] }; answer: Verdict[] };
  /** The URIs of the files that it imports or loads, directly or not. */
  'lacuna/inputs': { params: { uri: string }; answer: string[] };
  'lacuna/costs': { params: { uri: string }; answer: DocumentCosts };
  /** While the target has no figures, this gives the ones that it gave last, with their revision. */
  'lacuna/subject': { params: { uri: string; target: Target }; answer: Reply<OpenSubject & { revision: number }> };
  'lacuna/inspect': { params: { subject: string; query: Query }; answer: Reply<PackedAnswer> };
  'lacuna/alternatives': { params: { subject: string; loop: number }; answer: Reply<Alternative[]> };
  'lacuna/policyEdit': { params: PolicyChoice; answer: Reply<SourceEdit> };
  /** Answers once the run has started. Its progress comes with `lacuna/costsChanged`. */
  'lacuna/runSweep': { params: { uri: string; name: string }; answer: Reply<null> };
  'lacuna/cancelSweep': { params: { uri: string; name: string }; answer: Reply<null> };
  /** The points of its last run, with the revision that they are true of. */
  'lacuna/sweep': { params: { uri: string; name: string }; answer: Reply<SweepTable & { revision: number }> };
  /** Cancelling it gives the best so far. */
  'lacuna/search': { params: SearchRequest; answer: SearchAnswer };
}

export interface PolicyChoice {
  subject: string;
  loop: number;
  policy: string;
}

export interface Notifications {
  'lacuna/costsChanged': DocumentCosts;
  'lacuna/searchStatus': SearchStatus;
}

/** The command of a code lens. Its arguments are the document's URI and the name of the mapping or `cost`. */
export type ShowPreviewCommand = 'lacuna.showPreview';
/** Likewise, with the name of a sweep. */
export type SweepCommand = 'lacuna.runSweep' | 'lacuna.cancelSweep';
/** Likewise, with the name of an open mapping or `cost`. */
export type SearchCommand = 'lacuna.search';
