import { URI } from 'langium';
import { describe, expect, test } from 'vitest';
import { compile, gemv, lower, mark, onRow, onStack, row, withExpectation } from './check.js';

const withoutSources = (value: unknown) =>
  JSON.parse(JSON.stringify(value, (key, part) => (key === 'source' ? undefined : part)));
const number = (value: number) => ({ kind: 'number', value });

async function workloadOf(body: string, loops = 'i', head = '', args = '') {
  const text = `workload W${head} { ${body} } ${row} mapping M: W${args} on Row { for ${loops} { run MAC } }`;
  return withoutSources((await lower(text)).mappings[0].workload);
}

async function tensorsOf(tensors: string, head = '', args = '') {
  const body = `index i < 2 tensor Z[2] tensor T[2] ${tensors} compute Z[i] += T[i]`;
  return (await workloadOf(body, 'i', head, args)).tensors.slice(2);
}

async function architectureOf(parts: string) {
  const architecture = `architecture C(Size = 2 KiB, Width = 4, B = 2 * Width) { ${parts} unit MAC }`;
  const design = await lower(`${gemv} ${architecture} mapping M: Gemv on C { for m, k { run MAC } }`);
  return withoutSources(design.mappings[0].architecture);
}

describe('workloads', () => {
  test.each([
    ['S * p + r - Pad', { p: 2, r: 1 }, -1],
    ['p - r', { p: 1, r: -1 }, 0],
    ['2 * (p + 1)', { p: 2 }, 2],
    ['-p + 3', { p: -1 }, 3],
    ['(4 * p + 2) / S + r - r', { p: 2 }, 1],
    ['r + p * ceil(1.1 * 50) + p', { p: 56, r: 1 }, 0],
    ['0', {}, 0],
  ])('subscript %s', async (subscript, coefficients, offset) => {
    const body = `index p < 4, r < 3 tensor Z[4, 3] tensor A[9] compute Z[p, r] += A[${subscript}]`;
    const { factors } = await workloadOf(body, 'p, r', '(S = 2, Pad = S - 1)');
    const terms = Object.entries(coefficients).map(([name, coefficient]) => ({
      index: 'pr'.indexOf(name),
      coefficient,
    }));
    expect(factors).toEqual([{ tensor: 1, subscripts: [{ terms, offset }] }]);
  });

  test('lists are flattened in row-major order, whichever way their elements are written', async () => {
    const [list, scalar] = await tensorsOf(
      'tensor A = [[1, -2.5, 1e-3], [N, /* none */ 0, -(N / 2)]] tensor S[] = 7',
      '(N = 4)',
    );
    expect(list).toEqual({ name: 'A', shape: [2, 3], data: { kind: 'list', values: [1, -2.5, 0.001, 4, 0, -2] } });
    expect(scalar).toEqual({ name: 'S', shape: [], data: { kind: 'list', values: [7] } });
  });

  test('generators get their defaults, and a copy keeps the stream of its original', async () => {
    const [a, b] = await tensorsOf('tensor A[4, 2]: uint4 = skewed(15%, per: 1) tensor B: bf16 = A');
    const generator = { name: 'skewed', args: { density: 0.15, spread: 1, per: 1, seed: 0 } };
    const data = { kind: 'generator', generator, stream: 'A' };
    expect(a).toEqual({ name: 'A', shape: [4, 2], wordBits: 4, data });
    expect(b).toEqual({ name: 'B', shape: [4, 2], wordBits: 16, data });
  });

  test('a file gives its shape, and its path is made absolute', async () => {
    const tensors = 'tensor A = load("../data/net.npz", key: "conv") tensor B[4, 6, 1] = load(File)';
    const [a, b] = await tensorsOf(tensors, '(File = "a.npy")', '("new\\batch.npy")');
    expect(a).toMatchObject({ shape: [4, 6], data: { path: URI.file('/data/net.npz').fsPath, key: 'conv' } });
    expect(b).toMatchObject({ shape: [4, 6, 1], data: { path: URI.file('/project/new/batch.npy').fsPath } });
  });

  test('dim reads a tensor that is declared later, and the output can be a scalar', async () => {
    const body =
      'index i < dim(A, 0), j < dim(A, 1) tensor Z[] tensor A = load("a.npy") compute Z[] += A[i, j] * A[i, j]';
    const { indices, output, factors } = await workloadOf(body, 'i, j');
    expect(indices).toEqual([
      { name: 'i', size: 4 },
      { name: 'j', size: 6 },
    ]);
    expect(output).toEqual({ tensor: 0, subscripts: [] });
    expect(factors).toHaveLength(2);
  });

  test('an argument changes the defaults that follow from it', async () => {
    const [a] = await tensorsOf('tensor A[P, Q, R]', '(P = 1, Q = 2 * P, R = Q + 1)', '(5)');
    expect(a.shape).toEqual([5, 10, 11]);
  });

  test('an untitled file has no folder for a relative path', async () => {
    const { diagnostics } = await compile(
      'import "a.lac" workload W { tensor A = load("a.npy") }',
      URI.parse('untitled:One'),
    );
    expect(diagnostics.filter(({ message }) => message.includes('Save this file'))).toHaveLength(2);
  });
});

