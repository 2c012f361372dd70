import { parentPort, workerData } from 'node:worker_threads';
import { DesignError } from '../simulator/design-error.js';
import { simulate, traceSchedule } from '../simulator/index.js';
import { crashDiagnostic, type Job, type Reply, type WorkerData } from './jobs.js';
import { TensorStore } from './tensor-store.js';

const TENSOR_CACHE_BYTES = 512 * 2 ** 20;

const { cancelFlag } = workerData as WorkerData;
const store = new TensorStore(TENSOR_CACHE_BYTES);

class Cancelled extends Error {}

function checkpoint(): void {
  if (Atomics.load(cancelFlag, 0) !== 0) throw new Cancelled();
}

function answer(job: Job): Reply {
  try {
    const tensors = job.mapping.workload.tensors.map((declaration) => {
      checkpoint();
      return store.tensorOf(declaration);
    });
    const value =
      job.kind === 'simulate'
        ? simulate(job.mapping, tensors, { checkpoint })
        : traceSchedule(job.mapping, tensors, job.counts, job.request, { checkpoint });
    return { kind: 'done', value };
  } catch (error) {
    if (error instanceof Cancelled) return { kind: 'cancelled' };
    const diagnostic = error instanceof DesignError ? error.diagnostic : crashDiagnostic(error, job.mapping);
    return { kind: 'failed', diagnostic };
  }
}

parentPort?.on('message', (job: Job) => parentPort?.postMessage(answer(job)));
