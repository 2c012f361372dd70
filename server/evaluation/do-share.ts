import { DesignError } from '../simulator/design-error.js';
import { combineShares, countTasks, simulateShare, type Progress } from '../simulator/index.js';
import type { Tensor } from '../simulator/tensors/tensor.js';
import { Cancelled, MOMENT_MS, type Reply, type Report, type ShareJob } from './jobs.js';
import { Pace } from './pace.js';
import { TaskBoard } from './task-board.js';
import { MINUTE_MS, timeLimitMessage } from './time-limit.js';

const REPORT_EVERY_MS = 50;

/** What a job needs of the thread that it runs on. */
export interface Host {
  /** Milliseconds from any start. */
  now(): number;
  /** Throws `Cancelled` if the job is no longer wanted. */
  checkpoint(): void;
  report(report: Report): void;
}

class OverTime extends DesignError {}

export function doShare(job: ShareJob, tensors: Tensor[], host: Host): Reply {
  const { mapping, timeLimitMinutes } = job;
  const board = new TaskBoard(job.board);
  const total = countTasks(mapping);
  const limitMs = timeLimitMinutes > 0 ? timeLimitMinutes * MINUTE_MS : Infinity;
  const pace = new Pace();
  const startedAt = host.now();
  let reportAtMs = MOMENT_MS;
  let task: number | undefined;
  let claimed = 0;

  function claim(): number {
    host.checkpoint();
    task = board.claim();
    if (task !== undefined) claimed++;
    return task ?? total;
  }

  function checkpoint(readProgress: () => Progress): void {
    host.checkpoint();
    if (!board.wants(task ?? 0)) throw new Cancelled();
    const elapsedMs = host.now() - startedAt;
    if (elapsedMs < reportAtMs) return;
    reportAtMs = elapsedMs + REPORT_EVERY_MS;
    const progress = readProgress();
    const tensorBytes = tensors.reduce((sum, { bytes }) => sum + bytes, 0);
    host.report({ kind: 'report', elapsedMs, tasksDone: Math.max(0, claimed - 1 + progress.fraction), tensorBytes });

    const remainingMs = pace.remainingMs(progress, elapsedMs, Math.max(1, board.workers));
    if (elapsedMs + (remainingMs ?? 0) <= limitMs) return;
    const predictedMs = remainingMs === undefined ? undefined : elapsedMs + remainingMs;
    throw new OverTime('limit', timeLimitMessage(mapping, timeLimitMinutes, predictedMs), progress.source);
  }

  try {
    const share = simulateShare(mapping, tensors, claim, { checkpoint });
    if (claimed < total) return { kind: 'share', share, tasks: claimed };
    return { kind: 'counts', counts: combineShares(mapping, [share]) };
  } catch (error) {
    if (!(error instanceof DesignError)) throw error;
    return { kind: 'failed', diagnostic: error.diagnostic, task: error instanceof OverTime ? undefined : task };
  }
}
