import { existsSync, readFileSync, rmSync } from 'node:fs';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { BoundedCache } from '../../../server/evaluation/bounded-cache.js';
import { EvaluationService } from '../../../server/evaluation/evaluation-service.js';
import { scratchFolder } from '../interop/fixtures.js';
import { compile, rows, workerFile } from './designs.js';

const { folder, write } = scratchFolder();
const log = `${folder}/jobs.log`;

// The real worker, except that it logs the thread of each job and misbehaves for some mapping names.
const unrulyWorker = write('worker.mjs', `import './unruly.mjs'; import ${JSON.stringify(workerFile.href)};`);
write(
  'unruly.mjs',
  `import { appendFileSync } from 'node:fs';
  import { parentPort, threadId, workerData } from 'node:worker_threads';
  parentPort.on('message', ({ job: { mapping: { name } } }) => {
    appendFileSync(${JSON.stringify(log)}, threadId + ' ');
    if (name === 'Exits') process.exit(3);
    if (name === 'Starves') {
      parentPort.postMessage = () => {};
      throw new RangeError('Array buffer allocation failed');
    }
    while (name === 'Stuck' || (name === 'Long' && !Atomics.load(workerData.cancelFlag, 0)));
  });`,
);
const threadsOfJobs = () => (existsSync(log) ? readFileSync(log, 'utf8').split(' ').slice(0, -1) : []);
const designOf = (...names: string[]) => compile(rows({ names }), folder);

let service: EvaluationService;
beforeEach(() => {
  rmSync(log, { force: true });
  service = new EvaluationService(unrulyWorker);
});
afterEach(() => {
  vi.useRealTimers();
  return service.dispose();
});

/** Returns once the worker is in the job. `ending` gives the name of the error that ends it. */
async function start(name: string) {
  const controller = new AbortController();
  // With data of its own, or other mappings would share its run.
  const design = await compile(rows({ names: [name], data: '[[1, 0, 0, 0], [0, 0, 0, 1]]' }), folder);
  const ending = service.evaluate(design, { signal: controller.signal }).catch((error) => error.name);
  await vi.waitUntil(() => threadsOfJobs().length > 0, { timeout: 60_000 });
  return { controller, ending };
}

async function cyclesOfRows() {
  return (await service.evaluate(await designOf('Rows'))).mappings[0].result?.cycles;
}

it('keeps the thread of a job that is cancelled at a checkpoint', async () => {
  const design = await designOf('Rows');
  const { controller, ending } = await start('Long');
  // However slow the machine, the time allowed to the worker does not run out.
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  controller.abort();
  expect(await ending).toBe('AbortError');
  expect((await service.evaluate(design)).mappings[0].result?.cycles).toBe(4);
  expect(threadsOfJobs()).toEqual([threadsOfJobs()[0], threadsOfJobs()[0]]);
});

it('replaces a thread that ignores the cancellation', async () => {
  const { controller, ending } = await start('Stuck');
  controller.abort();
  expect(await ending).toBe('AbortError');
  expect(await cyclesOfRows()).toBe(4);
  expect(new Set(threadsOfJobs()).size).toBe(2);
});

it('costs another document during a long run, which ends with the service', async () => {
  const { ending } = await start('Long');
  expect(await cyclesOfRows()).toBe(4);
  await service.dispose();
  expect(await ending).toBe('AbortError');
});

it('answers more documents at once than it has workers', async () => {
  const rowsOf = ['1, 0, 0, 0', '1, 1, 0, 0', '1, 1, 1, 0', '1, 1, 1, 1', '0, 0, 0, 1'];
  const designs = await Promise.all(rowsOf.map((row) => compile(rows({ data: `[[${row}], [0, 0, 0, 0]]` }), folder)));
  const evaluations = await Promise.all(designs.map((design) => service.evaluate(design)));
  expect(evaluations.map(({ mappings }) => mappings[0].result?.cycles)).toEqual([1, 2, 3, 4, 1]);
});

it.each([
  ['Exits', 'internal'],
  ['Starves', 'out-of-memory'],
])('lives on after a worker that %s', async (name, code) => {
  const { mappings } = await service.evaluate(await designOf(name, 'Rows'));
  expect(mappings[0].diagnostics).toMatchObject([{ severity: 'error', code, source: { line: 8 } }]);
  expect(mappings[1].result?.cycles).toBe(4);
});

it('does not simulate again when only places and energies change', async () => {
  await cyclesOfRows();
  const { mappings } = await service.evaluate(await compile(`\n${rows().replace('2 pJ', '3 pJ')}`, folder));
  expect(mappings[0].result).toMatchObject({ energy_pj: 15, blame: [{ source: { line: 11 } }] });
  expect(threadsOfJobs()).toHaveLength(1);
});

it('bounds a cache by forgetting what was used least recently', () => {
  const cache = new BoundedCache<number>(250, (bytes) => bytes);
  cache.set('a', 100);
  cache.set('b', 100);
  cache.get('a');
  cache.set('c', 100);
  cache.set('too large', 300);
  expect(['a', 'b', 'c', 'too large'].map((key) => cache.get(key))).toEqual([100, undefined, 100, undefined]);
});
