import { describe, expect, it } from 'vitest';
import { cost, matrixVector, rowsOf } from './cost.js';

const flat = 'memory DRAM memory Buffer unit MAC';
const row = 'memory DRAM array pe[2] { memory Local unit MAC }';
const plain = 'for m, k { run MAC }';

describe('formats, worked by hand', () => {
  // 16 elements, 3 non-zeros. Row-major, the zeros before them number 0, 4 and 8; the one after is not coded.
  const rows = [
    [5, 0, 0, 0, 0, 7, 0, 0],
    [0, 0, 0, 0, 0, 0, 9, 0],
  ];

  it.each([
    ['dense', 16, 0],
    ['bitmask', 3, 16],
    ['rle(bits: 4)', 3, 3 * 4],
    // Runs of 4 and 8 need 1 and 2 fillers, each a count and a zero word.
    ['rle(bits: 2)', 3, 3 * 2 + 3 * (2 + 8)],
    // 8 columns take 3 bits, and pointers from 0 to 3 take 2.
    ['csr', 3, 3 * 3 + 3 * 2],
    ['csr(index_bits: 16, pointer_bits: 32)', 3, 3 * 16 + 3 * 32],
    ['coo', 3, 3 * (1 + 3)],
    ['coo(index_bits: 8)', 3, 3 * 2 * 8],
  ])('sizes and moves a tile as %s', async (format, words, metadata) => {
    const result = await cost(matrixVector(rows, flat, `keep A in DRAM keep A as ${format} in Buffer ${plain}`));
    const { DRAM, Buffer } = result.memories;
    expect(Buffer.peak_bits).toBe(8 * words + metadata);
    expect(Buffer.tensors.A).toMatchObject({ fills: words, metadata_write_bits: metadata });
    expect(DRAM.tensors.A).toMatchObject({ reads: 16, metadata_read_bits: 0 });
  });

  it('reads a tested tensor for skipped products too: its words, or only its metadata', async () => {
    const mapping = 'keep A as bitmask, X in DRAM for m, k { skip zero A, X run MAC }';
    const { tensors } = (await cost(matrixVector(rows, flat, mapping, [0, 1, 1, 1, 1, 1, 1, 1]))).memories.DRAM;
    expect(tensors.A).toMatchObject({ reads: 2, metadata_read_bits: 16 });
    expect(tensors.X.reads).toBe(16);
  });

  it('does not read for a test that an earlier one cuts off', async () => {
    const mapping = 'keep A, X in DRAM for m, k { skip zero A skip zero X run MAC }';
    expect((await cost(matrixVector(rows, flat, mapping))).memories.DRAM.tensors.X.reads).toBe(3);
  });

  it('moves nothing for a skipped keep, and the whole tile for one that is reached', async () => {
    const mapping = 'keep A in DRAM for m, k by 4 { skip zero A keep A in Buffer for k { skip zero A run MAC } }';
    expect((await cost(matrixVector(rows, flat, mapping))).memories.Buffer.tensors.A.fills).toBe(3 * 4);
  });
});

describe('sharing, worked by hand', () => {
  const rows = rowsOf([3, 2], 4);
  const reads = async (test: string) => {
    const mapping = `keep X in DRAM parallel m over pe { for k { ${test} run MAC } }`;
    return (await cost(matrixVector(rows, row, mapping))).memories.DRAM.tensors.X.reads;
  };

  it('shares a read among PEs in step, so long as any of them wants it', async () => {
    expect(await reads('')).toBe(4);
    expect(await reads('gate zero A')).toBe(3);
  });

  it('shares nothing once a skip lets the PEs drift', async () => {
    expect(await reads('skip zero A')).toBe(5);
  });

  it('adds the sums of a wave on the way', async () => {
    // Rows of 3 and 2 products make 2 and 1 waves; only the second wave of the first row finds a sum to read.
    const mapping = 'keep Y in DRAM for m { parallel k over pe balance pack { skip zero A run MAC } }';
    const { Y } = (await cost(matrixVector(rows, row, mapping))).memories.DRAM.tensors;
    expect(Y).toMatchObject({ updates: 3, reads: 1 });
  });

  it.each([
    // In step: each of 2 steps and 2 rows makes one update, and in the second step one PE gets the sum so far.
    ['', { updates: 4, reads: 2 }, { drains: 8, fills: 2 }],
    // Out of step: all 8 drains are updates, and the parent adds.
    ['skip zero A', { updates: 8, reads: 6 }, { drains: 8, fills: 0 }],
  ])('reduces across PEs with "%s"', async (test, parent, child) => {
    const mapping = `keep Y in DRAM
      for k by 2 { parallel k over pe { for m { keep Y in Local ${test} run MAC } } }`;
    const { DRAM, Local } = (await cost(matrixVector(rows, row, mapping))).memories;
    expect(DRAM.tensors.Y).toMatchObject(parent);
    expect(Local.tensors.Y).toMatchObject(child);
  });
});

