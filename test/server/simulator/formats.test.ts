import { describe, expect, it } from 'vitest';
import { simulate } from '../../../server/simulator/index.js';
import { Inspector } from '../../../server/simulator/inspect/inspector.js';
import { interpret } from '../../../server/simulator/reference/index.js';
import { cost, matrixVector, prepare } from './cost.js';

/** A workload that reads every element of one tensor of bytes, W, once. */
function program(shape: number[], data: string, format: string, tensors = '', body = '') {
  const indices = shape.map((_, rank) => `i${rank}`);
  return `mapping Main: Layer on Chip { keep W as ${format} in DRAM ${body || `for ${indices} { run MAC }`} }
    workload Layer { index ${shape.map((size, rank) => `i${rank} < ${size}`)}
      tensor W[${shape}]: int8 ${data && `= ${data}`} tensor Y[] ${tensors}
      compute Y[] += W[${indices}] }
    architecture Chip { memory DRAM memory Buffer unit MAC }`;
}

/** The bits of the whole tensor, by the engine and by the reference interpreter. */
async function bitsOf(shape: number[], data: string, format: string, tensors = '') {
  const { mapping, tensors: made } = await prepare(program(shape, data, format, tensors));
  const counts = simulate(mapping, made);
  expect(counts).toEqual(interpret(mapping, made));
  return counts.memories[0].peakBits;
}

// Seven non-zeros. Row 2 is empty.
const rows = [
  [1, 1, 0, 0, 0, 0, 0, 1],
  [0, 1, 0, 0, 0, 0, 0, 0],
  [0, 0, 0, 0, 0, 0, 0, 0],
  [0, 0, 0, 0, 0, 1, 1, 1],
];
const matrix = JSON.stringify(rows);

describe('the size of a 4 x 8 matrix with 7 non-zeros', () => {
  it.each([
    ['dense(word: 16 bit)', 32 * 16],
    ['bitmask(word: 4 bit)', 32 + 7 * 4],
    ['bitmask(word: 3.5 bit)', 32 + 25],
    ['bitmask(header: 2 B)', 32 + 56 + 16],
    ['bitmask(align: 8 B)', 128],
    ['bitmask(table: 100 bit)', 32 + 56 + 100],
    // Five blocks have a non-zero. There are 4 columns of them, and at most 7 blocks to point to.
    ['bcsr(2)', 5 * (2 * 8 + 2) + 5 * 3],
    ['bcsr([2, 4], index_bits: 8, pointer_bits: 16)', 3 * (8 * 8 + 8) + 3 * 16],
    // The last block of a row is padded from 2 to 3 elements.
    ['bcsr(3, 1, 1)', 5 * (3 * 8 + 1) + 5],
    ['nm(3, 4)', 8 * 3 * (8 + 2)],
    ['nm(2, 4, along: 0, index_bits: 4)', 8 * 2 * (8 + 4)],
    ['codebook(entries: 16, block: 4)', 8 * 4 + 16 * 4 * 8],
    ['codebook(5, [2, 2], code_bits: 5, word: 16 bit)', 8 * 5 + 5 * 4 * 16],
    // There are 4 ways to keep 3 of 4.
    ['codebook(2, 8, n: 3, m: 4)', 4 * (1 + 2 * 2) + 2 * 8 * 8],
    ['levels(bitmask, bitmask)', 4 + 3 * 8 + 56],
    ['levels(coordinates, dense)', 3 * (2 + 8 * 8)],
    // By columns: 9 pointers of 3 bits, and a row of 2 bits for each non-zero.
    ['levels(offsets(along: 1), coordinates)', 9 * 3 + 7 * (8 + 2)],
    ['levels(dense(block: [3, 3], bits: 32), bitmask)', 6 * (32 + 9) + 56],
    // Rows need 3, 1, 0 and 3 entries and an end: each fits one group of 4.
    ['levels(dense, runs(bits: 3, extra: 1, slots: 4))', 4 * 4 * (8 + 3)],
    ['levels(dense, coordinates(slots: 1))', 8 * (8 + 3)],
    // Of 16 pairs, 0, 3, 4, 14 and 15 have a non-zero. The gap of 9 needs two fillers.
    ['levels(runs(block: 2, bits: 2))', 7 * (16 + 2)],
    // Down the columns, the non-zeros are at 0, 4, 5, 23, 27, 28 and 31. The gap of 17 needs four fillers.
    ['levels(runs(along: [1, 0], bits: 2))', 11 * (8 + 2)],
    ['bits(per_nonzero: 6)', 7 * 14],
    ['bits(data: 3.5, meta: 1 / 3)', 123],
    ['bits(meta: 1 / 32, word: 4 bit)', 7 * 4 + 1],
    ['bits(meta: W)', 7 * 9],
    ['bits(data: W, per_nonzero: 0.5)', 11],
  ])('is right as %s', async (format, bits) => expect(await bitsOf([4, 8], matrix, format)).toBe(bits));
});

