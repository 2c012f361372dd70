import { EmptyFileSystem, TextDocument, URI } from 'langium';
import { afterAll, describe, expect, test } from 'vitest';
import { Names } from '../../../../language/assist/names.js';
import { sketchOf } from '../../../../language/assist/reading/read.js';
import { rename, renameTargetAt } from '../../../../language/assist/rename.js';
import { compileText } from '../../../../language/compile.js';
import { sweepsOf } from '../../../../language/design-of.js';
import { createLacunaServices } from '../../../../language/lacuna-module.js';
import { EvaluationService } from '../../../../server/evaluation/evaluation-service.js';
import { nodeTensorFiles } from '../../../../server/interop/tensor-files.js';
import { runPoints } from '../../../../server/search/sweep/run-points.js';
import { isInShard, slurmShard } from '../../../../server/search/sweep/shards.js';
import { rows, swept } from './designs.js';

const { Lacuna } = createLacunaServices(EmptyFileSystem, nodeTensorFiles);
const service = new EvaluationService(new URL('../../../../dist/worker.js', import.meta.url));
afterAll(() => service.dispose());

async function compile(text: string) {
  const uri = URI.file('/sweep.lac');
  const { diagnostics } = await compileText(Lacuna, text, uri);
  const [plan] = sweepsOf(Lacuna, Lacuna.shared.workspace.LangiumDocuments.getDocument(uri)!);
  return { plan, errors: diagnostics.map(({ message }) => message) };
}

async function run(text: string) {
  const { plan, errors } = await compile(text);
  expect(errors).toEqual([]);
  const results = await runPoints(service, plan, { threads: 1 });
  return { results, means: results.map(({ figures }) => figures.map((figure) => figure?.mean)) };
}

const cycles = 'collect cycles = Sparse.cycles';

describe('points', () => {
  test('every mapping that is read gets the values, and the last parameter changes fastest', async () => {
    const { means } = await run(swept(`vary PEs in 1, 2 vary Policy in blocks, cyclic ${cycles}, base = Dense.cycles`));
    expect(means).toEqual([
      [8, 16],
      [8, 16],
      [7, 8],
      [5, 8],
    ]);
  });

  test('a variant keeps its other arguments', async () => {
    const variant = 'mapping Dealt = Sparse(Policy: cyclic, Extra: 9)';
    const text = swept('vary Extra in 0, 1 collect c = Dealt.cycles', 'Dealt') + variant;
    expect((await run(text)).means).toEqual([[5], [7]]);
  });

  test('a cost takes the parameters of its network and its architecture', async () => {
    const network = 'network Net(Times = 1) { layer a: Rows times Times }\ncost Total: Net with Sparse\n';
    const text = network + swept('vary Times in 1, 3 vary PEs in 1, 2 collect c = Total.cycles', 'Total');
    expect((await run(text)).means.flat()).toEqual([8, 7, 24, 21]);
  });

  test('formats, declared ones too, and data are values', async () => {
    const lines = `vary Stored in dense, bitmask, Narrow(Bits: 2) vary Data in uniform(0%), uniform(100%)
      collect bits = Sparse.memories.Buffer.tensors.A.tile_bits, nonzeros = nnz(Sparse.tensors.A)`;
    const { means } = await run(`format Narrow(Bits = 4) = bitmask(word: Bits)\n${swept(lines)}`);
    expect(means).toEqual([
      [128, 0],
      [128, 16],
      [16, 0],
      [16 + 128, 16],
      [16, 0],
      [16 + 32, 16],
    ]);
  });

  test('repeats give the mean and the spread', async () => {
    const { results } = await run(swept(`average Extra in 0, 1, 2 ${cycles}`));
    expect(results[0].figures).toEqual([{ mean: 9, deviation: 2, least: 7, most: 11, samples: [7, 9, 11] }]);
  });

  test('a point that fails has its reason, and no mean leaves out a repeat', async () => {
    const { results, means } = await run(swept(`vary PEs in 0, 2 average Size in 20 B, 19 B ${cycles}`));
    expect(means).toEqual([[undefined], [undefined]]);
    expect(results).toMatchObject([
      { status: 'error', reason: expect.stringMatching(/^On line 9: .*positive/) },
      { status: 'does-not-fit', reason: expect.stringMatching(/^With Size = 19 B: Buffer holds 19 B/) },
    ]);
  });

  test('a figure without a value leaves the others', async () => {
    const lines = `vary Stored in bitmask vary Size in 14 B, 20 B ${cycles}, gain = Dense.cycles / (Sparse.cycles - 7)`;
    const { results, means } = await run(swept(lines));
    expect(means).toEqual([
      [7, undefined],
      [7, undefined],
    ]);
    expect(results.map(({ reason }) => reason)).toEqual([
      expect.stringMatching(/^gain has no value, because of Dense: Buffer holds 14 B/),
      'gain has no value: it is infinite. Does it divide by 0?',
    ]);
  });

  test('cancelling stops the sweep', async () => {
    const { plan } = await compile(swept(`vary PEs in range(1, 1000) ${cycles}`));
    const stop = new AbortController();
    let count = 0;
    const onPoint = () => (count++, stop.abort());
    await expect(runPoints(service, plan, { signal: stop.signal, onPoint })).rejects.toThrow(/abort/);
    expect(count).toBe(1);
  });
});

