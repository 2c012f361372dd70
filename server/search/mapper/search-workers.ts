import { setMaxListeners } from 'node:events';
import type { OpenMapping } from '../../../language/model/holes.js';
import { errorOf } from '../../evaluation/jobs.js';
import { WorkerPool, type Ticket } from '../../evaluation/worker-pool.js';
import type { Workers } from './mapper.js';
import type { Task, Tasks } from './tasks.js';

/** Threads of a search's own, so that costing an edit never queues behind it. */
export class SearchWorkers implements Workers {
  private readonly pool: WorkerPool;

  constructor(workerFile: URL | string, threads = 0) {
    this.pool = new WorkerPool({ file: workerFile }, 1);
    this.pool.threads = threads;
  }

  get threads(): number {
    return this.pool.threads;
  }

  perform<Kind extends keyof Tasks>(
    mapping: OpenMapping,
    kind: Kind,
    order: Tasks[Kind]['order'],
    signal?: AbortSignal,
  ): Promise<Tasks[Kind]['answer']> {
    return new Promise((resolve, reject) => {
      const cancel = (): void => this.pool.cancel(ticket);
      const ticket: Ticket = {
        priority: 'run',
        party: this,
        isWanted: () => !signal?.aborted,
        start: () => ({ kind: 'search', mapping, task: { kind, order } as Task }),
        settle: (reply) => {
          signal?.removeEventListener('abort', cancel);
          if (reply.kind === 'searched') resolve(reply.answer);
          else reject(errorOf(reply, signal));
        },
      };
      if (signal) setMaxListeners(0, signal);
      signal?.addEventListener('abort', cancel);
      this.pool.submit(ticket);
    });
  }

  dispose(): Promise<void> {
    return this.pool.dispose();
  }
}
