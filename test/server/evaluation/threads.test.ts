import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { unpackAnswer } from '../../../language/model/packing.js';
import { slotClasses } from '../../../language/model/result.js';
import { EvaluationService, type ServiceOptions } from '../../../server/evaluation/evaluation-service.js';
import type { EvaluationProgress } from '../../../server/evaluation/progress.js';
import { makeTensor, simulate, summarize } from '../../../server/simulator/index.js';
import { convolution, endless } from '../../support/long-designs.js';
import { scratchFolder } from '../interop/fixtures.js';
import { compile, rows, workerFile } from './designs.js';

const { folder, write } = scratchFolder();
const patiently = { timeout: 100_000 };

function serviceOf(file: URL | string = workerFile, options?: ServiceOptions) {
  const service = new EvaluationService(file, options);
  onTestFinished(() => service.dispose());
  return service;
}

/** The real worker, after `script` has run in its thread. */
function workerWith(name: string, script: string) {
  write(`${name}-first.mjs`, `import { parentPort } from 'node:worker_threads';\n${script}`);
  return write(`${name}.mjs`, `import './${name}-first.mjs'; import ${JSON.stringify(workerFile.href)};`);
}

/** Its first report comes at once, and it waits there until `threads` workers have each claimed a task. */
function gatheringWorker(threads: number, log: string) {
  return workerWith(
    `gathering-${threads}`,
    `import { appendFileSync, readFileSync } from 'node:fs';
    const log = ${JSON.stringify(log)};
    const post = parentPort.postMessage.bind(parentPort);
    let clock = 0;
    let hasArrived = false;
    performance.now = () => (clock += 50);
    parentPort.postMessage = (message) => {
      post(message);
      if (message.kind !== 'report' || hasArrived) return;
      hasArrived = true;
      appendFileSync(log, '.');
      while (readFileSync(log).length < ${threads}) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    };`,
  );
}

test.each([1, 2, 3])('%i threads on one mapping count what the simulator counts alone', async (threads) => {
  const design = await compile(convolution({ channels: 64, size: 56, memory: 'bandwidth: 1 B/cycle' }), folder);
  const [mapping] = design.mappings;
  const tensors = mapping.workload.tensors.map((declaration) => makeTensor(declaration, vi.fn()));
  const log = write(`arrivals-${threads}.log`, '');
  const { mappings } = await serviceOf(gatheringWorker(threads, log)).evaluate(design, {
    threads,
    timeLimitMinutes: 0,
  });
  expect(mappings[0].result).toEqual(summarize(mapping, simulate(mapping, tensors)));
  expect(readFileSync(log, 'utf8')).toHaveLength(threads);
});

test('twins are simulated once, by the one worker that a quick file needs', async () => {
  const log = write('twins.log', '');
  const script = `import { appendFileSync } from 'node:fs';
    performance.now = () => 0;
    appendFileSync(${JSON.stringify(log)}, 'start ');
    parentPort.on('message', ({ job }) => appendFileSync(${JSON.stringify(log)}, job.kind + ' '));`;
  const rest = 'mapping Serial: Sum on Pair { keep A, Y in Buffer for m, k { run MAC } }';
  const design = await compile(rows({ names: ['First', 'Twin'], rest }), folder);
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const { mappings } = await serviceOf(workerWith('logging', script)).evaluate(design, { threads: 3 });
  expect(mappings.map(({ result }) => result?.cycles)).toEqual([4, 4, 8]);
  expect(readFileSync(log, 'utf8')).toBe('start share share ');
});

test('twins that fail each get the error on their own line', async () => {
  const hasty = (name: string) => `mapping ${name}: Sum on Pair { takes 1 for m, k { run MAC } }\n`;
  const design = await compile(rows({ names: [], rest: hasty('One') + hasty('Two') }), folder);
  const { diagnostics } = await serviceOf().evaluate(design);
  expect(diagnostics).toMatchObject([8, 9].map((line) => ({ code: 'takes', source: { line } })));
});