describe('architectures', () => {
  test.each([
    ['size: 64 KiB', 'sizeBits', 524_288],
    ['size: 2 KB', 'sizeBits', 16_000],
    ['size: 2 * Size', 'sizeBits', 32_768],
    ['size: 64 KiB / B', 'sizeBits', 65_536],
    ['size: 64 KiB/Width', 'sizeBits', 131_072],
    ['size: 10 B / 3', 'sizeBits', 26],
    ['size: max(Size, 1 KiB)', 'sizeBits', 16_384],
    ['bandwidth: 32 B/cycle', 'bandwidth', 256],
    ['bandwidth: 32B / cycle', 'bandwidth', 256],
    ['bandwidth: Width * 1 B/cycle', 'bandwidth', 32],
    ['read_bandwidth: 25.6 GB/s', 'readBandwidth', 1024],
    ['write_bandwidth: 3 bit/cycle', 'writeBandwidth', 3],
    ['energy: 0.1 pJ/bit', 'writePjPerBit', 0.1],
    ['energy: 2 pJ/B', 'readPjPerBit', 0.25],
    ['energy: 1 nJ / (125 B)', 'readPjPerBit', 1],
    ['energy: 1 pJ/bit, read_energy: 0 fJ/bit', 'readPjPerBit', 0],
    ['energy: 1 pJ/bit, read_energy: 0 fJ/bit', 'writePjPerBit', 1],
  ])('memory(%s)', async (args, field, value) => {
    const { memories } = await architectureOf(`memory M(${args}) clock 200 MHz`);
    expect(memories[0][field]).toBe(value);
  });

  test('parts know the axes around them', async () => {
    expect(await architectureOf('array row[2], col[3] { memory R() array lane[B] { unit U(400 fJ) } }')).toEqual({
      name: 'C',
      axes: [
        { name: 'row', size: 2, joinsPrevious: false },
        { name: 'col', size: 3, joinsPrevious: true },
        { name: 'lane', size: 8, joinsPrevious: false },
      ],
      memories: [{ name: 'R', axes: [0, 1], readPjPerBit: 0, writePjPerBit: 0 }],
      units: [
        { name: 'U', axes: [0, 1, 2], energyPj: 0.4 },
        { name: 'MAC', axes: [], energyPj: 0 },
      ],
    });
  });
});

