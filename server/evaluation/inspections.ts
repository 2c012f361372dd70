import type { AnyMapping } from '../../language/model/design.js';
import type { Query } from '../../language/model/inspection.js';
import type { PackedAnswer } from '../../language/model/packing.js';
import type { Counts } from '../simulator/index.js';
import { errorOf, type InspectJob, type Reply } from './jobs.js';
import { stampsOf } from './tensor-store.js';
import { WorkerHandle, type WorkerSetup } from './worker-handle.js';

/** Questions are cancelled all the time, as one pans, and that must not cost the worker its tensors and index. */
const GRACE_MS = 5000;

/** A mapping as it was costed. */
export interface Costed {
  mapping: AnyMapping;
  counts: Counts;
  /** Of its tensor files. */
  stamps: string;
}

interface Question {
  job: InspectJob;
  settle(reply: Reply): void;
}

/** Answers questions in turn on their own thread: none waits for a run, and each finds the last one's index. */
export class Inspections {
  private worker?: WorkerHandle;
  private readonly waiting = new Set<Question>();
  private current?: Question;
  private isDisposed = false;

  constructor(private readonly setup: WorkerSetup) {}

  /** Rejects at once with the signal's reason if that aborts. */
  ask({ mapping, counts, stamps }: Costed, query: Query, signal?: AbortSignal): Promise<PackedAnswer> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const abort = (): void => {
        if (this.current === question) this.worker?.cancel();
        question.settle({ kind: 'cancelled' });
      };
      const question: Question = {
        job: { kind: 'inspect', mapping, counts, query },
        settle: (reply) => {
          this.waiting.delete(question);
          signal?.removeEventListener('abort', abort);
          if (reply.kind !== 'answer') reject(errorOf(reply, signal));
          else if (stampsOf(mapping) !== stamps) reject(new Error('A tensor file has changed since these figures.'));
          else resolve(reply.answer);
        },
      };
      signal?.addEventListener('abort', abort);
      this.waiting.add(question);
      this.dispatch();
    });
  }

  /** Starts the thread ahead of the first question. */
  prepare(): WorkerHandle | undefined {
    if (this.isDisposed) return undefined;
    return (this.worker ??= new WorkerHandle({ ...this.setup, graceMs: GRACE_MS }, () => this.dispatch()));
  }

  async dispose(): Promise<void> {
    this.isDisposed = true;
    this.dispatch();
    await this.worker?.stop();
  }

  private dispatch(): void {
    if (this.isDisposed) for (const question of this.waiting) question.settle({ kind: 'cancelled' });
    const [question] = this.waiting;
    const worker = question && this.prepare();
    if (worker?.state !== 'idle') return;
    this.current = question;
    worker.run({
      order: { job: question.job, tensorCacheBytes: 0 },
      settle: (reply) => {
        this.current = undefined;
        question.settle(reply);
        this.dispatch();
      },
    });
  }
}
