import type { AnyMapping, Mapping, TensorContents } from '../../language/model/design.js';
import type { OpenMapping } from '../../language/model/holes.js';
import type { Query } from '../../language/model/inspection.js';
import type { PackedAnswer } from '../../language/model/packing.js';
import type { Diagnostic, SourceRange } from '../../language/model/source.js';
import type { Answer, Task } from '../search/mapper/tasks.js';
import { DesignError } from '../simulator/design-error.js';
import type { Counts, Estimate, Share } from '../simulator/index.js';
import type { RoundOverheads } from '../simulator/inspect/round-overheads.js';

/** A simulation that lasts this long is worth an estimate, and more threads. */
export const MOMENT_MS = 40;

/** What the service asks of a worker, which does one job at a time and replies once to each. */
export type Job = ShareJob | LookJob | CombineJob | InspectJob | ValueJob | RoundsJob | SearchJob;

/** Take tasks of a simulation until none is left. */
export interface ShareJob {
  kind: 'share';
  mapping: AnyMapping;
  /** The memory of a `TaskBoard`. */
  board: Int32Array;
  timeLimitMinutes: number;
}

/** Say something soon: the counts if they take no longer than `simulateMs`, or else an estimate. */
export interface LookJob {
  kind: 'look';
  mapping: AnyMapping;
  board: Int32Array;
  simulateMs: number;
  samplingMs: number;
}

export interface CombineJob {
  kind: 'combine';
  mapping: AnyMapping;
  shares: Share[];
}

export interface InspectJob {
  kind: 'inspect';
  mapping: AnyMapping;
  counts: Counts;
  query: Query;
}

/** A number that an expectation reads from the tensors of the mapping `name`. */
export interface ValueJob {
  kind: 'value';
  name: string;
  contents: TensorContents;
  source: SourceRange;
  timeLimitMinutes: number;
}

export interface RoundsJob {
  kind: 'rounds';
  mapping: Mapping;
  timeLimitMinutes: number;
}

export interface SearchJob {
  kind: 'search';
  mapping: OpenMapping;
  task: Task;
}

type JobSubject = Pick<Mapping, 'name' | 'source'>;

/** What a failure of the job is reported on. */
export function subjectOfJob(job: Job): JobSubject {
  return job.kind === 'value' ? job : job.mapping;
}

export interface Order {
  job: Job;
  /** This worker's part of what the pool may keep. */
  tensorCacheBytes: number;
}

export type Reply =
  | { kind: 'counts'; counts: Counts }
  | { kind: 'share'; share: Share; tasks: number }
  | { kind: 'estimate'; estimate: Estimate | undefined }
  | { kind: 'answer'; answer: PackedAnswer }
  | { kind: 'searched'; answer: Answer }
  | { kind: 'value'; value: number }
  | { kind: 'rounds'; rounds: RoundOverheads }
  /** `task` is given if the fault lies in one task, so that an earlier task may still have another. */
  | { kind: 'failed'; diagnostic: Diagnostic; task?: number }
  | { kind: 'cancelled' };

/** Sent now and then during a share that is not over in a moment. */
export interface Report {
  kind: 'report';
  elapsedMs: number;
  /** The tasks that this worker has done, with the part done of the one in hand. */
  tasksDone: number;
  tensorBytes: number;
}

export type WorkerMessage = Reply | Report | { kind: 'ready' };

export interface WorkerData {
  /** One shared word, non-zero while the job in hand is not wanted. A busy worker cannot receive messages. */
  cancelFlag: Int32Array;
}

/** For a failure that is no fault of any one line. */
export function crashDiagnostic(error: unknown, { name, source }: JobSubject): Diagnostic {
  const cause = error instanceof Error ? error.message : String(error);
  if (/out of memory|allocation failed|Invalid (typed )?array length|Memory\.grow/i.test(cause)) {
    const message = `Costing ${name} ran out of memory. Try smaller tensors or fewer PEs.`;
    return { severity: 'error', code: 'out-of-memory', message, source };
  }
  const message = `The simulator stopped while costing ${name} (${cause}). The fault is Lacuna's, not the design's.`;
  return { severity: 'error', code: 'internal', message, source };
}

/** For a reply that is not the one hoped for. */
export function errorOf(reply: Reply, signal?: AbortSignal): Error {
  if (signal?.aborted) return signal.reason as Error;
  if (reply.kind !== 'failed') return new DOMException('The evaluation service has stopped.', 'AbortError');
  const { code, message, source } = reply.diagnostic;
  return new DesignError(code, message, source);
}

/** Thrown from a checkpoint to leave work that is no longer wanted. */
export class Cancelled extends Error {}
