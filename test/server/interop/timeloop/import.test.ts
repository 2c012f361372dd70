import { describe, expect, test } from 'vitest';
import { countsOf, gemm, importYaml, mapping, problem, run, tree } from './designs.js';

const runYaml = (yaml: string, beside = {}) => run(importYaml(yaml, beside).text);
const lineOf = (text: string, part: string) => text.slice(0, text.indexOf(part)).split('\n').length;

const nodes = `variables: {WORD: 8, SIDE: 2}
architecture:
  version: 0.4
  nodes:
    - !Container {name: Chip, attributes: {datawidth: WORD, global_cycle_seconds: 2e-9}}
    - !Component {name: DRAM, class: DRAM, attributes: {width: 8 * datawidth, read_bandwidth: 2}}
    - !Component {name: Off, class: SRAM, enabled: false}
    - !Container {name: PE, spatial: {meshX: SIDE, meshY: SIDE}}
    - !Component {name: RF, class: regfile, attributes: {depth: 2 ** 4, width: 16}}
    - !Component {name: MAC, class: intmac}
`;

describe('a dense input', () => {
  test('is counted as by hand', async () => {
    const result = await runYaml(gemm);
    // Each of 4 rounds reads two rows of A. A PE holds its half of B throughout, and two PEs share each read.
    expect(result.memories.DRAM.tensors).toMatchObject({ A: { reads: 48 }, B: { reads: 24 }, Z: { updates: 32 } });
    expect(result.memories.RF).toMatchObject({ instances: 4, size_bits: 256, tensors: { B: { fills: 48 } } });
    expect(result).toMatchObject({ schedule_cycles: 48, compute_energy_pj: 3 * 192 });
    // 128 pJ buy 8 words, and 2 words pass in a cycle.
    expect(result.memories.DRAM).toMatchObject({ energy_pj: (48 + 24 + 32) * 16, cycles: 36 });
  });

  test('is the same in version 0.4', async () => {
    const result = await runYaml(problem + nodes + mapping.replace('DRAM, type: spatial', 'PE, type: spatial'));
    expect(countsOf(result)).toEqual(countsOf(await runYaml(gemm)));
    expect(result).toMatchObject({ seconds: expect.closeTo(96e-9, 12), memories: { RF: { size_bits: 256 } } });
  });

  test('may have the oldest form, and the built-in shape', async () => {
    const result = await runYaml(`
arch:
  arithmetic: {instances: 2}
  storage: [{name: Reg, entries: 3, instances: 2, word-bits: 8}, {name: Main, sizeKB: 1, word-bits: 8, bandwidth: 4}]
problem: {shape: cnn-layer, R: 3, S: 1, P: 4, Q: 1, C: 1, K: 2, N: 1, Wstride: 2}
mapping: [{target: 1, type: temporal, factors: R3 P0, permutation: RP}, {target: 1, type: spatial, factors: K2}]`);
    expect(result.mapping.workload.tensors[1].shape).toEqual([9, 1, 1, 1]);
    expect(result.mapping.architecture.memories[0]).toMatchObject({ sizeBits: 8192, readBandwidth: 16 });
    expect(result).toMatchObject({ schedule_cycles: 12, units: 2 });
  });

  test('takes its problem from an included base', async () => {
    const base = problem.replace('problem:', 'base_ignore: &base');
    const layer = `{{include_text('base.yaml')}}\nproblem:\n  <<<: *base\n  instance: {K: 2}\n`;
    expect((await runYaml(layer + tree, { 'base.yaml': base })).products.dense).toBe(8 * 4 * 2);
  });

  test('takes the dearest energy of each action from an ERT', async () => {
    const { mapping: lowered } = await runYaml(`${gemm}ERT:
  tables:
    - name: Chip.PE[0..3].RF
      actions: [{name: read, energy: 4}, {name: read, energy: 2}, {name: write, energy: 8}, {name: leak, energy: 0.5}]
    - {name: "Chip.PE[0..3].MAC", actions: [{name: mac_random, energy: 0.25}]}`);
    expect(lowered.architecture.memories[1]).toMatchObject({
      readPjPerBit: 0.5,
      writePjPerBit: 1,
      staticPjPerCycle: 0.5,
    });
    expect(lowered.architecture.units[0].energyPj).toBe(0.25);
  });
});

