import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/scratch-folder.js';
import { staged } from '../../support/staged-design.js';
import { lacuna, lacunaJson } from './lacuna.js';

function folderWith(claims: string) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'a.lac'), staged);
  writeFileSync(join(folder, 'b.lac'), `import "a.lac"\n${claims}`);
  return folder;
}

const difference = 'expect "time" Both.cycles == 10 within 1 absolute differs "no setup"';

test('a known difference is shown, counted apart, and fails no check', () => {
  const { status, stdout } = lacuna(folderWith(`${difference}\nexpect "uses" All.uses.Spare == 6`), 'check', '.');
  expect(status).toBe(0);
  expect(stdout).toContain('b.lac:2: "time": expected 10 ± 1, but got 8, which is 2 off. Likely cause: no setup');
  expect(stdout).toContain('1 passed, 0 failed, 1 known difference.');
});

test('JSON has known differences, marked constants, stages and their totals', () => {
  const { status, expectations, results } = lacunaJson(folderWith(difference), 'check', '.');
  const assumptions = [
    { kind: 'assumed', name: 'Gain', value: '3', note: 'not published', file: 'a.lac', line: 3 },
    { kind: 'fitted', value: '1 pJ', line: 18 },
  ];
  expect(status).toBe(0);
  expect(expectations).toMatchObject([
    {
      passed: false,
      known_difference: true,
      differs: 'no setup',
      actual: 8,
      tolerance: 1,
      absolute: true,
      assumptions,
    },
  ]);
  const memories = { Buffer: { tensors: { A: { tile_bits: 32 }, Y: { tile_bits: 32 }, T: { tile_bits: 64 } } } };
  const totals = (runs: number) => ({
    cycles: 8 * runs,
    static_energy_pj: 8 * runs,
    area_mm2: 1.25,
    uses: { Mul: 4 * runs, Spare: 2 * runs, Add: 8 * runs },
    stages: { Scale: { cycles: 4 * runs, units: 1 }, Total: { cycles: 4 * runs, units: 2, utilization: 1 } },
    memories,
  });
  expect(results).toMatchObject([
    { ...totals(1), assumptions },
    { ...totals(3), assumptions, layers: { one: totals(1) } },
  ]);
  expect(JSON.stringify(results)).not.toContain('file://');
});

test('the report has the stages, uses, area and marked constants', () => {
  const { stdout, stderr } = lacuna(folderWith(''), 'run', 'a.lac', '--mapping', 'Both');
  expect(stdout).toMatch(/Time +8 cycles[^]*static 8 pJ\n +Area +1.25 mm²[^]*Uses +Mul 4, Spare 2, Add 8/);
  expect(stdout).toMatch(/Scale +1 +8 +4 +4 +100%.*\n +Total +2 +8 +8 +4 +100%/);
  expect(stdout).toMatch(/assumed +Gain = 3 +a.lac:3 +not published/);
  // Units that take turns lose slots, but that is the design.
  expect(stdout).toMatch(/unfilled Add +8 +33.3%/);
  expect(stderr).toBe('');
});

test('a trace is of one stage, and says so', () => {
  const folder = folderWith('');
  const { stdout } = lacuna(folder, 'trace', 'a.lac', '-o', 'a.json', '--stage', 'Total');
  expect(stdout).toMatch(/of stage Total of Both by itself, cycles 0 up to 4.\nFor Scale, use --stage./);
  expect(JSON.parse(readFileSync(join(folder, 'a.json'), 'utf8')).otherData).toMatchObject({
    stage: 'Total',
    cycles: 4,
  });
  expect(lacuna(folder, 'trace', 'a.lac', '-o', 'a.json', '--stage', 'Sum')).toMatchObject({
    status: 2,
    stderr: 'error: there is no stage Sum in Both, which has Scale and Total.\n',
  });
});

test('a figure that a result cannot have is refused on its line', () => {
  const claims = `architecture Bare { unit U }
workload One { index i < 2 tensor X[2] tensor Y[2] compute Y[i] += X[i] }
mapping Plain: One on Bare { for i { run U } }
expect "a" Both.round_overhead.max > 0
expect "b" All.stages.Scale.round_overhead.max > 0
expect "c" Plain.area_mm2 > 0
expect "d" Both.stages.Scale.memories.Buffer.tensors.Y.reads > 0`;
  expect(lacunaJson(folderWith(claims), 'check', 'b.lac').errors).toMatchObject([
    { line: 5, message: expect.stringMatching(/Each stage of Both.*Both.stages.\w+.round_overhead.max/) },
    { line: 6, message: "All.stages.Scale has no 'parallel', so it has no rounds." },
    { line: 7, message: 'Plain has no area, because no part of Bare has one.' },
    { line: 8, message: expect.stringMatching(/has no 'Y'/) },
  ]);
});

test('a variant is named in its errors, and its lines are placed in their own file', () => {
  const folder = scratchFolder();
  const base = `workload Sum { index k < 8 tensor A[8]: int8 tensor Z[]: int8 compute Z[] += A[k] }
architecture One(Size = 16 B) { memory Buffer(size: Size) unit MAC }
mapping Main: Sum on One { keep A as dense(table: 4 B), Z in Buffer for k { run MAC } }`;
  writeFileSync(join(folder, 'a.lac'), base);
  writeFileSync(join(folder, 'b.lac'), 'import "a.lac"\nmapping Small = Main(Size: 12 B)');
  const { stdout, stderr } = lacuna(folder, 'explain', 'b.lac:2');
  expect(stderr).toContain('In Small: Buffer holds 12 B, but A (8 B), the table of A (4 B) and Z (1 B) need 13 B');
  expect(stdout).toContain('The line numbers of an imported mapping are those of a.lac.');
});
