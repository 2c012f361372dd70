import type { AnyMapping } from '../../language/model/design.js';
import type { Diagnostic } from '../../language/model/source.js';
import { countTasks, type Counts, type Estimate, type Share } from '../simulator/index.js';
import { MOMENT_MS, type Reply, type Report } from './jobs.js';
import { TaskBoard } from './task-board.js';
import type { Ticket, WorkerPool } from './worker-pool.js';

/** Each worker has its own copy of the tensors, so large ones limit how many may join a run. */
const TENSOR_COPIES_BYTES = 2 ** 30;
/** A first estimate must come soon. A longer look narrows its bound. */
const SAMPLING_MS = { quick: 30, close: 400 };

export type Ending =
  | { kind: 'counts'; counts: Counts }
  | { kind: 'estimate'; estimate: Estimate }
  | { kind: 'failed'; diagnostic: Diagnostic }
  | { kind: 'cancelled' };

export interface RunTerms {
  /** Who asked: see `Ticket.party`. */
  party: unknown;
  timeLimitMinutes: number;
  /** End with an estimate, unless the counts come quickly or there can be none. */
  stopAtEstimate: boolean;
}

/** One simulation of one mapping, by as many workers as the pool can spare. */
export class Run {
  estimate?: Estimate;
  /** As its first worker last reported, so 0 for the first moment. */
  elapsedMs = 0;
  hasStarted = false;

  private readonly tasks: number;
  private readonly board: TaskBoard;
  private readonly tickets = new Set<Ticket>();
  private readonly tasksDone = new Map<Ticket, number>();
  private readonly shares: Share[] = [];
  private tasksInShares = 0;
  private fault?: { diagnostic: Diagnostic; task: number };
  private readonly looks = new Set<keyof typeof SAMPLING_MS>();
  private hasEnded = false;

  constructor(
    private readonly pool: WorkerPool,
    readonly mapping: AnyMapping,
    private readonly terms: RunTerms,
    private readonly listener: { onProgress(): void; onEnd(ending: Ending): void },
  ) {
    this.tasks = countTasks(mapping);
    this.board = TaskBoard.of(this.tasks);
    if (terms.stopAtEstimate) this.look('close');
    else this.addWorker('run');
  }

  /** Of the tasks, which are of unequal length. */
  get fraction(): number {
    return [...this.tasksDone.values()].reduce((sum, done) => sum + done, 0) / this.tasks;
  }

  /** Asks for an estimate, once of each kind. A run that still waits for a worker may turn out to need none. */
  look(kind: keyof typeof SAMPLING_MS): void {
    if (this.looks.has(kind)) return;
    this.looks.add(kind);
    const samplingMs = SAMPLING_MS[kind];
    const { mapping, board } = this;
    this.submit({
      priority: 'brief',
      party: this.terms.stopAtEstimate ? this.terms.party : 'estimates',
      start: () => ({
        kind: 'look',
        mapping,
        board: board.words,
        simulateMs: this.hasStarted ? 0 : MOMENT_MS,
        samplingMs,
      }),
      settle: (reply) => this.onLooked(reply),
    });
  }

  cancel(): void {
    this.end({ kind: 'cancelled' });
    for (const ticket of this.tickets) this.pool.cancel(ticket);
  }

  private onLooked(reply: Reply): void {
    if (reply.kind === 'counts') return this.end(reply);
    if (reply.kind === 'estimate') this.estimate = reply.estimate ?? this.estimate;
    if (!this.terms.stopAtEstimate) this.listener.onProgress();
    else if (this.estimate) this.end({ kind: 'estimate', estimate: this.estimate });
    else this.addWorker('run');
  }

  private addWorker(priority: 'run' | 'help'): void {
    const { mapping, board } = this;
    const { party, timeLimitMinutes } = this.terms;
    const ticket = this.submit({
      priority,
      party,
      isWanted: () => board.hasUnclaimed,
      start: () => {
        this.hasStarted = true;
        this.tasksDone.set(ticket, 0);
        board.workers++;
        return { kind: 'share', mapping, board: board.words, timeLimitMinutes };
      },
      onReport: (report) => this.onReport(ticket, report),
      settle: (reply) => {
        if (this.tasksDone.has(ticket)) board.workers--;
        if (reply.kind === 'share') this.tasksDone.set(ticket, reply.tasks);
        this.onShareEnded(reply);
      },
    });
  }

  private onReport(ticket: Ticket, { elapsedMs, tasksDone, tensorBytes }: Report): void {
    if (this.hasEnded) return;
    if (this.elapsedMs === 0) {
      const workers = Math.min(this.pool.threads, Math.floor(TENSOR_COPIES_BYTES / tensorBytes));
      for (let helper = 1; helper < workers; helper++) this.addWorker('help');
    }
    this.elapsedMs = Math.max(this.elapsedMs, elapsedMs);
    this.tasksDone.set(ticket, Math.max(tasksDone, this.tasksDone.get(ticket) ?? 0));
    this.listener.onProgress();
  }

  private onShareEnded(reply: Reply): void {
    if (reply.kind === 'counts') return this.end(reply);
    if (reply.kind === 'share' && reply.tasks > 0) {
      this.shares.push(reply.share);
      this.tasksInShares += reply.tasks;
      // A worker that joined too late may still be making its tensors, and is not waited for.
      if (this.tasksInShares === this.tasks) return this.combine();
    }
    if (reply.kind === 'failed') {
      // The fault of the earliest task is the one that a single thread would find.
      const { diagnostic, task } = reply;
      if (task === undefined) return this.end({ kind: 'failed', diagnostic });
      if (!this.fault || task < this.fault.task) this.fault = { diagnostic, task };
      this.board.dropFrom(task);
    }
    if (this.board.workers > 0) return;
    if (this.fault) this.end({ kind: 'failed', diagnostic: this.fault.diagnostic });
    else if (this.tasksInShares < this.tasks) this.end({ kind: 'cancelled' });
  }

  /** Dealing a million items takes too long for the thread that answers the editor. */
  private combine(): void {
    this.submit({
      priority: 'brief',
      party: this,
      start: () => ({ kind: 'combine', mapping: this.mapping, shares: this.shares }),
      settle: (reply) => this.end(reply.kind === 'counts' || reply.kind === 'failed' ? reply : { kind: 'cancelled' }),
    });
  }

  private submit(request: Ticket): Ticket {
    const ticket: Ticket = {
      ...request,
      isWanted: () => !this.hasEnded && request.isWanted?.() !== false,
      settle: (reply) => {
        this.tickets.delete(ticket);
        if (!this.hasEnded) request.settle(reply);
      },
    };
    this.tickets.add(ticket);
    this.pool.submit(ticket);
    return ticket;
  }

  private end(ending: Ending): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.board.dropFrom(0);
    this.listener.onEnd(ending);
  }
}
