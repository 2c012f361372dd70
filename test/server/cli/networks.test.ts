import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/scratch-folder.js';
import { hardware, network, total } from '../../support/small-network.js';
import { lacuna, lacunaJson, repository } from './lacuna.js';

function folderWith(text: string, others: Record<string, string> = {}) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries({ 'a.lac': text, ...others })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

const json = (text: string, others?: Record<string, string>) => lacunaJson(folderWith(text, others), 'run', 'a.lac');
const claim = 'expect "x" Total.cycles > 0\n';

test('totals count the repeats, and layers are for one run', () => {
  const { status, results, diagnostics } = json(network + hardware() + total);
  expect(status).toBe(0);
  expect(results[1]).toMatchObject({
    name: 'Total',
    workload: 'Net',
    fits: true,
    exact: true,
    cycles: 34,
    schedule_cycles: 34,
    seconds: 34 / 1e9,
    energy_pj: 70,
    units: 2,
    utilization: 35 / 68,
    bottleneck: { cause: 'unfilled', at: 'pe' },
    products: { dense: 38, effectual: 35, executed: 35, gated: 0, skipped: 3 },
    slots: { effectual: 35, imbalance: 3, unfilled: 30, zero: 0, memory: 0 },
    memories: { Buffer: { peak_bits: 80, tensors: { A: { reads: 38, read_bits: 304 }, Y: { updates: 35 } } } },
    blame: [
      { class: 'unfilled', slots: 30, line: 18 },
      { class: 'imbalance', slots: 3, line: 18 },
    ],
    loops: [{ visits: 11, iterations: 12, cycles: 34 }, { iterations: 38 }],
    keeps: [{ tiles: [{ bits: 64 }, { bits: 16 }] }],
    layers: {
      uneven: { name: 'uneven', mapping: 'Rows', repeats: 1, cycles: 4, fits: true, line: 8, blame: [{ line: 18 }] },
      narrow: { name: 'narrow', mapping: 'Rows', repeats: 10, cycles: 3, utilization: 0.5 },
    },
  });
  expect(diagnostics).toMatchObject([{ code: 'unfilled', message: expect.stringMatching(/^In Total, 44.1%/) }]);
});

test('each layer waits for its own transfers, and losses on one line are merged', () => {
  // Reads of A, then of Y for all but the first update of an element: 8 + 3 and 3 + 2 bytes.
  const [, result] = json(network + hardware('read_bandwidth: 1 B/cycle') + total).results;
  expect(result).toMatchObject({ cycles: 11 + 10 * 5, schedule_cycles: 34, memories: { Buffer: { cycles: 61 } } });
  expect(result.blame).toMatchObject([{ class: 'memory', slots: 2 * (61 - 34) }, { slots: 30 }, { slots: 3 }]);
});

test('the report has the totals and a table of layers, and --mapping picks one cost', () => {
  const folder = folderWith(`${network + hardware() + total}cost Once: Net(1) with Rows\n${claim}`);
  const { status, stdout } = lacuna(folder, 'run', 'a.lac', '--mapping', 'Total');
  expect(status).toBe(0);
  expect(stdout).toMatch(/^Total: Net on Pair, with Rows\n\n {2}Time +34 cycles/);
  expect(stdout).toMatch(/uneven +1 +8 +4 +11.8% +62.5% +10 pJ +imbalance across pe\n +narrow +10 +3 +3 +88.2% +50% /);
  expect(stdout).toContain('1 passed');
  expect(stdout).not.toContain('Once');
  expect(lacuna(folder, 'run', 'a.lac').stdout).toMatch(/Network +Cycles.*\n +Total +34 .*\n +Once +7 /);
  expect(lacuna(folder, 'run', 'a.lac', '--mapping', 'Totl').stderr).toContain('Did you mean Total?');
});

