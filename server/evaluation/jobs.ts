import type { Mapping } from '../../language/model/design.js';
import type { ScheduleWindow } from '../../language/model/result.js';
import type { Diagnostic } from '../../language/model/source.js';
import type { Counts, WindowRequest } from '../simulator/index.js';

/** The messages between the service and a worker, which does one job at a time and answers each once. */
export type Job =
  | { kind: 'simulate'; mapping: Mapping }
  | { kind: 'schedule'; mapping: Mapping; counts: Counts; request: WindowRequest };

export interface JobValues {
  simulate: Counts;
  schedule: ScheduleWindow;
}

export type Reply =
  { kind: 'done'; value: JobValues[Job['kind']] } | { kind: 'failed'; diagnostic: Diagnostic } | { kind: 'cancelled' };

export interface WorkerData {
  /** One shared word, non-zero while the job in hand is not wanted. A busy worker cannot receive messages. */
  cancelFlag: Int32Array;
}

/** For a failure that is no fault of any one line. */
export function crashDiagnostic(error: unknown, { name, source }: Mapping): Diagnostic {
  const cause = error instanceof Error ? error.message : String(error);
  if (/out of memory|allocation failed|Invalid (typed )?array length/i.test(cause)) {
    const message = `Costing ${name} ran out of memory. Try smaller tensors or fewer PEs.`;
    return { severity: 'error', code: 'out-of-memory', message, source };
  }
  const message = `The simulator stopped while costing ${name} (${cause}). The fault is Lacuna's, not the design's.`;
  return { severity: 'error', code: 'internal', message, source };
}
