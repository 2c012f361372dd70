import { Worker } from 'node:worker_threads';
import { crashDiagnostic, type Job, type Reply, type WorkerData } from './jobs.js';

/** How long a cancelled job has to reach a checkpoint before its thread, and the tensors in it, are given up. */
const GRACE_MS = 100;

interface Thread {
  worker: Worker;
  cancelFlag: Int32Array;
}

/** One worker thread, replaced whenever it dies or has to be stopped. */
export class WorkerHandle {
  private thread?: Thread;
  private current?: { job: Job; settle(reply: Reply): void; deadline?: NodeJS.Timeout };

  constructor(private readonly file: URL | string) {
    this.thread = this.spawn();
  }

  get state(): 'idle' | 'busy' | 'cancelling' {
    if (!this.current) return 'idle';
    return this.current.deadline ? 'cancelling' : 'busy';
  }

  /** Only while idle. Whatever happens to the thread, there is a reply. */
  run(job: Job): Promise<Reply> {
    return new Promise((settle) => {
      this.current = { job, settle };
      try {
        const { worker, cancelFlag } = (this.thread ??= this.spawn());
        Atomics.store(cancelFlag, 0, 0);
        worker.ref();
        worker.postMessage(job);
      } catch (error) {
        this.fail(error);
      }
    });
  }

  cancel(): void {
    if (!this.current || !this.thread) return;
    Atomics.store(this.thread.cancelFlag, 0, 1);
    this.current.deadline ??= setTimeout(() => void this.stop(), GRACE_MS);
  }

  async stop(): Promise<void> {
    const worker = this.thread?.worker;
    this.thread = undefined;
    this.finish({ kind: 'cancelled' });
    await worker?.terminate();
  }

  private spawn(): Thread {
    const workerData: WorkerData = { cancelFlag: new Int32Array(new SharedArrayBuffer(4)) };
    const worker = new Worker(this.file, { workerData });
    const lose = (cause: unknown): void => {
      if (this.thread?.worker !== worker) return;
      this.thread = undefined;
      this.fail(cause);
    };
    worker.on('message', (reply: Reply) => {
      if (this.thread?.worker === worker) this.finish(reply);
    });
    worker.on('error', lose);
    worker.on('exit', (code) => lose(`its thread exited with code ${code}`));
    // An idle thread must not keep the process alive.
    worker.unref();
    return { worker, ...workerData };
  }

  private fail(cause: unknown): void {
    if (this.current) this.finish({ kind: 'failed', diagnostic: crashDiagnostic(cause, this.current.job.mapping) });
  }

  private finish(reply: Reply): void {
    const { current } = this;
    this.current = undefined;
    this.thread?.worker.unref();
    clearTimeout(current?.deadline);
    current?.settle(reply);
  }
}
