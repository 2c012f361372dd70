import { availableParallelism } from 'node:os';
import type { Job, Reply, Report } from './jobs.js';
import { WorkerHandle, type WorkerSetup } from './worker-handle.js';

/** Each thread has its own tensors and caches, so more than this must be asked for. */
export const MOST_DEFAULT_THREADS = 8;
export const MOST_THREADS = 64;
/** Workers beyond the number of threads, so that long runs do not hold up other documents. */
const SPARES = 2;
/** Work that is over sooner does not pay for starting a worker. */
const GROW_AFTER_MS = 60;
/** For all workers together. */
const TENSOR_CACHE_BYTES = 256 * 2 ** 20;

/** First to last. A `brief` job may always have a spare worker, and `help` only takes a thread that is left over. */
const priorities = ['brief', 'run', 'help'] as const;

export interface Ticket {
  priority: (typeof priorities)[number];
  /** Tickets of one party get a spare worker only while that party has no other. */
  party: unknown;
  /** Asked while it waits. One that is no longer wanted ends as cancelled. */
  isWanted?(): boolean;
  /** Called when a worker is free for it. */
  start(): Job;
  onReport?(report: Report): void;
  /** Called once, and before the worker is given other work. */
  settle(reply: Reply): void;
}

/** Decides which job runs where, and when another worker is worth starting. */
export class WorkerPool {
  private threadCount = defaultThreads();
  private readonly workers: WorkerHandle[] = [];
  private readonly running = new Map<Ticket, WorkerHandle>();
  private readonly waiting = { brief: new Set<Ticket>(), run: new Set<Ticket>(), help: new Set<Ticket>() };
  private growth?: { timer: NodeJS.Timeout; isDue: boolean };
  private isDispatchDue = false;
  private isDisposed = false;

  constructor(
    private readonly setup: WorkerSetup,
    firstWorkers: number,
  ) {
    while (this.workers.length < firstWorkers) this.grow();
  }

  get threads(): number {
    return this.threadCount;
  }

  /** 0 stands for the default. */
  set threads(count: number) {
    this.threadCount = count >= 1 ? Math.min(MOST_THREADS, Math.floor(count)) : defaultThreads();
  }

  submit(ticket: Ticket): void {
    this.waiting[ticket.priority].add(ticket);
    this.dispatchSoon();
  }

  cancel(ticket: Ticket): void {
    if (this.waiting[ticket.priority].delete(ticket)) ticket.settle({ kind: 'cancelled' });
    else this.running.get(ticket)?.cancel();
  }

  async dispose(): Promise<void> {
    this.isDisposed = true;
    this.dispatch();
    await Promise.all(this.workers.map((worker) => worker.stop()));
  }

  /** Callbacks of tickets submit and cancel others, which must not happen in the middle of a round. */
  private dispatchSoon(): void {
    if (this.isDispatchDue) return;
    this.isDispatchDue = true;
    queueMicrotask(() => {
      this.isDispatchDue = false;
      this.dispatch();
    });
  }

  private dispatch(): void {
    // One that is cancelling will be free in a moment, and holds the tensors of the document being edited.
    const free = this.workers.filter(({ state }) => state !== 'busy');
    free.sort((a, b) => Number(a.state === 'starting') - Number(b.state === 'starting'));
    const parties = [...this.running].filter(([, { state }]) => state === 'busy').map(([{ party }]) => party);
    for (const ticket of priorities.flatMap((priority) => [...this.waiting[priority]])) {
      if (this.isDisposed || ticket.isWanted?.() === false) this.cancel(ticket);
      else if (this.waiting[ticket.priority].has(ticket) && this.admits(ticket, parties)) {
        parties.push(ticket.party);
        const worker = free.shift();
        if (worker?.state === 'idle') this.assign(ticket, worker);
        else if (!worker && this.growth?.isDue) this.grow();
      }
    }
    this.timeGrowth();
  }

  /** `parties` has an entry for each job that has a worker, or is about to. */
  private admits({ priority, party }: Ticket, parties: unknown[]): boolean {
    if (parties.length < this.threads) return true;
    if (priority === 'help' || parties.includes(party)) return false;
    return priority === 'brief' || parties.length < this.threads + SPARES;
  }

  private assign(ticket: Ticket, worker: WorkerHandle): void {
    this.waiting[ticket.priority].delete(ticket);
    this.running.set(ticket, worker);
    const tensorCacheBytes = TENSOR_CACHE_BYTES / Math.max(this.threads, this.workers.length);
    worker.run({
      order: { job: ticket.start(), tensorCacheBytes },
      onReport: ticket.onReport,
      settle: (reply) => {
        this.running.delete(ticket);
        ticket.settle(reply);
        this.dispatchSoon();
      },
    });
  }

  private grow(): void {
    this.workers.push(new WorkerHandle(this.setup, () => this.dispatchSoon()));
  }

  /** The pool may grow once it has been at work for a while without a break. */
  private timeGrowth(): void {
    if (this.running.size === 0 || this.isDisposed) {
      clearTimeout(this.growth?.timer);
      this.growth = undefined;
      return;
    }
    const allow = (): void => {
      if (this.growth) this.growth.isDue = true;
      this.dispatchSoon();
    };
    this.growth ??= { timer: setTimeout(allow, GROW_AFTER_MS), isDue: false };
  }
}

function defaultThreads(): number {
  return Math.min(MOST_DEFAULT_THREADS, availableParallelism());
}
