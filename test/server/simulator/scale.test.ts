import { describe, expect, it } from 'vitest';
import { simulate, summarize, type Progress } from '../../../server/simulator/index.js';
import { positionsOf } from '../../../server/simulator/tensors/mask.js';
import { cost, prepare } from './cost.js';

const gemm = (size: string, a: string, b: string, architecture: string, mapping: string) => `
  mapping Main: Layer on Chip { ${mapping} }
  workload Layer(N = ${size}) { index m < N, k < N, n < N
    tensor A[N, N]: int8 ${a} tensor B[N, N]: int8 ${b} tensor Z[N, N]: int8
    compute Z[m, n] += A[m, k] * B[k, n] }
  architecture Chip { ${architecture} }`;

async function run(text: string) {
  const { mapping, tensors } = await prepare(text);
  return { tensors, result: summarize(mapping, simulate(mapping, tensors)) };
}

describe('far beyond what can be visited', () => {
  it('counts a dense product of 10^14 with its traffic', async () => {
    const mapping = `keep A, B, Z in DRAM for m by 100, n by 100, k by 100 { keep A, B, Z in Buffer
      parallel m over pe { for n, k { run MAC } } }`;
    const { result } = await run(
      gemm('40000', '', '', 'memory DRAM memory Buffer array pe[100] { unit MAC }', mapping),
    );
    expect(result.cycles).toBe(40_000 ** 3 / 100);
    expect(result.memories.DRAM.tensors.A.reads).toBe(40_000 ** 2 * 400);
    expect(result.memories.Buffer.tensors.B.reads).toBe(40_000 ** 3 / 100);
    expect(result.memories.Buffer.tensors.Z).toMatchObject({ drains: 40_000 ** 2, reads: 40_000 ** 3 - 40_000 ** 2 });
  });

  it('counts N:M weights without making them', async () => {
    const mapping = `keep A as bitmask, B, Z in DRAM for n, m by 64 { keep A as bitmask, Z in Buffer
      parallel m over pe { for k by 64 { parallel k over lane balance pack { skip zero A run MAC } } } }`;
    const architecture = 'memory DRAM memory Buffer array pe[64] { array lane[16] { unit MAC } }';
    const { result, tensors } = await run(gemm('16384', '= nm(3, 8)', '', architecture, mapping));
    // 64 weights hold 24 non-zeros, which take two waves.
    expect(result.cycles).toBe((16_384 ** 3 / 64 / 64) * 2);
    expect(result.products.effectual).toBe((16_384 ** 3 * 3) / 8);
    expect(result.memories.DRAM.tensors.A).toMatchObject({
      reads: (16_384 ** 3 * 3) / 8,
      metadata_read_bits: 16_384 ** 3,
    });
    expect(tensors[0].bytes).toBe(0);
  });

  it('sizes N:M weights in levels with slots without making them', async () => {
    const format = 'levels(dense(block: 16), coordinates(slots: 4))';
    const mapping = `keep A as ${format}, B, Z in DRAM
      for k by 16 { keep A as ${format} in Buffer for m, n, k { run MAC } }`;
    const text = (size: string) => gemm(size, '= nm(3, 8)', '', 'memory DRAM memory Buffer unit MAC', mapping);
    // 16 weights hold 6 non-zeros, which take 8 slots of 8 + 4 bits.
    expect((await cost(text('32'))).memories.DRAM.tensors.A.read_bits).toBe((32 ** 2 / 16) * 96);
    const { result, tensors } = await run(text('4096'));
    expect(result.memories.DRAM.tensors.A.read_bits).toBe((4096 ** 2 / 16) * 96);
    expect(tensors[0].bytes).toBe(0);
  });

  it('counts the shared reads of each instance once for all tiles that pass a test', async () => {
    const mapping = `keep B in DRAM parallel m by 512 over pe { for k by 512 { skip zero A keep B in Buffer
      for m by 32, n by 32, k { parallel m, n over row, col { run MAC } } } }`;
    const architecture = `memory DRAM
      array pe[4] { memory Buffer(bandwidth: 64 B/cycle) array row[32], col[32] { unit MAC } }`;
    const { result, tensors } = await run(gemm('4096', '= blocks([512, 512], 50%)', '', architecture, mapping));
    // Each element of a block that is left meets a row of B, which 32 rows of PEs share.
    expect(result.memories.Buffer.tensors.B.reads).toBe((tensors[0].mask.nonZeros * 4096) / 32);
  });

  it.each([
    ['row by row', 'parallel m over pe balance cyclic { for k { skip zero A for n { skip zero B run MAC } } }'],
    ['by outer products', 'parallel k over pe balance cyclic { for m { skip zero A for n { skip zero B run MAC } } }'],
  ])('squares a sparse matrix %s', async (_, nest) => {
    const size = 50_000;
    const text = gemm(
      `${size}`,
      '= uniform(density: 4e-5)',
      '= A',
      'memory DRAM array pe[8] { unit MAC }',
      `keep Z in DRAM ${nest}`,
    );
    const { result, tensors } = await run(text);
    const rows = Array.from({ length: size }, (): number[] => []);
    for (const position of positionsOf(tensors[0].mask)) rows[Math.floor(position / size)].push(position % size);
    const loads = Array<number>(8).fill(0);
    rows.forEach((row, m) =>
      row.forEach((k) => (loads[(nest.startsWith('parallel m') ? m : k) % 8] += rows[k].length)),
    );
    const products = loads.reduce((a, b) => a + b);
    const outputs = rows.reduce((total, row) => total + new Set(row.flatMap((k) => rows[k])).size, 0);
    expect(result.cycles).toBe(Math.max(...loads));
    expect(result.memories.DRAM.tensors.Z).toMatchObject({ updates: products, reads: products - outputs });
  });

  it('agrees with plain loops on a layer that fills several batches', async () => {
    const mapping = `for m, n by 100 { parallel n, k by 128 over pe {
      parallel k over lane balance pack { skip zero A, B run MAC } } }`;
    const architecture = 'array pe[7] { array lane[8] { unit MAC } }';
    const { result, tensors } = await run(
      gemm('330', '= skewed(density: 0.4)', '= uniform(density: 0.5)', architecture, mapping),
    );
    let cycles = 0;
    for (let m = 0; m < 330; m++) {
      for (let first = 0; first < 330; first += 100) {
        const items = 3 * Math.min(100, 330 - first);
        const loads = Array<number>(7).fill(0);
        for (let item = 0; item < items; item++) {
          let hits = 0;
          for (
            let k = 128 * (item % 3), n = first + Math.floor(item / 3);
            k < Math.min(330, 128 * (item % 3) + 128);
            k++
          ) {
            hits += tensors[0].valueAt(m * 330 + k) * tensors[1].valueAt(k * 330 + n);
          }
          loads[Math.floor(item / Math.ceil(items / 7))] += Math.ceil(hits / 8);
        }
        cycles += Math.max(...loads);
      }
    }
    expect(result.cycles).toBe(cycles);
  });
});

