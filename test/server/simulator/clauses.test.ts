import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Inspector, simulate, summarize } from '../../../server/simulator/index.js';
import { slotClasses } from '../../../language/model/result.js';
import { describeShared, sharedPath } from '../../support/shared-data.js';
import { cost, matrixVector, prepare, rowsOf } from './cost.js';

const skipping = 'for k { skip zero A run MAC }';
const row = (pes: number) => `array pe[${pes}] { unit MAC(energy: 1 pJ) unit Adder(energy: 0.5 pJ) }`;

describe('timed transfers, worked by hand', () => {
  const stack = (bits: number) => `memory DRAM(bandwidth: ${bits} bit/cycle) memory Buffer(size: 8 B) unit MAC`;
  const buffered = (tiles: string, buffers: number, test = '') =>
    `keep A, Y in DRAM for m { ${test} keep ${tiles} in Buffer buffered ${buffers} for k { run MAC } }`;

  it.each([
    // Three rows of 4 bytes, of 4 cycles each. At 16 bits a cycle a row comes in 2 cycles, and at 4 bits in 8.
    ['A', 16, 1, 3 * (2 + 4)],
    ['A', 16, 2, 2 + 3 * 4],
    ['A', 4, 2, 3 * 8 + 4],
    // A sum leaves in 2 cycles.
    ['Y', 4, 1, 3 * (4 + 2)],
    ['Y', 4, 2, 3 * 4 + 2],
  ])('%s at %i bits a cycle, buffered %i, takes %i cycles', async (tiles, bits, buffers, cycles) => {
    const result = await cost(matrixVector(rowsOf([4, 4, 4]), stack(bits), buffered(tiles, buffers)));
    expect(result.schedule_cycles).toBe(cycles);
    expect(result.blame.filter((loss) => loss.class === 'stall')).toMatchObject([{ slots: cycles - 12, at: 'Buffer' }]);
  });

  it('needs room for each buffer', async () => {
    const { memories, errors } = await cost(matrixVector(rowsOf([4, 4, 4]), stack(16), buffered('A', 3)));
    expect(memories.Buffer.peak_bits).toBe(96);
    expect(errors.map(({ message }) => message)).toEqual(['Buffer holds 8 B, but A (3 x 4 B) needs 12 B']);
  });

  it('moves a whole tile at each visit, and none that is skipped', async () => {
    const mapping = 'keep X in DRAM for m { skip zero A keep X in Buffer buffered 2 for k { run MAC } }';
    const { memories, cycles } = await cost(matrixVector(rowsOf([4, 0, 4]), stack(16), mapping));
    expect([memories.Buffer.tensors.X.fills, cycles]).toEqual([8, 2 + 2 * 4]);
  });

  it('shows the waits in the timeline', async () => {
    const { mapping, tensors } = await prepare(matrixVector(rowsOf([4, 4, 4]), stack(4), buffered('A', 2)));
    const inspector = new Inspector(mapping, tensors, simulate(mapping, tensors));
    const classes = [...Array(28).keys()].map((cycle) => inspector.answer({ kind: 'snapshot', cycle }).classes[0]);
    expect(classes.map((place) => slotClasses[place][0]).join('')).toBe('sssssssseeeesssseeeesssseeee');
  });
});

