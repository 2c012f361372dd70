import { describe, expect, test } from 'vitest';
import type { StagedMapping } from '../../../../language/model/design.js';
import { capacityErrors, simulate, simulationKey, summarize } from '../../../../server/simulator/index.js';
import { interpretStages } from '../../../../server/simulator/stages/reference.js';
import { prepare, rowsOf } from '../cost.js';

/** F takes 3, 1, 1, 4 cycles for the four rows if it skips zeros, and G takes 2 for each. Words are bytes. */
const program = (mapping: string, parts = '', second = 'Z[m, n] += P[m] * B[n]') => `mapping Main: Two on Chip {
${mapping} }
workload Two { index m < 4, k < 4, n < 2
  tensor A[4, 4]: int8 = ${JSON.stringify(rowsOf([3, 1, 1, 4]))}
  tensor W[4]: int8 tensor B[2]: int8 tensor P[4]: int8 tensor Z[4, 2]: int8
  compute F: P[m] += A[m, k] * W[k]
  compute G: ${second} }
architecture Chip { unit MAC(energy: 2 pJ) unit Adder(energy: 1 pJ) ${parts} }`;

const f = (first = '') => `stage F { ${first} for m, k { skip zero A run MAC } }`;
const g = (first = '', after = '', unit = 'Adder') => `stage G ${after} { ${first} for m, n { run ${unit} } }`;

async function cost(text: string) {
  const { mapping, tensors } = await prepare(text);
  const counts = simulate(mapping, tensors);
  expect(counts).toEqual(interpretStages(mapping as unknown as StagedMapping, tensors));
  return { ...summarize(mapping, counts), errors: capacityErrors(mapping, counts) };
}

describe('time', () => {
  test('stages in sequence add, and each keeps the other unit idle', async () => {
    const result = await cost(program(`${f()}\n${g()}`));
    expect(result).toMatchObject({ cycles: 17, units: 2, utilization: 0.5, energy_pj: 26, uses: { MAC: 9, Adder: 8 } });
    expect(result.products).toEqual({ dense: 24, effectual: 17, executed: 17, gated: 0, skipped: 7 });
    expect(result.blame).toMatchObject([
      { class: 'unfilled', slots: 9, at: 'Adder', source: { line: 2 } },
      { class: 'unfilled', slots: 8, at: 'MAC', source: { line: 3 } },
    ]);
    expect(result.stages).toMatchObject({ F: { name: 'F', cycles: 9, units: 1 }, G: { cycles: 8, utilization: 1 } });
  });

  test.each([
    ['the longer of the two', `overlap { ${f()} ${g()} }`, 9],
    ['the longer in each piece: 3 + 2 + 2 + 4', `for m { overlap { ${f()} ${g()} } }`, 11],
    ['no gain if the second waits', `for m { overlap { ${f()} ${g('', 'after F')} } }`, 17],
    // F ends at 3, 4, 6 (after the first join, 5) and 11 (after the second, 7); G at 5, 7, 9 and 13.
    ['a double-buffered pipeline', `for m { overlap slack 1 { ${f()} ${g('', 'after F')} } }`, 13],
    // F ends at 3, 4, 5 and 9; G at 5, 7, 9 and 11.
    ['a deeper one', `for m { overlap slack 2 { ${f()} ${g('', 'after F')} } }`, 11],
  ])('overlap: %s', async (_, mapping, cycles) => {
    expect(await cost(program(mapping))).toMatchObject({ cycles, slots: { stall: 2 * cycles - 17, unfilled: 0 } });
  });

  test('stages on one unit take turns', async () => {
    const result = await cost(program(`for m { overlap slack 2 { ${f()} ${g('', '', 'MAC')} } }`));
    expect(result).toMatchObject({ cycles: 17, units: 1, utilization: 1, bottleneck: { cause: 'compute' } });
  });

  test('a shared takes is overhead for the units under it, and the shared loop has the whole time', async () => {
    const result = await cost(program(`for m by 3 { takes body + extent(m) ${f()} } ${g()}`));
    expect(result).toMatchObject({ cycles: 21, slots: { overhead: 4, unfilled: 21 } });
    expect(result.loops.map(({ iterations, cycles }) => [iterations, cycles])).toEqual([
      [2, 13],
      [16, 9],
      [8, 8],
    ]);
  });

  test('a dense pipeline of a billion pieces is not walked', async () => {
    const { mapping, tensors } = await prepare(`workload Long { index i < 1e4, m < 1e5, k < 3, n < 5
      tensor A[3] tensor B[5] tensor P[1e4, 1e5] tensor Z[5]
      compute F: P[i, m] += A[k] compute G: Z[n] += P[i, m] * B[n] }
      architecture Chip { unit MAC unit Adder }
      mapping Main: Long on Chip { for i, m { overlap slack 1 {
        stage F { for k { run MAC } } stage G after F { for n { run Adder } } } } }`);
    let checkpoints = 0;
    const counts = simulate(mapping, tensors, { checkpoint: () => void checkpoints++ });
    expect(summarize(mapping, counts).cycles).toBe(3 + 5e9);
    expect(checkpoints).toBeLessThan(10);
  });

  test('the key tells apart what only the shared blocks say', async () => {
    const bodies = ['overlap {', 'overlap slack 1 {', 'takes body + 1 overlap {'].flatMap((head) =>
      ['', 'after F'].map((after) => `for m { ${head} ${f()} ${g('', after)} } }`),
    );
    const keys = await Promise.all(bodies.map(async (body) => simulationKey((await prepare(program(body))).mapping)));
    expect(new Set(keys).size).toBe(6);
  });
});