describe('mappings', () => {
  test('a nest becomes blocks', async () => {
    const design = await lower(
      onStack(`keep A as csr(index_bits: 4) in DRAM
        for m by M / 2 { parallel m, k by dim(A, 1) / 2 over pe slack 1 {
          takes -1 + nnz(A) * extent(k) gate zero X, Y keep A in Local
          parallel k over lane balance steal(latency: 2 cycles) { skip zero A run MAC } } }`),
    );
    const leaf = (value: object) => ({ kind: 'leaf', leaf: value });
    const product = {
      kind: 'binary',
      operator: '*',
      left: leaf({ kind: 'nnz', tensor: 0 }),
      right: leaf({ kind: 'extent', index: 1 }),
    };
    const lanes = {
      kind: 'parallel',
      cuts: [{ index: 1, step: 1 }],
      axes: [1],
      policy: { name: 'steal', args: { latency: 2 } },
      body: { statements: [{ kind: 'skip', tensors: [0] }], end: { kind: 'run', unit: 0 } },
    };
    const statements = [
      { kind: 'takes', time: { kind: 'binary', operator: '+', left: number(-1), right: product } },
      { kind: 'gate', tensors: [1, 2] },
      { kind: 'keep', memory: 2, tiles: [{ tensor: 0, format: { name: 'dense', args: {} } }] },
    ];
    const pes = {
      kind: 'parallel',
      cuts: [
        { index: 0, step: 1 },
        { index: 1, step: 3 },
      ],
      axes: [0],
      policy: { name: 'blocks', args: {} },
      slack: 1,
      body: { statements, end: lanes },
    };
    expect(withoutSources(design.mappings[0].body)).toEqual({
      statements: [
        { kind: 'keep', memory: 0, tiles: [{ tensor: 0, format: { name: 'csr', args: { index_bits: 4 } } }] },
      ],
      end: { kind: 'for', cuts: [{ index: 0, step: 2 }], body: { statements: [], end: pes } },
    });
    expect(structuredClone(design)).toEqual(design);
  });

  test('a loop points at its header', async () => {
    const text = onRow('for m, k { run MAC }');
    expect(mark(text, (await lower(text)).mappings[0].body.end.source)).toContain('«for m, k {» run');
  });

  test('an index of size 1 needs no loop, and a larger step undoes nothing', async () => {
    const design = await lower(`${gemv} ${row} mapping X: Gemv(K: 1) on Row { for m { for m by 4 { run MAC } } }`);
    expect(design.mappings).toHaveLength(1);
  });

  test('keywords and units are ordinary names', async () => {
    const design = await lower(`
      workload on(by = 2, B = 1) {
        index for < by, s < 3, index < B
        tensor zero[2, 3]: int8  tensor in[1]: int8  tensor as[2]: int8
        compute as[for] += zero[for, s] * in[index]
      }
      architecture unit { memory memory array over[2] { unit run } }
      mapping within: on on unit {
        keep zero, in, as as dense in memory
        parallel for by by over over { for for, s by B { takes 2 skip zero zero run run } }
      }
      expect "reads" within.memories.memory.tensors.in.reads == 1 within 5%`);
    expect([design.mappings.length, design.expectations.length]).toEqual([1, 1]);
  });

  test('a unit must be on the line of its number', async () => {
    const { diagnostics } = await compile('architecture C { clock 1\nGHz }');
    expect(diagnostics).toMatchObject([{ code: 'syntax', source: { line: 2 } }]);
  });
});

describe('expectations', () => {
  test.each([
    ['Main.products.skipped == 3 within 15%', ['products', 'skipped'], '==', 3, 0.15],
    ['Main.cycles != 24 cycles', ['cycles'], '!=', 24, undefined],
    ['Main.utilization >= 70%', ['utilization'], '>=', 0.7, undefined],
    ['Main.energy_pj < 500', ['energy_pj'], '<', 500, undefined],
    ['Main.energy_pj < 2 nJ', ['energy_pj'], '<', 2000, undefined],
    ['Main.memories.Local.peak_bits <= 4 B', ['memories', 'Local', 'peak_bits'], '<=', 32, undefined],
  ])('%s', async (claim, path, comparison, expected, tolerance) => {
    const actual = { kind: 'leaf', leaf: { mapping: 'Main', path } };
    expect(withoutSources((await lower(withExpectation(claim))).expectations)).toEqual([
      { label: 'label', actual, comparison, expected: number(expected), tolerance },
    ]);
  });
});
