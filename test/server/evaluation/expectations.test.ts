import { afterAll, describe, expect, it } from 'vitest';
import { EvaluationService } from '../../../server/evaluation/evaluation-service.js';
import { endless } from '../../support/long-designs.js';
import { npy, scratchFolder } from '../interop/fixtures.js';
import { compile, rows, workerFile } from './designs.js';

const { folder, write } = scratchFolder();
const service = new EvaluationService(workerFile);
afterAll(() => service.dispose());

const evaluate = async (text: string, options = {}) =>
  service.evaluate(await compile(text, folder), { warningThreshold: 1, ...options });
const valuesOf = async (text: string, ...fields: string[]) => {
  const { expectations } = await evaluate(`${text}\n${fields.map((field) => `expect "e" ${field} >= 0`).join('\n')}`);
  return expectations.map(({ actual, reason }) => actual ?? reason);
};

it('takes an absolute tolerance as an amount, up to its edge', async () => {
  const claims = ['0.7 within 0.075', '0.7 within 0.07', '0 within 0.625'];
  const rest = claims.map((claim) => `expect "e" Rows.utilization == ${claim} absolute`).join('\n');
  expect((await evaluate(rows({ rest }))).expectations).toMatchObject([
    { passed: true },
    { passed: false, reason: 'expected 0.7 ± 0.07, but got 0.625, which is 0.075 off.' },
    { passed: true },
  ]);
});

it('lets a known difference miss, warns once it holds, and still wants it evaluated', async () => {
  const claims = ['Rows.cycles == 5', 'Rows.cycles == 4', '1 / Rows.products.gated == 1'];
  const rest = claims.map((claim, place) => `expect "e${place}" ${claim} differs "why"`).join('\n');
  const { expectations, diagnostics } = await evaluate(rows({ rest }));
  expect(expectations.map(({ passed, isKnownDifference }) => [passed, isKnownDifference])).toEqual([
    [false, true],
    [true, undefined],
    [false, undefined],
  ]);
  expect(diagnostics).toMatchObject([
    { severity: 'warning', message: expect.stringMatching(/^"e1" holds/) },
    { severity: 'error', message: expect.stringMatching(/^"e2" fails.*infinite/) },
  ]);
});

describe('values of tensors', () => {
  it('are read again when their file changes', async () => {
    const values = (last: number) => write('a.npy', npy('<i4', [2, 4], Int32Array.of(1, 2, 3, 4, 5, 0, 0, last)));
    const fields = ['Rows.tensors.A[1, 3]', 'sum(Rows.tensors.A[i, j] for i < 2, j < 4) / Rows.cycles'];
    values(1);
    expect(await valuesOf(rows({ data: 'load("a.npy")' }), ...fields)).toEqual([1, 4]);
    values(9);
    expect(await valuesOf(rows({ data: 'load("a.npy")' }), ...fields)).toEqual([9, 6]);
  });

  it('need no simulation of an imported mapping', async () => {
    write('endless.lac', endless());
    expect(await valuesOf('import "endless.lac"', 'Endless.tensors.Y[3, 4]')).toEqual([1]);
  });

  it('stop at the time limit, and when cancelled', async () => {
    const rest = 'expect "e" sum(Rows.tensors.A[mod(i * j, 2), mod(i + j, 4)] for i < 100000, j < 100000) > 0';
    const { expectations } = await evaluate(rows({ rest }), { timeLimitMinutes: 0.002 });
    expect(expectations).toMatchObject([{ passed: false, reason: expect.stringMatching(/time limit/) }]);
    const controller = new AbortController();
    const onImported = () => setTimeout(() => controller.abort(new Error('edited')), 20);
    await expect(evaluate(rows({ rest }), { signal: controller.signal, onImported })).rejects.toThrow('edited');
  });
});

describe('the overheads of rounds', () => {
  // The two PEs have 4 and 1, 2 and 2, 0 and 0, and 3 and 0 products: overheads of 0.6, 0, none and 1.
  const steps = `workload Steps(Data = [[[1, 1, 1, 1], [1, 0, 0, 0]], [[1, 1, 0, 0], [0, 0, 1, 1]],
    [[0, 0, 0, 0], [0, 0, 0, 0]], [[1, 1, 1, 0], [0, 0, 0, 0]]]) {
  index t < 4, m < 2, k < 4
  tensor A[4, 2, 4] = Data
  tensor Y[2]
  compute Y[m] += A[t, m, k]
}
architecture Pair { array pe[2] { unit MAC } }
mapping M: Steps on Pair { for t { parallel m over pe { for k { skip zero A run MAC } } } }`;
  const figures = (owner: string) =>
    ['median', 'mean', 'p90', 'p99', 'max'].map((each) => `${owner}.round_overhead.${each}`);
  const near = (...values: number[]) => values.map((value) => expect.closeTo(value, 12));

  it('leave out rounds without work', async () => {
    expect(await valuesOf(steps, ...figures('M'))).toEqual(near(0.6, 1.6 / 3, 0.92, 0.992, 1));
  });

  it('are pooled over layers with their repeats', async () => {
    // Three times 0, 0.6 and 1, and four even rounds: seven of 0, three of 0.6 and three of 1.
    const network = `${steps}
network N { layer a: Steps times 3  layer b: Steps(Data: uniform(density: 1)) }
cost All: N with M`;
    const fields = [...figures('All'), 'All.layers.a.round_overhead.median', 'All.layers.b.round_overhead.max'];
    expect(await valuesOf(network, ...fields)).toEqual(near(0, 4.8 / 13, 1, 1, 1, 0.6, 0));
  });

  it('do not count systolic fill and drain', async () => {
    expect(
      await valuesOf(
        steps.replace('over pe', 'over pe systolic(hop: 5)').replace('skip zero A', ''),
        'M.round_overhead.max',
      ),
    ).toEqual([0]);
  });

  it('are refused if no round has work', async () => {
    const idle = steps.replace('M: Steps', 'M: Steps(Data: uniform(density: 0))');
    expect(await valuesOf(idle, 'M.round_overhead.max')).toEqual(['M has no round with any work.']);
  });
});