describe('the text', () => {
  test.each([
    ['range(0.1, 0.5, step: 0.1)', ['0.1', '0.2', '0.3', '0.4', '0.5'], [0.1, 0.2, 0.3, 0.4, 0.5]],
    ['range(3, 0, step: -2), 7', ['3', '1', '7'], [3, 1, 7]],
    ['range(1 KiB, 5 KiB, factor: 2)', ['1 KiB', '2 KiB', '4 KiB'], [8192, 16384, 32768]],
    ['range(5%, 15%, step: 10%)', ['5%', '15%'], [0.05, 0.15]],
    [
      'nm(2,4), [ 1,-2 ], [[1,2],[3,4]]',
      ['nm(2, 4)', '[1, -2]', '[[1, 2], [3, 4]]'],
      [undefined, undefined, undefined],
    ],
    ['steal( group:2 ), "a,  b"', ['steal(group: 2)', '"a,  b"'], [undefined, undefined]],
  ])('%s', async (list, texts, numbers) => {
    const { values } = (await compile(swept(`vary Extra in ${list} ${cycles}`))).plan.sweep.varied[0];
    expect([values.map(({ text }) => text), values.map(({ number }) => number)]).toEqual([texts, numbers]);
  });

  test.each([
    [`vary PE in 1 ${cycles}`, "Sparse has no parameter 'PE'. Did you mean 'PEs'?"],
    [`vary PEs in 1 average PEs in 2 ${cycles}`, "'PEs' is already declared"],
    [`vary PEs in 2, range(1, 3) ${cycles}`, 'PEs already has the value 2.'],
    [`vary Size in 4, 8 KiB ${cycles}`, 'Cannot mix a plain number and a size'],
    [`vary PEs in range(1, 4, step: 0) ${cycles}`, 'never gets from 1 to 4'],
    [`vary PEs in range(1, 1e9) ${cycles}`, 'at most 10,000 values'],
    [`vary PEs in range(1, 2000) vary Extra in range(1, 2000) ${cycles}`, 'but this has 2,000 x 2,000'],
    [`vary Policy in stael ${cycles}`, "Unknown name 'stael'"],
    ['vary PEs in 1', 'S collects nothing'],
    ['collect c = Sparse.cycle', "Did you mean 'cycles'?"],
  ])('%s', async (lines, message) => {
    expect(await compile(swept(lines))).toEqual({ plan: undefined, errors: [expect.stringContaining(message)] });
  });

  test('a parameter must hold what its place needs', async () => {
    const { errors } = await compile(`${rows}mapping A = Sparse(Policy: csr)\nmapping B = Sparse(Stored: 4)`);
    expect(errors).toEqual([
      expect.stringContaining('Expected a policy, but Policy is csr.'),
      expect.stringContaining('Expected a format, but Stored is 4.'),
    ]);
  });

  test('no word of sweeps is reserved', async () => {
    const text = swept('vary PEs in 1 collect vary = Sparse.cycles').replaceAll('PEs', 'sweep');
    expect((await run(text.replaceAll('Sparse', 'average').replace('sweep S', 'sweep collect'))).means).toEqual([[8]]);
  });
});

test.each([
  [[0, 0, 3, 4, 1], { number: 1, count: 4 }],
  [[30, 10, 30, 3, 10], { number: 3, count: 3 }],
  [[7, 1, 7, 3, 1], 'uneven'],
])('the Slurm task %j is the shard %j', (values, shard) => {
  const names = ['ID', 'MIN', 'MAX', 'COUNT', 'STEP'].map((name, at) => [`SLURM_ARRAY_TASK_${name}`, `${values[at]}`]);
  expect(slurmShard(Object.fromEntries(names))).toEqual(shard);
});

test('shards are dealt round', () => {
  expect([0, 1, 2, 3, 4].filter((point) => isInShard(point, { number: 2, count: 3 }))).toEqual([1, 4]);
});

describe('the editor', () => {
  const { Lexer } = Lacuna.parser;
  const text = `format Narrow(Bits = 4) = bitmask(word: Bits)
${swept('vary PEs in 1 vary Policy in steal average Stored in Narrow, Narrow(2) collect gain = Dense.cycles')}`;

  test.each(['PEs', 'Policy', 'Stored', 'Narrow', 'Sparse', 'Dense', 'gain'])(
    'renaming %s reaches every use',
    (name) => {
      const sketch = sketchOf(Lexer, URI.file('/a.lac'), text);
      const names = new Names(() => sketch);
      const { target } = renameTargetAt(sketch, text.lastIndexOf(name), names);
      const [edits] = Object.values(rename(target, 'Other', [sketch], names, Lexer).changes);
      expect(TextDocument.applyEdits(sketch.text, edits)).toBe(text.replaceAll(name, 'Other'));
    },
  );
});
