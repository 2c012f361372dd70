import { describe, expect, it } from 'vitest';
import { cost, matrixVector, rowsOf } from './cost.js';

const none = { effectual: 0, zero: 0, gated: 0, overhead: 0, imbalance: 0, stall: 0, unfilled: 0, memory: 0 };
const skipping = 'for k { skip zero A run MAC }';
const row = (pes: number) => `array pe[${pes}] { unit MAC }`;
const blameOf = ({ blame }: Awaited<ReturnType<typeof cost>>) =>
  blame.map((loss) => `${loss.slots} ${loss.class} at ${loss.at}, line ${loss.source.line}`);

describe('slots, worked by hand', () => {
  it('tells PEs that wait from PEs that have no item', async () => {
    // Loads 4, 1, 0 and no item: 4 cycles; the second waits 3 and the third 4.
    const result = await cost(matrixVector(rowsOf([4, 1, 0]), row(4), `parallel m over pe { ${skipping} }`));
    expect(result.slots).toEqual({ ...none, effectual: 5, imbalance: 7, unfilled: 4 });
    expect(result.utilization).toBe(5 / 16);
    expect(result.bottleneck).toEqual({ cause: 'imbalance', at: 'pe' });
    expect(result.loops).toMatchObject([
      { kind: 'parallel', visits: 1, iterations: 3, cycles: 4, pes: 4 },
      { kind: 'for', visits: 3, iterations: 12, cycles: 5 },
    ]);
  });

  it('times a pack wave by wave', async () => {
    // Waves (3, 1) and (2, none), once the empty row is dropped.
    const mapping = `parallel m over pe balance pack { ${skipping} }`;
    const result = await cost(matrixVector(rowsOf([3, 0, 1, 2]), row(2), mapping));
    expect(result.slots).toEqual({ ...none, effectual: 6, imbalance: 2, unfilled: 2 });
  });

  it('charges a steal its latency', async () => {
    // PE 0 has 4 and 4, PE 1 has 1 and 1. In cycle 2 it takes the second 4, and ends at 2 + 1 + 4.
    const mapping = `parallel m over pe balance steal(latency: 1) { ${skipping} }`;
    const result = await cost(matrixVector(rowsOf([4, 4, 1, 1]), row(2), mapping));
    expect(result.slots).toEqual({ ...none, effectual: 10, overhead: 1, imbalance: 3 });
  });

  it.each([
    // Pieces (3, 0), (0, 1), (0, 3). With slack 1 the second PE stalls from 1 to the first join, at 3.
    [0, { stall: 7 }, 7],
    [1, { stall: 2, imbalance: 3 }, 6],
    [2, { imbalance: 1 }, 4],
  ])('lets PEs run ahead by slack %i', async (slack, losses, cycles) => {
    const mapping = `for m by 2 { parallel m over pe slack ${slack} { ${skipping} } }`;
    const result = await cost(matrixVector(rowsOf([3, 0, 0, 1, 0, 3]), row(2), mapping));
    expect(result.cycles).toBe(cycles);
    expect(result.slots).toEqual({ ...none, effectual: 7, ...losses });
  });

  it('blames every loss on its line', async () => {
    const mapping = `for m {
      takes body + 2
      parallel k over lane {
        gate zero A
        run MAC } }`;
    const architecture = 'array pe[2] { array lane[4] { unit MAC } }';
    const result = await cost(matrixVector(rowsOf([2, 3]), architecture, mapping, [1, 0, 1]));
    // 2 rows of 1 + 2 cycles. X[1] is zero, A[0, 2] is gated, the fourth lane and the second PE are never used.
    expect(blameOf(result)).toEqual([
      '24 unfilled at pe, line 6',
      '16 overhead at MAC, line 3',
      '2 zero at MAC, line 6',
      '2 unfilled at lane, line 4',
      '1 gated at MAC, line 5',
    ]);
    expect(result.products).toEqual({ dense: 6, effectual: 3, executed: 5, gated: 1, skipped: 0 });
  });

  it('has no slots, and no utilisation, when everything is skipped', async () => {
    const result = await cost(matrixVector(rowsOf([0, 0], 2), row(2), `parallel m over pe { ${skipping} }`));
    expect(result).toMatchObject({ cycles: 0, utilization: 0, slots: none });
  });

  it.each([
    ['takes 2', 'This gives 2 cycles in a visit whose body needs 3.'],
    ['takes body + 1 / nnz(A)', 'This time divides by zero, or is no number, in a visit where body is 0.'],
  ])('refuses %s', async (takes, message) => {
    const text = matrixVector(rowsOf([1, 3, 0]), row(1), `for m {\n${takes}\n${skipping} }`);
    await expect(cost(text)).rejects.toMatchObject({
      diagnostic: { code: 'takes', message: expect.stringContaining(message), source: { line: 3 } },
    });
  });
});
