import { gunzipSync, strFromU8, strToU8 } from 'fflate';
import type { Query } from '../../language/model/inspection.js';
import type { PackedAnswer } from '../../language/model/packing.js';
import type { Alternative, Subject, Target } from '../../language/model/preview.js';
import type { DocumentCosts } from '../../server/lsp/protocol.js';

/** What `lacuna report` puts in the page, in place of a language server. Files are named by relative paths. */
export interface ReportData {
  costs: DocumentCosts;
  /** Of each network, the layer to show first comes first. */
  subjects: ReportSubject[];
  /** The text of the lines that the figures point to, by `file:line`. */
  lines: Record<string, string>;
}

export interface ReportSubject extends ReportDetails {
  target: Target;
  /** Without its network, which is in `costs`. */
  subject: Subject;
  otherStages?: (ReportDetails & Pick<Subject, 'stage'>)[];
}

export interface ReportDetails {
  /** Says which parts of the run are held. */
  note: string;
  answers: { query: Query; answer: PackedAnswer }[];
  alternatives: { loop: number; answer: Alternative[] }[];
}

/** From its JSON, gzipped and in base 64. */
export function readReportData(text: string): ReportData {
  return JSON.parse(strFromU8(gunzipSync(strToU8(atob(text), true)))) as ReportData;
}