describe('costs that read values, worked by hand', () => {
  it('times each product by its operands, and the lanes by the slowest', async () => {
    // Rows take (2 * 1, 3 * 2) and (0, 1 * 2) cycles: 6 and 2.
    const mapping = 'for m { parallel k over pe { takes A[m, k] * X[k] skip zero A run MAC } }';
    const { cycles, slots } = await cost(
      matrixVector(
        [
          [2, 3],
          [0, 1],
        ],
        row(2),
        mapping,
        [1, 2],
      ),
    );
    expect(cycles).toBe(8);
    expect(slots).toMatchObject({ effectual: 3, overhead: 1 + 5 + 1, imbalance: 4 + 2 });
  });

  it('charges uses that are reached', async () => {
    // Rows sum to 5, 0 and 1; the empty one is skipped, and the others add 1.
    const mapping = 'for m { skip zero A use Adder(times: 1 + sum(A[m, k] for k)) for k { run MAC } }';
    const { uses, energy_pj, cycles } = await cost(
      matrixVector(
        [
          [2, 3],
          [0, 0],
          [0, 1],
        ],
        row(1),
        mapping,
      ),
    );
    expect({ uses, energy_pj, cycles }).toEqual({ uses: { MAC: 4, Adder: 8 }, energy_pj: 8, cycles: 4 });
  });

  it('deals by the estimate, and times by the truth', async () => {
    // By falling m the PEs get rows (3, 0) and (2, 1): 4 + 4 against 1 + 1. The true times would give 5 each.
    const rows = rowsOf([4, 1, 1, 4]);
    const planned = `parallel m over pe balance longest_first(estimate: 1 + m) { ${skipping} }`;
    expect((await cost(matrixVector(rows, row(2), planned))).cycles).toBe(8);
  });

  it.each([
    // PE 0 has four rows of 3 cycles, and PE 1 four empty ones. It may take none, the last, or the last two.
    [0, 12],
    [0.1, 9],
    [0.5, 6],
  ])('steals within a reach of %f', async (share, cycles) => {
    const mapping = `let R[a < 2, b < 2] = ${share} * (a != b)
      parallel m over pe balance steal(reach: R) { ${skipping} }`;
    expect((await cost(matrixVector(rowsOf([3, 3, 3, 3, 0, 0, 0, 0]), row(2), mapping))).cycles).toBe(cycles);
  });

  it('lets thieves take turns', async () => {
    // PE 0 has three rows of 4, and the others three empty ones each. One takes a row in cycle 0, and one in cycle 1.
    const mapping = `parallel m over pe balance steal(moves: 1) { ${skipping} }`;
    const { cycles, slots } = await cost(matrixVector(rowsOf([4, 4, 4, 0, 0, 0, 0, 0, 0]), row(3), mapping));
    expect([cycles, slots.overhead]).toEqual([5, 1]);
  });

  it.each([
    ['for m { use Adder(times: A[m, 0] - 2) for k { run MAC } }', /uses must be from 0 to 2\^53, but .* gives -1/],
    ['for m, k { takes sum(A[m, u] for u < 1e12) run MAC }', /A reduction runs over 1,000,000,000,000 values/],
    ['for m, k { takes 1 / (A[m, k] - 1) run MAC }', /divides by zero/],
    ['let R[a < 1, b < 1] = 2 parallel m, k over pe balance steal(reach: R) { run MAC }', /at \[0, 0\] it is 2/],
  ])('refuses %s', async (mapping, message) => {
    await expect(cost(matrixVector([[1, 1]], row(1), mapping))).rejects.toThrow(message);
  });

  it('charges static power to every instance for the whole run', async () => {
    const parts = 'clock 1 GHz unit Chip(static_power: 3 mW, area: 1 mm2) array pe[2] { unit MAC(static_power: 1 mW) }';
    const result = await cost(matrixVector(rowsOf([4]), parts, 'for k { run MAC }'));
    expect(result).toMatchObject({ static_energy_pj: expect.closeTo(4 * (3 + 2)), area_mm2: 1 });
  });
});

const dataflows = {
  os: 'for m by R, n by C { parallel m over row systolic { parallel n over col systolic { for k { run MAC } } } }',
  ws: `for k by R, n by C { parallel k over row systolic(preload: 1) {
    parallel n over col systolic { for m { run MAC } } } }`,
  is: `for k by R, m by C { parallel k over row systolic(preload: 1) {
    parallel m over col systolic { for n { run MAC } } } }`,
};

function systolic(dataflow: keyof typeof dataflows, ...[M, N, K, R, C]: (number | string)[]) {
  return `mapping Main: Gemm on Grid { ${dataflows[dataflow]} }
    architecture Grid(R = ${R}, C = ${C}) { array row[R], col[C] { unit MAC } }
    workload Gemm { index m < ${M}, n < ${N}, k < ${K} tensor A[${M}, ${K}] tensor B[${K}, ${N}] tensor O[${M}, ${N}]
      compute O[m, n] += A[m, k] * B[k, n] }`;
}

describe('a systolic array', () => {
  it('starts its PEs in a wavefront', async () => {
    const { mapping, tensors } = await prepare(systolic('os', 2, 3, 2, 2, 3));
    const counts = simulate(mapping, tensors);
    const inspector = new Inspector(mapping, tensors, counts);
    const working = (cycle: number) =>
      inspector
        .answer({ kind: 'snapshot', cycle })
        .classes.map((place) => (slotClasses[place] === 'effectual' ? '#' : '.'))
        .join('');
    // PE (i, j) works in cycles i + j and i + j + 1.
    expect([0, 1, 2, 3, 4].map(working)).toEqual(['#.....', '##.#..', '.####.', '..#.##', '.....#']);
    expect(summarize(mapping, counts)).toMatchObject({ cycles: 5, slots: { effectual: 12, overhead: 18 } });
  });
});

describeShared('SCALE-Sim', 'reference/scalesim', () => {
  it('counts one cycle less on each of its 96 rows', async () => {
    const [header, ...lines] = readFileSync(sharedPath('reference/scalesim/cycles.csv'), 'utf8').trim().split(/\r?\n/);
    expect(lines).toHaveLength(96);
    for (const line of lines) {
      const row = Object.fromEntries(header.split(',').map((name, column) => [name, line.split(',')[column]]));
      const text = systolic(row.dataflow as keyof typeof dataflows, row.M, row.N, row.K, row.rows, row.cols);
      const { mapping, tensors } = await prepare(text);
      expect(summarize(mapping, simulate(mapping, tensors)).cycles, line).toBe(Number(row.compute_cycles) + 1);
    }
  });
});
