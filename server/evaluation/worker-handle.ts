import { Worker, type ResourceLimits } from 'node:worker_threads';
import {
  crashDiagnostic,
  subjectOfJob,
  type Order,
  type Reply,
  type Report,
  type WorkerData,
  type WorkerMessage,
} from './jobs.js';

/** How long a cancelled job has to reach a checkpoint before its thread, and the tensors in it, are given up. */
const GRACE_MS = 80;

export interface WorkerSetup {
  file: URL | string;
  resourceLimits?: ResourceLimits;
  /** In place of `GRACE_MS`. */
  graceMs?: number;
}

interface Thread {
  worker: Worker;
  cancelFlag: Int32Array;
  isReady: boolean;
}

interface Assignment {
  order: Order;
  onReport?(report: Report): void;
  settle(reply: Reply): void;
  deadline?: NodeJS.Timeout;
}

/** One worker thread, replaced whenever it dies or has to be stopped. */
export class WorkerHandle {
  private thread?: Thread;
  private current?: Assignment;

  /** `onStarted` is also called if the thread fails to start. Its first job then tries again, and gets the error. */
  constructor(
    private readonly setup: WorkerSetup,
    private readonly onStarted: () => void,
  ) {
    this.thread = this.spawn();
  }

  get state(): 'starting' | 'idle' | 'busy' | 'cancelling' {
    if (this.current) return this.current.deadline ? 'cancelling' : 'busy';
    return this.thread?.isReady === false ? 'starting' : 'idle';
  }

  /** Only while idle. Whatever happens to the thread, `settle` is called once, and never before this returns. */
  run(assignment: Assignment): void {
    this.current = assignment;
    try {
      const { worker, cancelFlag } = (this.thread ??= this.spawn());
      Atomics.store(cancelFlag, 0, 0);
      worker.ref();
      worker.postMessage(assignment.order);
    } catch (error) {
      queueMicrotask(() => this.fail(error));
    }
  }

  cancel(): void {
    if (!this.current || !this.thread) return;
    Atomics.store(this.thread.cancelFlag, 0, 1);
    this.current.deadline ??= setTimeout(() => void this.stop(), this.setup.graceMs ?? GRACE_MS);
  }

  async stop(): Promise<void> {
    const worker = this.thread?.worker;
    this.thread = undefined;
    this.finish({ kind: 'cancelled' });
    await worker?.terminate();
  }

  private spawn(): Thread {
    const workerData: WorkerData = { cancelFlag: new Int32Array(new SharedArrayBuffer(4)) };
    const worker = new Worker(this.setup.file, { workerData, resourceLimits: this.setup.resourceLimits });
    const thread = { worker, ...workerData, isReady: false };
    const lose = (cause: unknown): void => {
      if (this.thread !== thread) return;
      this.thread = undefined;
      this.fail(cause);
      if (!thread.isReady) this.onStarted();
    };
    worker.on('message', (message: WorkerMessage) => {
      if (this.thread === thread) this.receive(thread, message);
    });
    worker.on('error', lose);
    worker.on('exit', (code) => lose(`its thread exited with code ${code}`));
    return thread;
  }

  private receive(thread: Thread, message: WorkerMessage): void {
    if (message.kind === 'report') return this.current?.onReport?.(message);
    if (message.kind !== 'ready') return this.finish(message);
    thread.isReady = true;
    if (!this.current) thread.worker.unref();
    this.onStarted();
  }

  private fail(cause: unknown): void {
    const job = this.current?.order.job;
    if (job) this.finish({ kind: 'failed', diagnostic: crashDiagnostic(cause, subjectOfJob(job)) });
  }

  private finish(reply: Reply): void {
    const { current } = this;
    this.current = undefined;
    // An idle thread must not keep the process alive.
    this.thread?.worker.unref();
    clearTimeout(current?.deadline);
    current?.settle(reply);
  }
}
