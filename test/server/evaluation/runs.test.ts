import { expect, test } from 'vitest';
import { doShare } from '../../../server/evaluation/do-share.js';
import type { Job, Reply } from '../../../server/evaluation/jobs.js';
import { Pace } from '../../../server/evaluation/pace.js';
import { Run, type Ending } from '../../../server/evaluation/run.js';
import { TaskBoard } from '../../../server/evaluation/task-board.js';
import { TensorStore } from '../../../server/evaluation/tensor-store.js';
import type { Ticket, WorkerPool } from '../../../server/evaluation/worker-pool.js';
import { countTasks } from '../../../server/simulator/index.js';
import { convolution, endless } from '../../support/long-designs.js';
import { compile } from './designs.js';

const mappingOf = async (text: string) => (await compile(text, '/designs')).mappings[0];
const source = { file: '', line: 1, column: 1, endLine: 1, endColumn: 1 };

/** The predictions for a run that is read every 100 ms for 3 s. */
function predictions(progressAt: (ms: number) => { stretch?: number; fraction: number; copies?: number }, workers = 1) {
  const pace = new Pace();
  return Array.from({ length: 31 }, (_, step) => 100 * step).flatMap((ms) => {
    const remaining = pace.remainingMs({ stretch: 1, copies: 1, source, ...progressAt(ms) }, ms, workers);
    return remaining === undefined ? [] : [[ms, Math.round(remaining)]];
  });
}

test('a steady rate is known within 2 s, and copies are shared among the workers', () => {
  expect(predictions((ms) => ({ fraction: ms / 10_000 }))[0]).toEqual([1400, 8600]);
  expect(predictions((ms) => ({ fraction: ms / 10_000, copies: 64 }), 2)[0]).toEqual([1400, (640_000 - 1400) / 2]);
});

test('the rate is followed across copies that are each too short to judge', () => {
  const stretchAt = (ms: number) => Math.floor(ms / 200);
  const progressAt = (ms: number) => ({
    stretch: stretchAt(ms),
    fraction: (ms % 200) / 200,
    copies: 64 - stretchAt(ms),
  });
  expect(predictions(progressAt)[0]).toEqual([1400, 64 * 200 - 1400]);
});

test('neither a slow start nor a slow patch lengthens the prediction', () => {
  expect(predictions((ms) => ({ fraction: ms < 900 ? ms / 1e9 : (ms - 900) / 5000 }))[0]).toEqual([1400, 4500]);
  const patch = predictions((ms) => ({ fraction: Math.min(ms, 1000) / 2000 + ms / 1e9 }));
  expect(patch.at(-1)).toEqual([3000, 3000]);
});

test('nothing is predicted without progress, or from unlike stretches', () => {
  expect(predictions(() => ({ fraction: 0 }))).toEqual([]);
  expect(predictions((ms) => ({ stretch: Math.floor(ms / 1000), fraction: (ms % 1000) / 1e9 }))).toEqual([]);
});

/** Runs in this thread, on a clock that gains `stepMs` whenever it is read. */
async function shareOnClock(text: string, stepMs: number, timeLimitMinutes: number) {
  const mapping = await mappingOf(text);
  const tensors = new TensorStore().tensorsOf(mapping.workload.tensors, 0, () => {});
  const board = TaskBoard.of(countTasks(mapping)).words;
  let clock = 0;
  const host = { now: () => (clock += stepMs), checkpoint() {}, report() {} };
  return { reply: doShare({ kind: 'share', mapping, board, timeLimitMinutes }, tensors, host), clock };
}

test('hours of work are refused on their loop, with the size and the way ahead', async () => {
  const { reply, clock } = await shareOnClock(endless(), 10, 1);
  const message = expect.stringMatching(
    /would take about .* over the time limit of 1 minute\. .* --time-limit .* lacuna\.timeLimit/,
  );
  expect(reply).toMatchObject({ kind: 'failed', diagnostic: { code: 'limit', message, source: { line: 10 } } });
  const size = expect.stringContaining('i 1,000,000 x j 1,000,000 x k 64 = 64,000,000,000,000 products');
  expect(reply).toMatchObject({ diagnostic: { message: size } });
  expect(clock).toBeLessThanOrEqual(2000);
});

test('a run stops when it reaches the limit, unless that is 0', async () => {
  const text = convolution({ channels: 64, size: 28 });
  const message = expect.stringContaining('has reached the time limit of 1 minute.');
  expect((await shareOnClock(text, 1e6, 1)).reply).toMatchObject({ diagnostic: { message } });
  expect((await shareOnClock(text, 1e6, 0)).reply.kind).toBe('counts');
});

/** A run on a mock pool, whose three workers have each claimed a task: 0, 1 and 2. */
async function runOnThreeWorkers() {
  const tickets: Ticket[] = [];
  const endings: Ending[] = [];
  const pool = { threads: 3, submit: (ticket: Ticket) => tickets.push(ticket) } as unknown as WorkerPool;
  const terms = { party: 0, timeLimitMinutes: 0, stopAtEstimate: false };
  new Run(pool, await mappingOf(convolution()), terms, { onProgress() {}, onEnd: (ending) => endings.push(ending) });
  const board = new TaskBoard((tickets[0].start() as Job & { kind: 'share' }).board);
  expect(tickets).toHaveLength(1);
  tickets[0].onReport?.({ kind: 'report', elapsedMs: 40, tasksDone: 0, tensorBytes: 100 });
  tickets.slice(1).forEach((ticket) => ticket.start());
  expect(tickets.map(() => board.claim())).toEqual([0, 1, 2]);
  return { tickets, endings, board };
}

const faultIn = (task: number): Reply => ({
  kind: 'failed',
  task,
  diagnostic: { severity: 'error', code: 'takes', message: `in task ${task}`, source },
});

test.each([[[0, 1, 2]], [[2, 1, 0]], [[1, 0, 2]]])(
  'the earliest fault is reported, if they come as %j',
  async (order) => {
    const { tickets, endings } = await runOnThreeWorkers();
    for (const task of order) tickets[task].settle(faultIn(task));
    expect(endings).toMatchObject([{ diagnostic: { message: 'in task 0' } }]);
  },
);

test('a fault calls off the later tasks only', async () => {
  const { tickets, board } = await runOnThreeWorkers();
  tickets[1].settle(faultIn(1));
  expect([board.wants(0), board.wants(2), board.claim()]).toEqual([true, false, undefined]);
});
