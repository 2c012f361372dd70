import { rmSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { EvaluationService, fits } from '../../../server/evaluation/evaluation-service.js';
import { npy, scratchFolder } from '../interop/fixtures.js';
import { compile, rows, workerFile } from './designs.js';

const { folder, write } = scratchFolder();
const service = new EvaluationService(workerFile);
afterAll(() => service.dispose());

const evaluate = async (text: string, warningThreshold?: number) =>
  service.evaluate(await compile(text, folder), { warningThreshold });

it('costs each mapping, and tells of each as it is done', async () => {
  const told: unknown[] = [];
  const design = await compile(rows({ names: ['First', 'Second'] }), folder);
  const { mappings } = await service.evaluate(design, { onMapping: (outcome) => told.push(outcome) });
  expect(mappings.map(({ result }) => result)).toMatchObject([
    { name: 'First', cycles: 4, energy_pj: 10 },
    { name: 'Second', cycles: 4, energy_pj: 10 },
  ]);
  expect(told).toEqual(mappings);
});

it('leaves the other mappings costed when one fails', async () => {
  const rest = 'mapping Hasty: Sum on Pair { takes 1 for m, k { run MAC } }\nexpect "hasty" Hasty.cycles > 0';
  const { mappings, expectations } = await evaluate(rows({ rest }));
  expect(mappings.map(({ result }) => result?.cycles)).toEqual([4, undefined]);
  expect(mappings[1].diagnostics).toMatchObject([{ severity: 'error' }]);
  expect(expectations).toMatchObject([{ passed: false, blockedBy: 'Hasty' }]);
});

it('keeps the result of a mapping that does not fit, but passes no expectation on it', async () => {
  const { mappings, expectations } = await evaluate(rows({ memory: 'size: 9 B', rest: 'expect "e" Rows.cycles == 4' }));
  expect([mappings[0].result?.cycles, fits(mappings[0])]).toEqual([4, false]);
  expect(expectations).toMatchObject([{ passed: false, reason: 'Rows does not fit its memories.' }]);
});

it('costs imported mappings for expectations, without their warnings', async () => {
  write('rows.lac', rows());
  const evaluation = await evaluate('import "rows.lac"\nexpect "imported" Rows.cycles == 4');
  expect(evaluation).toMatchObject({ mappings: [], diagnostics: [], expectations: [{ passed: true }] });
});

describe('cost warnings', () => {
  it('warns on the blamed line, from the threshold up', async () => {
    const { diagnostics } = await evaluate(rows(), 0.375);
    expect(diagnostics).toMatchObject([{ severity: 'warning', code: 'imbalance', source: { line: 10 } }]);
    expect(diagnostics[0].message).toContain('37.5% of all slots (3 of 8)');
    expect((await evaluate(rows(), 0.38)).diagnostics).toEqual([]);
  });

  it('warns of bandwidth and of unfilled PEs', async () => {
    const slow = await evaluate(rows({ memory: 'bandwidth: 1 bit/cycle' }));
    expect(slow.diagnostics).toMatchObject([{ code: 'bandwidth', source: { line: 9 } }]);
    const wide = await evaluate(rows().replace('pe[2]', 'pe[8]'));
    expect(wide.diagnostics).toMatchObject([{ code: 'unfilled', source: { line: 10 } }]);
  });
});

describe('tensor files', () => {
  const save = (shape: number[], ...values: number[]) => write('a.npy', npy('|u1', shape, Uint8Array.from(values)));
  const loading = () => compile(rows({ data: 'load("a.npy")', names: ['First', 'Second'] }), folder);

  it('reads a changed file again', async () => {
    save([2, 4], 1, 1, 1, 0, 0, 0, 0, 0);
    const design = await loading();
    expect((await service.evaluate(design)).mappings[0].result?.cycles).toBe(3);
    save([2, 4], 1, 1, 0, 0, 0, 0, 0, 0);
    expect((await service.evaluate(design)).mappings[0].result?.cycles).toBe(2);
  });

  it.each([
    ['[4, 2]', () => save([4, 2], 1, 1, 1, 1, 1, 1, 1, 1)],
    ['truncated', () => save([2, 4], 1)],
    ['Cannot find', () => rmSync(`${folder}/a.npy`)],
  ])('reports once, at the tensor, a file that went bad: %s', async (message, spoil) => {
    save([2, 4], 1, 1, 1, 1, 1, 1, 1, 1);
    const design = await loading();
    await service.evaluate(design);
    spoil();
    expect((await service.evaluate(design)).diagnostics).toMatchObject([
      { code: 'tensor-file', message: expect.stringContaining(message), source: { line: 3 } },
    ]);
  });
});

describe('expectations', () => {
  it.each([
    ['Rows.cycles == 4', true],
    ['Rows.cycles * 0.1 * 3 == 1.2', true],
    ['Rows.cycles * 0.1 * 3 <= 1.2', true],
    ['Rows.cycles * 0.1 * 3 > 1.2', false],
    ['Rows.cycles * 0.1 * 3 != 1.2', false],
    ['Rows.cycles == 4.000000001', false],
    ['Rows.cycles + 1000000000000000 == 1000000000000005', false],
    ['Rows.cycles == 5 within 20%', true],
    ['Rows.cycles == 5 within 19%', false],
    ['Rows.cycles < 4', false],
    ['Rows.memories.Buffer.tensors.A.fills >= 0', true],
  ])('%s is %s', async (comparison, passed) => {
    const { expectations, diagnostics } = await evaluate(rows({ rest: `expect "e" ${comparison}` }), 1);
    expect(expectations).toMatchObject([{ passed }]);
    expect(diagnostics.map(({ code }) => code)).toEqual(passed ? [] : ['expectation']);
  });

  it.each([
    ['Rows.utilization > 0.7', '"e" fails: expected more than 0.7, but got 0.625.'],
    ['Rows.cycles == 5 within 10%', 'expected 5 within 10%, but got 4, which is 20% off.'],
    ['Rows.cycles / Rows.slots.gated > 1', 'its left side is infinite'],
    ['1 != Rows.slots.gated / Rows.slots.gated', 'its right side is not a number'],
  ])('says why %s fails', async (comparison, message) => {
    const { diagnostics } = await evaluate(rows({ rest: `expect "e" ${comparison}` }), 1);
    expect(diagnostics).toMatchObject([{ severity: 'error', message: expect.stringContaining(message) }]);
  });
});