describe('an input without a mapping', () => {
  test('gets one that fits and fills the array', async () => {
    const result = await runYaml(problem.replace('K: 6', 'K: 600') + tree);
    expect(result).toMatchObject({ errors: [], schedule_cycles: (8 * 4 * 600) / 4 });
  });

  test('follows the constraints', async () => {
    const constraints = 'constraints: {dataspace: {keep_only: [Z]}, temporal: {factors: [M=1, N=1, K<=3]}}';
    const result = await runYaml(problem + nodes.replace('class: regfile', `class: regfile, ${constraints}`));
    expect(result.memories.RF).toMatchObject({ peak_bits: 8, tensors: { A: { fills: 0 } } });
  });

  test('is also left open, within its constraints', () => {
    const temporal = 'temporal: {factors: [M=1, N=2, K<=3], permutation: K}';
    const constraints = `constraints: {dataspace: {keep: [Z], bypass: [B]}, ${temporal}}`;
    const { text } = importYaml(problem + nodes.replace('class: regfile', `class: regfile, ${constraints}`));
    expect(text.replace(/\s+/g, ' ')).toContain(
      'keep A?, Z in RF for n by ?(pieces: 2) { for k by ?(max_pieces: 3) { run MAC }',
    );
  });

  test('bypasses what a register has no room for', async () => {
    const result = await runYaml(problem + tree.replace('depth: 32', 'depth: 1'));
    expect(result).toMatchObject({ errors: [], memories: { RF: { peak_bits: 8, tensors: { Z: { updates: 192 } } } } });
  });
});

describe('a sparse input', () => {
  const sparse = (targets: string) =>
    `${gemm.replace('K: 6}', 'K: 6, densities: {A: 0.5, B: 0.25}}')}sparse_optimizations: {targets: [${targets}]}\n`;
  const action = (type: string) => `{name: RF, action-optimization: [{type: ${type}, target: B, condition-on: [A]}]}`;

  test.each([
    ['skipping at a level', action('skipping'), { executed: 96, skipped: 96 }],
    ['gating at a level', action('gating'), { executed: 96, gated: 96 }],
    ['gating at the unit', '{name: MAC, compute_optimization: {type: gating}}', { executed: 24, gated: 168 }],
    [
      'skipping at the unit, without formats',
      '{name: MAC, compute_optimization: [{type: skipping}]}',
      { executed: 192 },
    ],
  ])('has %s', async (_, targets, products) => {
    expect((await runYaml(sparse(targets))).products).toMatchObject(products);
  });

  test('stores the metadata of its ranks', async () => {
    const ranks = '[{format: UOP, payload-word-bits: 5}, {format: CP, metadata-word-bits: 3}]';
    const yaml = sparse(`{name: RF, representation-format: {data-spaces: [{name: A, ranks: ${ranks}}]}}`);
    // A tile has one row, so the pointers are spare. Of its 6 words 3 are stored, each with a coordinate.
    expect((await runYaml(yaml)).keeps[1].tiles[0]).toMatchObject({ tensor: 'A', bits: 3 * (8 + 3) });
  });

  test('may be banded', async () => {
    const yaml = sparse(action('skipping')).replace('A: 0.5', 'A: {distribution: banded, band_width: 1}');
    expect((await runYaml(yaml)).products.executed).toBe((6 + 5 + 6) * 4);
  });
});

test.each([
  ['an attribute', gemm.replace('depth: 32', 'depth: 32, n_banks: 4'), 'n_banks', /'n_banks' has no equivalent/],
  [
    'a network',
    gemm.replace('        - name: DRAM', '        - {name: NoC, class: XY_NoC}\n$&'),
    'NoC',
    /neither storage/,
  ],
  ['a directive', gemm.replace('split: 1', 'split: 1, no_reuse: [A]'), 'no_reuse', /'no_reuse' has no equivalent/],
  ['a section', `${gemm}mapper: {algorithm: hybrid}`, 'mapper', /own programs/],
  ['a key given twice', gemm.replace('depth: 32', 'depth: 16, depth: 32'), 'depth', /given again/],
])('%s is noted on its line', (_, yaml, part, message) => {
  expect(importYaml(yaml).notes).toEqual([
    expect.objectContaining({ line: lineOf(yaml, part), message: expect.stringMatching(message) }),
  ]);
});

test.each([
  [gemm.replace('M=4', 'M=3'), 'M=3', /multiply to 6, but its size is 8/],
  [gemm.replace('M=4', 'X=4'), 'X=4', /no dimension 'X'/],
  [gemm.replace('split: 1', 'split: 2'), 'split', /fanout of 4 along X/],
  [gemm.replace('target: RF', 'target: Reg'), 'Reg', /no level 'Reg'/],
  [gemm.replace('depth: 32', 'depth: "1,024"'), '1,024', /without commas/],
  [gemm.replace('depth: 32', 'depth: Size'), 'Size', /'Size' is no attribute or variable/],
  [gemm + problem.replace('GEMM', 'Other'), 'shape:\n    name: Other', /twice/],
])('fault %# is refused on its line', (yaml, part, message) => {
  expect(() => importYaml(yaml)).toThrow(
    expect.objectContaining({ line: lineOf(yaml, part), message: expect.stringMatching(message) }),
  );
});