describe('traffic and bandwidth', () => {
  const all = 'keep A, W, B, P, Z in DRAM';

  test('a tensor that passes inside the loops never reaches the outer memory', async () => {
    const mapping = `keep A, W, B, Z in DRAM for m by 2 { keep P in Buffer ${f()} ${g()} }`;
    const { memories } = await cost(program(mapping, 'memory DRAM memory Buffer'));
    expect(memories.DRAM.tensors.P).toMatchObject({ reads: 0, updates: 0 });
    // Of nine updates, four start from zero. G reads P for each of its eight products.
    expect(memories.Buffer.tensors.P).toMatchObject({ updates: 9, reads: 5 + 8, fills: 0, drains: 0 });
    expect(memories.Buffer.peak_bits).toBe(16);
  });

  test('a tile that two stages read is filled once', async () => {
    const second = 'Z[m, n] += A[m, k] * B[n]';
    const mapping = `${all} for m { keep A in Buffer ${f()} stage G { for n, k { run Adder } } }`;
    const { memories, keeps } = await cost(program(mapping, 'memory DRAM memory Buffer', second));
    expect(memories.DRAM.tensors.A.reads).toBe(16);
    expect(memories.Buffer.tensors.A).toMatchObject({ fills: 16, reads: 16 + 32 });
    expect(keeps.map(({ tiles }) => tiles.map(({ bits }) => bits / 8))).toEqual([[16, 4, 2, 4, 8], [4]]);
  });

  // F moves 16 + 9 + 9 + 5 = 39 words, and G 8 + 8 + 8 = 24.
  test.each([
    ['each phase by itself: max(9, 13) + max(8, 8)', `${f()} ${g()}`, 3, 21],
    ['max(9, 10) + max(8, 6)', `${f()} ${g()}`, 4, 18],
    ['a shared loop as one: max(17, 16)', `for m { ${f()} ${g()} }`, 4, 17],
    ['an overlap as one: max(9, 16)', `overlap { ${f()} ${g()} }`, 4, 16],
    ['beside a takes: max(19, 13 + 8)', `takes body + 2 ${f()} ${g()}`, 3, 21],
  ])('bandwidth bounds %s', async (_, phases, bytes, cycles) => {
    const result = await cost(program(`${all} ${phases}`, `memory DRAM(bandwidth: ${bytes} B/cycle)`));
    expect(result.cycles).toBe(cycles);
    expect(result.slots.memory).toBe(2 * (cycles - result.schedule_cycles));
  });

  test('static energy and area count once', async () => {
    const parts = 'clock 1 GHz unit Idle(static_power: 3 mW, area: 2 mm2)';
    const result = await cost(program(`${f()} ${g()}`, parts));
    expect(result).toMatchObject({ area_mm2: 2, units: 2 });
    expect(result.static_energy_pj).toBeCloseTo(3 * 17);
    expect(result.energy_pj).toBeCloseTo(26 + 3 * 17);
  });
});

