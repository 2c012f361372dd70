import { DesignError } from '../simulator/design-error.js';
import { estimateCycles, simulate } from '../simulator/index.js';
import type { Tensor } from '../simulator/tensors/tensor.js';
import type { Host } from './do-share.js';
import { Cancelled, type LookJob, type Reply } from './jobs.js';
import { TaskBoard } from './task-board.js';

const SAMPLING_MS = 30;
/** Fewer give no useful bound, so slow iterations get longer, up to `PATIENCE_MS`. */
const ENOUGH_ROUNDS = 100;
const PATIENCE_MS = 250;
/** One iteration alone may take hours. */
const GIVE_UP_MS = 1000;

class TimeIsUp extends Error {}

export function doLook({ mapping, board: words, simulateMs }: LookJob, tensors: Tensor[], host: Host): Reply {
  const board = new TaskBoard(words);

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

  const startedAt = host.now();
  let rounds = 0;
  const keepSampling = (): boolean => host.now() - startedAt < (++rounds < ENOUGH_ROUNDS ? PATIENCE_MS : SAMPLING_MS);
  const estimate = within(GIVE_UP_MS, (checkpoint) => estimateCycles(mapping, tensors, { keepSampling, checkpoint }));
  return { kind: 'estimate', estimate };
}