describe('a preset', () => {
  it.each([
    ['dense', 'levels(dense)'],
    ['bitmask', 'levels(bitmask)'],
    ['bitmask', 'bits(meta: 1)'],
    ['rle(2)', 'levels(runs(bits: 2))'],
    ['csr', 'levels(offsets, coordinates)'],
    ['csr', 'bcsr(1)'],
    ['coo(index_bits: 5)', 'levels(coordinates(bits: 15))'],
    ['bcsr([2, 1, 3])', 'levels(offsets(along: 0, block: 2), coordinates(along: [1, 2], block: [1, 3]))'],
    ['nm(2, 4)', 'levels(dense(block: 4), coordinates(slots: 2))'],
    ['codebook(6, 4)', 'levels(dense(block: 4, bits: 3), word: 0, table: 6 * 4 * 8)'],
    ['codebook(8, 8, n: 2, m: 4)', 'bits(data: (3 + 2 * 3) / 8, table: 8 * 8 * 8)'],
  ])('%s is %s', async (preset, definition) => {
    for (const data of ['nm(2, 4)', 'nm(1, 8)']) {
      expect(await bitsOf([5, 3, 8], data, preset)).toBe(await bitsOf([5, 3, 8], data, definition));
    }
  });
});

describe('traffic', () => {
  const chip = 'memory DRAM memory Buffer unit MAC';
  const trafficOf = async (mapping: string, architecture = chip) => {
    const { memories } = await cost(matrixVector(rows, architecture, mapping));
    return { dram: memories.DRAM.tensors.A, buffer: memories.Buffer.tensors.A, peak: memories.Buffer.peak_bits };
  };
  const byRows = (outer: string, inner: string, test = '') =>
    trafficOf(`keep A as ${outer} in DRAM for m { keep A as ${inner} in Buffer for k { ${test} run MAC } }`);

  it('has the word width of each memory', async () => {
    const { dram, buffer } = await byRows('dense(word: 4 bit)', 'dense(word: 16 bit)');
    expect([dram.read_bits, buffer.write_bits, buffer.read_bits]).toEqual([32 * 4, 32 * 16, 32 * 16]);
  });

  it('rounds each transfer up once, also that of one element to run', async () => {
    const { dram, buffer } = await byRows('bits(meta: 0, word: 3.5)', 'dense(word: 3.5)');
    expect(dram.read_bits).toBe(11 + 4 + 0 + 11);
    expect([buffer.write_bits, buffer.read_bits]).toEqual([4 * 28, 32 * 4]);
  });

  it('pads a part of a block to a whole one, and counts the zeros as metadata', async () => {
    const { dram } = await byRows('bcsr([2, 4], 1, 1)', 'dense');
    expect([dram.reads, dram.read_bits]).toEqual([7, (2 + 1 + 0 + 1) * (64 + 1) + 4 * 2]);
  });

  it('reads the entry of the innermost level at run', async () => {
    expect((await byRows('dense', 'nm(3, 4)', 'skip zero A')).buffer.read_bits).toBe(7 * (8 + 2));
    expect((await byRows('dense', 'levels(coordinates(block: 4), bitmask)')).buffer.read_bits).toBe(32 + 7 * 8);
  });

  it('moves a table once for each instance, and holds it beside the tile', async () => {
    const { dram, buffer, peak } = await trafficOf(
      `keep A as codebook(4, 4) in DRAM
      parallel m over pe { keep A as codebook(4, 4) in Buffer for k { run MAC } }`,
      'memory DRAM array pe[2] { memory Buffer unit MAC }',
    );
    const table = 4 * 4 * 8;
    expect([dram.read_bits, peak]).toEqual([8 * 2 + table, 2 * 2 + table]);
    expect([buffer.write_bits, buffer.read_bits]).toEqual([8 * 2 + 2 * table, 32 * 2 + 2 * table]);
  });

  it('reads the metadata of a tensor of bits to test, and the data too to compute', async () => {
    const bits = 'tensor Data[4] = [3, 5, 7, 2.5] tensor Meta[4] = [0.5, 1, 2, 0.5]';
    const read = async (body: string) =>
      (await cost(program([4], '[1, 0, 0, 1]', 'bits(Data, Meta)', bits, body))).memories.DRAM.tensors.W.read_bits;
    expect(await read('for i0 { run MAC }')).toBe(4 + 6 + 9 + 3);
    expect(await read('for i0 { skip zero W run MAC }')).toBe(4 + 1 + 2 + 3);
  });
});