describe('space', () => {
  const outer = 'keep A, W, B, Z in DRAM';
  const all = 'keep A, W, B, P, Z in DRAM';
  const [keepA, keepW, keepZ] = ['A', 'W', 'Z'].map((tensor) => `keep ${tensor} in Buffer`);
  const withTable = (tensor: string) => `keep ${tensor} as dense(table: 10 B) in Buffer`;

  test.each([
    ['the most of stages in sequence', `${all} for m { ${f(keepA)} ${g(keepZ)} }`, 4],
    ['the sum in an overlap', `${all} for m { overlap { ${f(keepA)} ${g(keepZ)} } }`, 4 + 2],
    ['a tile that is reused stays', `${all} for m { ${f(keepW)} ${g(keepZ)} }`, 4 + 2],
    ['but not outside a loop', `${all} ${f(keepW)} ${g(keepZ)}`, 8],
    [
      'nor if its own loop starts over',
      `${all} for m { stage F { for k by 2 { ${keepW} for k { run MAC } } } ${g(keepZ)} }`,
      2,
    ],
    ['a shared tile beside the fullest stage', `${outer} for m { keep P in Buffer ${f(keepA)} ${g(keepZ)} }`, 1 + 4],
    ['one for each piece in flight', `${outer} for m { keep P in Buffer overlap slack 2 { ${f()} ${g()} } }`, 3],
    [
      'one table for all stages and pieces',
      `${outer} for m { ${withTable('P')} overlap slack 2 { ${f(keepA)} ${g(keepZ)} } }`,
      3 + 10 + 4 + 2,
    ],
    ['a table where no stage keeps more', `${outer} ${withTable('P')} ${f()} ${g()}`, 4 + 10],
    ['a table beside a stage that has no use for it', `${all} ${withTable('W')} ${f()} ${g(keepZ)}`, 4 + 10 + 8],
    ['a table stays while a loop comes back', `${all} for m { ${f(withTable('A'))} ${g(withTable('Z'))} }`, 4 + 20],
    ['but not after its only phase', `${all} ${f(withTable('A'))} ${g(withTable('Z'))}`, 16 + 10],
  ])('%s', async (_, mapping, bytes) => {
    expect((await cost(program(mapping, 'memory DRAM memory Buffer'))).memories.Buffer.peak_bits).toBe(8 * bytes);
  });

  test('parts of one tensor each have their room', async () => {
    const text = program(`${all} ${f()} ${g()}`, 'memory DRAM', 'Z[m, n] += A[3, n] * B[n]');
    const { keeps } = await cost(text.replace('P[m] += A[m, k]', 'P[m] += A[0, k]'));
    expect(keeps[0].tiles[0]).toMatchObject({ tensor: 'A', bits: 8 * (4 + 2) });
  });

  test('the error names what is held together', async () => {
    const mapping = `${outer} for m { keep P in Buffer overlap slack 1 {\n${f(keepA)}\n${g(keepZ)} } }`;
    const { errors } = await cost(program(mapping, 'memory DRAM memory Buffer(size: 7 B)'));
    const message = 'Buffer holds 7 B, but P (2 x 1 B), stage F (4 B) and stage G (2 B) need 8 B';
    expect(errors).toMatchObject([{ code: 'capacity', message, source: { line: 4 } }]);
  });
});
