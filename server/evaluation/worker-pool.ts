import { DesignError } from '../simulator/design-error.js';
import type { Job, JobValues, Reply } from './jobs.js';
import { WorkerHandle } from './worker-handle.js';

/** Further workers start only when the others are busy, so that one long run does not hold up other documents. */
const MAX_WORKERS = 3;

interface Ticket {
  job: Job;
  worker?: WorkerHandle;
  settle(reply: Reply): void;
}

export class WorkerPool {
  private readonly workers: WorkerHandle[];
  private waiting: Ticket[] = [];
  private disposed = false;

  constructor(private readonly file: URL | string) {
    this.workers = [new WorkerHandle(file)];
  }

  /** Rejects with a `DesignError` if the job fails, and at once with the signal's reason if that aborts. */
  async run<Kind extends Job['kind']>(job: Job & { kind: Kind }, signal?: AbortSignal): Promise<JobValues[Kind]> {
    signal?.throwIfAborted();
    const reply = this.disposed ? undefined : await this.enqueue(job, signal);
    signal?.throwIfAborted();
    if (reply?.kind === 'done') return reply.value as JobValues[Kind];
    if (reply?.kind !== 'failed') throw new DOMException('The evaluation service has stopped.', 'AbortError');
    const { code, message, source } = reply.diagnostic;
    throw new DesignError(code, message, source);
  }

  async dispose(): Promise<void> {
    this.disposed = true;
    for (const ticket of this.waiting.splice(0)) ticket.settle({ kind: 'cancelled' });
    await Promise.all(this.workers.map((worker) => worker.stop()));
  }

  private enqueue(job: Job, signal?: AbortSignal): Promise<Reply> {
    return new Promise((resolve) => {
      const settle = (reply: Reply): void => {
        signal?.removeEventListener('abort', abort);
        resolve(reply);
      };
      const ticket: Ticket = { job, settle };
      const abort = (): void => {
        this.waiting = this.waiting.filter((other) => other !== ticket);
        ticket.worker?.cancel();
        settle({ kind: 'cancelled' });
      };
      signal?.addEventListener('abort', abort);
      this.waiting.push(ticket);
      this.dispatch();
    });
  }

  private dispatch(): void {
    while (this.waiting.length > 0) {
      const worker = this.freeWorker();
      if (!worker) return;
      const [ticket] = this.waiting.splice(0, 1);
      ticket.worker = worker;
      void worker.run(ticket.job).then((reply) => {
        ticket.settle(reply);
        this.dispatch();
      });
    }
  }

  private freeWorker(): WorkerHandle | undefined {
    // One that is cancelling will be free in a moment, and holds the tensors of the document being edited.
    const first = this.workers.find(({ state }) => state !== 'busy');
    if (first) return first.state === 'idle' ? first : undefined;
    if (this.workers.length === MAX_WORKERS) return undefined;
    this.workers.push(new WorkerHandle(this.file));
    return this.workers.at(-1);
  }
}
