import { parentPort, workerData } from 'node:worker_threads';
import { packAnswer } from '../../language/model/packing.js';
import { doTask } from '../search/mapper/tasks.js';
import { DesignError } from '../simulator/design-error.js';
import { combineShares, Inspector } from '../simulator/index.js';
import type { Tensor } from '../simulator/tensors/tensor.js';
import { doLook } from './do-look.js';
import { doMeasure } from './do-measure.js';
import { doShare, type Host } from './do-share.js';
import { InspectorStore } from './inspector-store.js';
import {
  Cancelled,
  crashDiagnostic,
  subjectOfJob,
  type Order,
  type Reply,
  type WorkerData,
  type WorkerMessage,
} from './jobs.js';
import { TensorStore } from './tensor-store.js';

const { cancelFlag } = workerData as WorkerData;
const store = new TensorStore();
const inspectors = new InspectorStore();
const host: Host = { now: () => performance.now(), checkpoint, report: send };

function send(message: WorkerMessage): void {
  parentPort?.postMessage(message);
}

function checkpoint(): void {
  if (Atomics.load(cancelFlag, 0) !== 0) throw new Cancelled();
}

function perform({ job, tensorCacheBytes }: Order): Reply {
  if (job.kind === 'value' || job.kind === 'rounds') return doMeasure(job, store, tensorCacheBytes, host);
  const { mapping } = job;
  if (job.kind === 'combine') return { kind: 'counts', counts: combineShares(mapping, job.shares) };
  const tensors = (): Tensor[] => store.tensorsOf(mapping.workload.tensors, tensorCacheBytes, checkpoint);
  if (job.kind === 'share') return doShare(job, tensors(), host);
  if (job.kind === 'look') return doLook(job, tensors(), host);
  if (job.kind === 'search') return { kind: 'searched', answer: doTask(job.mapping, job.task, tensors(), host) };
  const inspector = inspectors.inspectorOf(
    mapping,
    () => new Inspector(mapping, tensors(), job.counts, { checkpoint }),
  );
  return { kind: 'answer', answer: packAnswer(inspector.answer(job.query)) };
}

function answer(order: Order): Reply {
  try {
    return perform(order);
  } catch (error) {
    if (error instanceof Cancelled) return { kind: 'cancelled' };
    const diagnostic =
      error instanceof DesignError ? error.diagnostic : crashDiagnostic(error, subjectOfJob(order.job));
    return { kind: 'failed', diagnostic };
  }
}

parentPort?.on('message', (order: Order) => send(answer(order)));
send({ kind: 'ready' });
