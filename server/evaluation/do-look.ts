import { DesignError } from '../simulator/design-error.js';
import { estimateCycles, simulate } from '../simulator/index.js';
import type { Tensor } from '../simulator/tensors/tensor.js';
import type { Host } from './do-share.js';
import { Cancelled, type LookJob, type Reply } from './jobs.js';
import { TaskBoard } from './task-board.js';

/** The simulator gives no estimate from fewer. */
const FEWEST_ROUNDS = 30;
/** Fewer give no useful bound, so slow iterations get longer, up to `PATIENCE_MS`. */
const ENOUGH_ROUNDS = 100;
const PATIENCE_MS = 70;
/** One iteration alone may take hours. */
const GIVE_UP_MS = 1000;

class TimeIsUp extends Error {}

export function doLook(job: LookJob, tensors: Tensor[], host: Host): Reply {
  const { mapping, simulateMs, samplingMs } = job;
  const board = new TaskBoard(job.board);

  /** Faults are left to the exact run, which finds the same one every time. */
  function within<Value>(milliseconds: number, work: (checkpoint: () => void) => Value): Value | undefined {
    const deadline = host.now() + milliseconds;
    try {
      return work(() => {
        host.checkpoint();
        if (!board.wants(0)) throw new Cancelled();
        if (host.now() > deadline) throw new TimeIsUp();
      });
    } catch (error) {
      if (error instanceof TimeIsUp || error instanceof DesignError) return undefined;
      throw error;
    }
  }

  const counts = simulateMs > 0 && within(simulateMs, (checkpoint) => simulate(mapping, tensors, { checkpoint }));
  if (counts) return { kind: 'counts', counts };

  // From the first sample, since setting up takes long on a thread that is still cold.
  let startedAt: number | undefined;
  let rounds = 0;
  const keepSampling = (): boolean => {
    const elapsedMs = host.now() - (startedAt ??= host.now());
    return ++rounds < FEWEST_ROUNDS || elapsedMs < samplingMs || (rounds < ENOUGH_ROUNDS && elapsedMs < PATIENCE_MS);
  };
  const estimate = within(samplingMs + GIVE_UP_MS, (checkpoint) =>
    estimateCycles(mapping, tensors, { keepSampling, checkpoint }),
  );
  return { kind: 'estimate', estimate };
}