test('expectations read totals and layers, of an imported cost too', () => {
  const claims = [
    'Total.cycles == 34',
    'Total.seconds == 34 ns',
    'Total.memories.Buffer.tensors.A.reads == 38',
    'Total.layers.narrow.cycles * Total.layers.narrow.repeats == 30',
    'Total.layers.uneven.slots.imbalance == 4',
  ];
  const text = `import "b.lac"\n${claims.map((each) => `expect "x" ${each}`).join('\n')}`;
  const { results, expectations } = json(text, { 'b.lac': network + hardware() + total });
  expect(expectations.map(({ passed }) => passed)).toEqual([true, true, true, true, false]);
  expect(results).toEqual([]);
});

test('a layer that overfills a memory is named, and spoils the total', () => {
  const text = network + hardware('size: 8 B') + total + claim;
  const { status, results, errors, expectations } = json(text);
  expect([status, expectations[0].passed]).toEqual([1, false]);
  expect(errors[0]).toMatchObject({
    code: 'capacity',
    line: 17,
    message: expect.stringMatching(/^In layer uneven of Total: /),
  });
  expect(results[1]).toMatchObject({ fits: false, layers: { uneven: { fits: false }, narrow: { fits: true } } });
  expect(lacuna(folderWith(text), 'run', 'a.lac').stdout).toMatch(
    /with Rows \(DOES NOT FIT\)[^]*uneven .* DOES NOT FIT/,
  );
});

test('layers that cannot be run share one error, and leave no total', () => {
  const text = network + hardware('', 'takes 2') + total + claim;
  const { results, errors, expectations } = json(text);
  expect([results.map(({ name }) => name), expectations[0].passed]).toEqual([['Rows'], false]);
  expect(errors.filter(({ code }) => code === 'takes')).toMatchObject([
    { message: expect.stringMatching(/^In layer uneven of Total: .* also fails in narrow\.$/) },
  ]);
  expect(lacuna(folderWith(text), 'run', 'a.lac').stdout).toMatch(/No total[^]*uneven .* has an error/);
});

test.each([
  ['', '1e15', 'bits moved'],
  ['takes 1e6', '1e10', 'slots'],
])('a total beyond 2^53 is refused: %s %s', (time, repeats, noun) => {
  const { results, errors } = json(`${network + hardware('', time)}cost Total: Net(${repeats}) with Rows`);
  expect(results).toHaveLength(1);
  expect(errors).toMatchObject([{ code: 'limit', line: 25, message: expect.stringContaining(noun) }]);
});

test('a path is relative to the file that it is written in, through any parameters', () => {
  const matrix = '%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n';
  const library = `${network}network Real(Weights = uniform(1)) { layer only: Sum(Data: Weights) }`;
  const text = `import "lib/b.lac"\n${hardware()}cost Total: Real(load("w.mtx")) with Rows`;
  const { results } = json(text, { 'lib/b.lac': library, 'w.mtx': matrix });
  expect(results[1]).toMatchObject({ products: { dense: 4, effectual: 1 } });
});

test("the library's convolution pads, strides and groups", () => {
  // Along each side, the 3 outputs of a stride of 2 over 5 inputs meet 2 + 3 + 2 that are not padding.
  const { results } = json(`import "${join(repository, 'examples/lib/workloads.lac')}"
    architecture One { memory DRAM memory Buffer unit MAC }
    mapping Groups: Conv(K: 4, C: 6, H: 5, Stride: 2, Groups: 2) on One {
      keep W, I, O in DRAM for g { keep W, I, O in Buffer for k, c, p, q, r, s { run MAC } }
    }
    mapping Channels: Depthwise(C: 6, H: 5, Stride: 2) on One { for c, p, q, r, s { run MAC } }`);
  expect(results).toMatchObject([
    {
      products: { dense: 4 * 3 * 81, effectual: 4 * 3 * 49 },
      memories: { DRAM: { tensors: { W: { reads: 4 * 3 * 9 }, I: { reads: 6 * 25 }, O: { updates: 4 * 9 } } } },
    },
    { products: { dense: 6 * 81, effectual: 6 * 49 } },
  ]);
});

test('the tutorial holds', () => {
  const { status, diagnostics, expectations } = lacunaJson(
    repository,
    'check',
    'examples/tutorial/05-whole-network.lac',
  );
  expect([status, diagnostics, expectations.length]).toEqual([0, [], 3]);
});