test('a long run on one thread gives an estimate, and holds up no other mapping, document or question', async () => {
  const service = serviceOf();
  const controller = new AbortController();
  const [onProgress, onMapping] = [vi.fn<(progress: EvaluationProgress) => void>(), vi.fn()];
  const options = { signal: controller.signal, threads: 1, timeLimitMinutes: 0, onProgress, onMapping };
  const quick = rows().replace('mapping Rows', 'mapping Quick');
  const long = service.evaluate(await compile(endless() + quick, folder), options).catch(({ name }) => name);
  await vi.waitUntil(() => onProgress.mock.lastCall?.[0].pending[0].estimate, patiently);
  await vi.waitUntil(() => onMapping.mock.calls.length > 0, patiently);

  const other = await compile(rows({ data: '[[1, 1, 1, 0], [1, 0, 0, 0]]' }), folder);
  expect((await service.evaluate(other)).mappings[0].result?.cycles).toBe(3);
  const snapshot = await service.inspect(await service.costed(other.mappings[0]), { kind: 'snapshot', cycle: 2 });
  expect(unpackAnswer(snapshot)).toMatchObject({
    classes: ['effectual', 'imbalance'].map((name) => slotClasses.indexOf(name)),
  });
  controller.abort();
  expect(await long).toBe('AbortError');
  expect(onMapping.mock.calls).toMatchObject([[{ result: { name: 'Quick', exact: true } }]]);
});

test('an estimate is neither remembered as a result nor judged', async () => {
  // On this clock nothing is quickly exact, but there is time to sample.
  const script = `let clock = 0, step = 0;
    parentPort.on('message', () => (step = 0));
    performance.now = () => (clock += ++step === 2 ? 100 : 0.1);`;
  const service = serviceOf(workerWith('hurried', script));
  const design = await compile(`${convolution({ channels: 64, size: 56 })}expect "e" Stealing.cycles > 0`, folder);
  const first = await service.evaluate(design, { stopAtEstimate: true });
  expect(first.mappings[0].result).toBeUndefined();
  expect(first).toMatchObject({ expectations: [{ passed: false, needsExact: true }], diagnostics: [] });

  const second = await service.evaluate(design);
  expect(second).toMatchObject({ mappings: [{ result: { exact: true } }], expectations: [{ passed: true }] });
  expect(second.mappings[0].result?.cycles).toBeGreaterThanOrEqual(first.mappings[0].estimate!.low);
  expect(second.mappings[0].result?.cycles).toBeLessThanOrEqual(first.mappings[0].estimate!.high);
});

test('a worker that fills its heap gives a diagnostic, and the service lives on', async () => {
  const service = serviceOf(workerFile, {
    resourceLimits: { maxOldGenerationSizeMb: 16, maxYoungGenerationSizeMb: 1 },
  });
  const [mapping] = (await compile(rows(), folder)).mappings;
  const crowded = await compile(
    `workload Sum { index m < 400000, k < 4 tensor A[400000, 4]: int8 = uniform(density: 50%) tensor Y[400000]: int8
      compute Y[m] += A[m, k] }
    architecture Many { memory DRAM array pe[400000] { memory Local unit MAC } }
    mapping Crowded: Sum on Many { keep A, Y in DRAM
      parallel m over pe balance steal { keep A as bitmask, Y in Local for k { skip zero A run MAC } } }`,
    folder,
  );
  expect((await service.evaluate(crowded)).diagnostics).toMatchObject([{ code: 'out-of-memory', source: { line: 4 } }]);
  expect((await service.evaluate({ ...crowded, mappings: [mapping] })).mappings[0].result?.cycles).toBe(4);
});

test('a worker that cannot start gives a diagnostic', async () => {
  const { diagnostics } = await serviceOf(`${folder}/absent.mjs`).evaluate(await compile(rows(), folder));
  expect(diagnostics).toMatchObject([{ code: 'internal' }]);
});
