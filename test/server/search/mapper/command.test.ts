import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../../support/scratch-folder.js';
import { describeShared, sharedPath } from '../../../support/shared-data.js';
import { lacuna, lacunaJson } from '../../cli/lacuna.js';

const parts = `workload Gemm { index m < 40, n < 30, k < 20
  tensor A[40, 20]: int8 = uniform(0.3) tensor B[20, 30]: int8 tensor Z[40, 30]: int16
  compute Z[m, n] += A[m, k] * B[k, n] }
architecture Chip(Size = 256 B) {
  memory DRAM(energy: 50 pJ/B) memory Buffer(size: Size, energy: 1 pJ/B) array pe[7] { unit MAC(energy: 1 pJ) } }`;
const main = `import "parts.lac"

mapping Plain: Gemm on Chip { keep A, B, Z in DRAM for m, n, k { run MAC } }

/** Mine. */
mapping Open: Gemm on Chip {
  keep A, B, Z in DRAM
  for ? { keep A as ?, B, Z in Buffer for ? { parallel ? over pe { skip zero A run MAC } } }
}

expect "better" Open.cycles < Plain.cycles
`;

function folderWith(text: string) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'parts.lac'), parts);
  writeFileSync(join(folder, 'main.lac'), text);
  mkdirSync(join(folder, 'out'));
  return folder;
}

test('the output runs from its own folder, winner first, and is the same on any number of threads', () => {
  const folder = folderWith(main);
  const search = ['search', 'main.lac', '--objective', 'edp', '--trials', '3000', '--seed', '4'];
  const [winner] = JSON.parse(lacuna(folder, ...search, '--threads', '1', '-o', 'out/a.lac', '--json').stdout).winners;
  expect(lacuna(folder, ...search, '--threads', '2', '-o', 'out/b.lac').stdout).toMatch(/times the lower bound/);
  const [a, b] = ['a', 'b'].map((name) => readFileSync(join(folder, 'out', `${name}.lac`), 'utf8'));
  expect(a).toBe(b);
  expect(a).toMatch(/^import "..\/parts.lac"\n\n\/\*\* Mine. \*\/\nmapping Open: /);
  expect(lacunaJson(folder, 'run', 'out/a.lac')).toMatchObject({
    status: 0,
    results: [{ name: 'Open', cycles: winner.cycles, energy_pj: winner.energy_pj, fits: true }, { name: 'Plain' }],
    expectations: [{ passed: true }],
  });
  expect(lacuna(folder, ...search, '-o', 'out/a.lac')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Add --force'),
  });
});

test('nothing is written if nothing fits', () => {
  const folder = folderWith(main.replace('Open: Gemm on Chip', 'Open: Gemm on Chip(Size: 2 B)'));
  const { status, stderr } = lacuna(folder, 'search', 'main.lac', '--trials', '500', '-o', 'a.lac');
  expect([status, existsSync(join(folder, 'a.lac'))]).toEqual([1, false]);
  expect(stderr).toMatch(/parts.lac:5:\d+: error: No candidate for Open fits.* the size of Buffer, 2 B/);
});

describeShared("Timeloop's mapper problems", 'reference/timeloop/search', () => {
  test.each(['resnet50-res3-3x3-eyeriss', 'bert-ffn-vector-pe', 'mobilenet-depthwise-eyeriss'])(
    'the search does as well as the best that Timeloop found: %s',
    (name) => {
      const folder = scratchFolder();
      const imported = (ending: string, output: string) =>
        lacuna(folder, 'import', 'timeloop', sharedPath('reference/timeloop/search', name + ending), '-o', output);
      imported('.yaml', 'open.lac');
      imported('.best.yaml', 'best.lac');
      const [{ cycles, energy_pj }] = lacunaJson(folder, 'run', 'best.lac').results;
      const { stdout } = lacuna(folder, 'search', 'open.lac', '--objective', 'edp', '--trials', '60000', '--json');
      expect(JSON.parse(stdout).winners[0].edp).toBeLessThanOrEqual(Number(cycles) * Number(energy_pj));
    },
  );
});