describe('capacity, bandwidth and energy, worked by hand', () => {
  it('names the tiles that overfill a memory', async () => {
    const architecture = 'memory DRAM memory Local(size: 32 B) unit MAC';
    const mapping = `keep A, Y in DRAM\nkeep A, Y in Local\n${plain}`;
    const { errors } = await cost(matrixVector(rowsOf([16, 16, 16, 16]), architecture, mapping));
    expect(errors).toMatchObject([
      { code: 'capacity', message: 'Local holds 32 B, but A (64 B) and Y (4 B) need 68 B', source: { line: 3 } },
    ]);
  });

  it('adds up what is held at one time, not the largest tiles', async () => {
    // The halves of A hold 2 and 0 non-zeros, those of X 0 and 2: at most 2 words and two masks of 2 bits.
    const mapping = 'keep A, X in DRAM for k by 2 { keep A as bitmask, X as bitmask in Buffer for k { run MAC } }';
    const result = await cost(matrixVector([[1, 1, 0, 0]], flat, mapping, [0, 0, 1, 1]));
    expect(result.memories.Buffer.peak_bits).toBe(2 * 8 + 4);
    expect(result.keeps[1].tiles.map(({ bits }) => bits)).toEqual([18, 18]);
  });

  it('is bound by the busiest instance', async () => {
    // The first PE writes 4 words and 4 mask bits, and reads the same: 72 bits at 5 a cycle.
    const architecture = 'memory DRAM array pe[2] { memory Local(bandwidth: 5 bit/cycle) unit MAC }';
    const mapping = 'keep A in DRAM parallel m over pe {\nkeep A as bitmask in Local for k { skip zero A run MAC } }';
    const result = await cost(matrixVector(rowsOf([4, 1]), architecture, mapping));
    expect(result).toMatchObject({ schedule_cycles: 4, cycles: 15, bottleneck: { cause: 'memory', at: 'Local' } });
    expect(result.blame[0]).toMatchObject({ class: 'memory', slots: 2 * 11, source: { line: 3 } });
  });

  it('prices reads, writes and products apart', async () => {
    const architecture = `clock 2 GHz
      memory DRAM(read_energy: 1 pJ/bit, write_energy: 10 pJ/bit, write_bandwidth: 0.5 GB/s) unit MAC(energy: 0.5 pJ)`;
    const mapping = 'keep A, Y in DRAM for m, k { gate zero A run MAC }';
    const result = await cost(matrixVector(rowsOf([3, 2], 4), architecture, mapping));
    // 8 reads of A; 5 updates of Y, 3 of them with a read. 40 bits are written at 2 a cycle.
    expect(result.energy_pj).toBe((8 + 3) * 8 + 5 * 8 * 10 + 5 * 0.5);
    expect(result).toMatchObject({ cycles: 20, seconds: 1e-8 });
  });
});

describe('sums under a zero test that not all of their indices reach', () => {
  const program = (size: number, nest: string) => `mapping Main: Layer on Chip { keep W, I, O in DRAM ${nest} }
    workload Layer { index k < 5, c < 6, p < ${size}
      tensor W[5, 6]: int8 = uniform(25%)  tensor I[6, ${size}]: int8  tensor O[5, ${size}]: int8
      compute O[k, p] += W[k, c] * I[c, p] }
    architecture Chip { memory DRAM memory Buffer memory Local unit MAC }`;

  it.each([
    'for c by 2, p, k { keep O in Local for c { skip zero W run MAC } }',
    'for p by 5 { keep O in Buffer for c by 4, k by 2, p { keep O in Local for c, k { skip zero W run MAC } } }',
    'for c by 3 { for k { skip zero W keep O in Buffer for p, c { gate zero W keep O in Local run MAC } } }',
    'for p by 2, c, k { skip zero W keep O in Local for p { run MAC } }',
    'for k by 2, c by 2 { skip zero W for p by 2 { keep O in Buffer for c, k, p { skip zero W run MAC } } }',
  ])('move as in the reference: %s', async (nest) => {
    const { products, memories } = await cost(program(27, nest));
    expect(products.skipped).toBeGreaterThan(0);
    expect(memories.DRAM.tensors.O.updates).toBeGreaterThan(0);
  });
});