it('the tensor view lists the plain formats, and then the others that the mapping uses', async () => {
  const body = 'for i0 { keep W as codebook(16, 4) in Buffer for i1 { run MAC } }';
  const { mapping, tensors } = await prepare(program([4, 8], matrix, 'bitmask(word: 4 bit)', '', body));
  const query = { kind: 'pattern', tensor: 'W', rowRanks: 1, height: 1, width: 1 } as const;
  const { sizes } = new Inspector(mapping, tensors, simulate(mapping, tensors)).answer(query).tile;
  expect(sizes.map(({ format }) => format).slice(0, 5)).toEqual(['dense', 'bitmask', 'rle(bits: 4)', 'csr', 'coo']);
  expect(sizes[1].bits).toBe(32 + 7 * 8);
  expect(sizes.slice(5)).toEqual([
    { format: 'bitmask(word: 4 bit)', bits: 32 + 7 * 4, metadataBits: 32 },
    { format: 'codebook(16, 4)', bits: 32 + 512, metadataBits: 32 + 512 },
  ]);
});

describe('a large tensor', () => {
  const tiled = (format: string) =>
    `for i0 by 64, i1 by 64 { keep W as ${format} in Buffer for i0, i1 { skip zero W run MAC } }`;
  const elements = 4096 * 11008;

  it.each([
    ['nm(2, 4)', 'nm(2, 4)', 5 * elements],
    ['nm(2, 4)', 'bitmask(word: 3.5)', 2.75 * elements],
    ['nm(4, 16, along: 0)', 'codebook(512, 16, along: 0, n: 4, m: 16)', 1.25 * elements + 512 * 16 * 8],
    ['nm(1, 4)', 'levels(bitmask(block: 4), coordinates)', ((1 + 10) / 4) * elements],
    ['', 'levels(bitmask(block: [4, 4]))', (8 + 1 / 16) * elements],
  ])('made by "%s" is sized as %s without being made', async (data, format, bits) => {
    const { mapping, tensors } = await prepare(program([4096, 11008], data, format, '', tiled(format)));
    const { memories, keeps } = simulate(mapping, tensors);
    expect(memories[0].peakBits).toBe(bits);
    expect(keeps[1].fills).toBe(tensors[0].mask.nonZeros);
    expect(tensors[0].bytes).toBe(0);
  });

  it('is refused if its size needs a look at too many non-zeros', async () => {
    const { mapping, tensors } = await prepare(program([100_001, 100_001], '', 'levels(dense(4), runs(bits: 1))'));
    expect(() => simulate(mapping, tensors)).toThrow(/^Sizing W in this format means visiting more than 2\^31/);
  });

  it('that is nearly empty is sized from its non-zeros', async () => {
    const { mapping, tensors } = await prepare(
      program([100_000, 100_000], 'uniform(1e-8)', 'levels(coordinates(block: [2, 2]), bitmask)'),
    );
    // No two of its hundred or so non-zeros share a block. A place among 2.5e9 blocks takes 32 bits.
    expect(simulate(mapping, tensors).memories[0].peakBits).toBe(tensors[0].mask.nonZeros * (32 + 4 + 8));
  });
});

describe('data that a format cannot hold', () => {
  const advice = "Prune it first, or check that 'along' is the rank that is pruned.";

  it.each([
    [matrix, 'nm(2, 4)', `W has a block with 3 non-zeros, but nm has room for 2. ${advice}`],
    [matrix, 'nm(1, 2, along: 0)', `W has a block with 2 non-zeros, but nm has room for 1. ${advice}`],
    ['nm(2, 4)', 'nm(3, 8)', `W has a block with 4 non-zeros, but nm has room for 3. ${advice}`],
    ['', 'codebook(4, 8, n: 2, m: 4)', `W has a block with 4 non-zeros, but codebook has room for 2. ${advice}`],
    [matrix.replace('1', '-1'), 'bits(meta: W)', 'W gives the bits of each element, from 0 to 2^40, but holds -1.'],
  ])('is an error on the keep: %#', async (data, format, message) => {
    const error = await bitsOf([4, 8], data, format).catch((thrown) => thrown);
    expect(error.diagnostic).toMatchObject({ code: 'format', message, source: { line: 1, column: 31 } });
  });
});
