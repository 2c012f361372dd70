import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/scratch-folder.js';
import { lacuna, lacunaJson } from './lacuna.js';

const command = ['import', 'scalesim', 'array.cfg', 'my net.csv', '-o', 'out.lac'];

function folderWith(topology: string) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'array.cfg'), 'ArrayHeight: 4\nArrayWidth: 4\n');
  writeFileSync(join(folder, 'my net.csv'), topology);
  return folder;
}

test('an import is formatted, has its notes, runs, and replaces a file only if asked', () => {
  const folder = folderWith('Layer,M,N,K,\nonly,10,4,4,\n');
  const note = 'array.cfg: note: Dataflow is not set, so it is taken to be ws.\n';
  expect(lacuna(folder, ...command)).toEqual({ status: 0, stdout: 'Wrote out.lac\n', stderr: note });
  expect(readFileSync(join(folder, 'out.lac'), 'utf8')).toContain('// array.cfg: Dataflow is not set');
  expect(lacuna(folder, 'format', '--check', 'out.lac').status).toBe(0);
  // One tile: 4 cycles to load, 10 rows, and 3 + 3 to fill and drain.
  expect(lacunaJson(folder, 'run', 'out.lac', '--mapping', 'Total').results).toMatchObject([{ cycles: 20 }]);

  writeFileSync(join(folder, 'out.lac'), 'mine');
  expect(lacuna(folder, ...command)).toMatchObject({ status: 2, stderr: expect.stringContaining('Add --force') });
  expect(readFileSync(join(folder, 'out.lac'), 'utf8')).toBe('mine');
  expect(lacuna(folder, ...command, '--force').status).toBe(0);
  expect(readdirSync(folder).sort()).toEqual(['array.cfg', 'my net.csv', 'out.lac']);
});

test.each([
  ['only,10,0,4,', 'my net.csv:2: error: The N of "only" must be a positive whole number, but is "0".'],
  [
    'only,999999999,999999999,999999999,',
    'error: nothing was written, as the design would have an error in "layer only',
  ],
])('a refused import leaves nothing behind: %s', (row, message) => {
  const folder = folderWith(`Layer,M,N,K,\n${row}\n`);
  expect(lacuna(folder, ...command)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  expect(readdirSync(folder).sort()).toEqual(['array.cfg', 'my net.csv']);
});

const design = `
workload Gemv {
  index m < 8, k < 6
  tensor W[8, 6]: int8
  tensor X[6]: int8
  tensor Y[8]: int8
  compute Y[m] += W[m, k] * X[k]
}
architecture Row {
  memory DRAM
  array pe[4] { unit MAC }
}
mapping Plain: Gemv on Row {
  keep W, X, Y in DRAM
  for m by 4, k { parallel m over pe { run MAC } }
}
mapping Stealing: Gemv on Row {
  keep W, X, Y in DRAM
  for k { parallel m over pe balance steal { run MAC } }
}`;

test('a mapping that is exported to Timeloop can be imported again', () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'gemv.lac'), design);
  const exporting = ['export', 'timeloop', 'gemv.lac', '-o', 'gemv.yaml'];
  const stdout = 'Wrote gemv.yaml: the mapping Plain.\nFor Stealing, use --mapping.\n';
  expect(lacuna(folder, ...exporting)).toMatchObject({ status: 0, stdout });
  expect(lacuna(folder, ...exporting)).toMatchObject({ status: 2, stderr: expect.stringContaining('Add --force') });
  expect(lacuna(folder, 'import', 'timeloop', 'gemv.yaml', '-o', 'back.lac').status).toBe(0);
  // 48 products on 4 PEs, which share each read of X.
  expect(lacunaJson(folder, 'run', 'back.lac').results).toMatchObject([
    { cycles: 12, memories: { DRAM: { tensors: { W: { reads: 48 }, X: { reads: 12 } } } } },
  ]);
});

test.each([
  [design, 'Stealing', "Timeloop cannot express 'balance steal' (line 19)"],
  [design.replace('over pe {', 'over lane {'), 'Stealing', "Unknown axis 'lane'"],
])('a refused export names the cause, and writes nothing: %#', (text, mapping, message) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'gemv.lac'), text);
  const outcome = lacuna(folder, 'export', 'timeloop', 'gemv.lac', '--mapping', mapping, '-o', 'gemv.yaml');
  expect(outcome).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  expect(readdirSync(folder)).toEqual(['gemv.lac']);
});
