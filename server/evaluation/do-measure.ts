import { DesignError } from '../simulator/design-error.js';
import { roundOverheads } from '../simulator/inspect/round-overheads.js';
import { countOf } from './describe.js';
import type { Host } from './do-share.js';
import { subjectOfJob, type Reply, type RoundsJob, type ValueJob } from './jobs.js';
import type { TensorStore } from './tensor-store.js';
import { MINUTE_MS } from './time-limit.js';

export function doMeasure(job: ValueJob | RoundsJob, store: TensorStore, cacheBytes: number, host: Host): Reply {
  const { timeLimitMinutes } = job;
  const deadline = timeLimitMinutes > 0 ? host.now() + timeLimitMinutes * MINUTE_MS : Infinity;
  const checkpoint = (): void => {
    host.checkpoint();
    if (host.now() <= deadline) return;
    const { name, source } = subjectOfJob(job);
    const work = `Going through the ${job.kind === 'value' ? 'tensors' : 'rounds'} of ${name}`;
    throw new DesignError(
      'limit',
      `${work} has reached the time limit of ${countOf(timeLimitMinutes, 'minute')}.`,
      source,
    );
  };
  if (job.kind === 'value') return { kind: 'value', value: store.valueOf(job.contents, job.source, checkpoint) };
  const tensors = store.tensorsOf(job.mapping.workload.tensors, cacheBytes, checkpoint);
  return { kind: 'rounds', rounds: roundOverheads(job.mapping, tensors, { checkpoint }) };
}