describe('limits', () => {
  const plain = 'for m, n, k { run MAC }';

  it.each([
    [gemm('200000', '', '', 'array pe[2] { unit MAC }', plain), 'about 1.6e+16 slots, and counts are exact only up to'],
    [gemm('100000', '= uniform(density: 0.5)', '', 'unit MAC', plain), '100,000 x 100,000 = 10,000,000,000 elements'],
    [gemm('1000', '', '', 'array pe[4] { unit MAC }', 'parallel m, n, k over pe { run MAC }'), '1,000,000,000 items'],
    [
      gemm('4', '', '', 'array row[8192], col[8192] { unit MAC }', 'parallel m, n, k over row, col { run MAC }'),
      'uses 8,192 x 8,192 units',
    ],
  ])('refuses what is past them, with the size (%#)', async (text, message) => {
    await expect(run(text)).rejects.toMatchObject({
      diagnostic: { code: 'limit', message: expect.stringContaining(message) },
    });
  });

  it('reports progress that rises, and stops when the checkpoint throws', async () => {
    const mapping = 'for m { parallel n over pe { for k { skip zero A, B run MAC } } }';
    const data = '= uniform(density: 0.5)';
    const prepared = await prepare(gemm('2000', data, data, 'array pe[4] { unit MAC }', mapping));
    const seen: Progress[] = [];
    const checkpoint = (progress: () => Progress) => {
      seen.push(progress());
      if (progress().source.column > 20 && progress().fraction > 0.5) throw new Error('enough');
    };
    expect(() => simulate(prepared.mapping, prepared.tensors, { checkpoint })).toThrow('enough');
    const fractions = seen.filter(({ stretch }) => stretch === seen.at(-1)!.stretch).map(({ fraction }) => fraction);
    expect(fractions.length).toBeGreaterThan(10);
    expect(fractions.filter((fraction, at) => fraction < fractions[at - 1] - 1 / 2000)).toEqual([]);
    expect(fractions.at(-1)).toBeLessThan(0.6);
  });
});
