import { describe, expect, it } from 'vitest';
import { Inspector, outlineOf, simulate } from '../../../server/simulator/index.js';
import { matrixVector, prepare, rowsOf } from './cost.js';

async function open(text: string) {
  const { mapping, tensors } = await prepare(text);
  const counts = simulate(mapping, tensors);
  return { inspector: new Inspector(mapping, tensors, counts), outline: outlineOf(mapping, counts) };
}

const chip = `memory DRAM(bandwidth: 64 B/cycle, energy: 2 pJ/bit)
  array pe[2] { memory Local(size: 8 B) unit MAC(energy: 1 pJ) }`;

// PE 0 has rows of 4 and 3, PE 1 two of 1. In cycle 2 it steals the 3, which runs from 3 to 6.
const stealing = matrixVector(
  rowsOf([4, 3, 1, 1]),
  chip,
  `keep A, X in DRAM parallel m over pe balance steal(latency: 1) {
    keep A as bitmask in Local for k { skip zero A run MAC } }`,
);

describe('a schedule worked by hand', () => {
  it('has its items, steal, waits and barrier as events', async () => {
    const { inspector } = await open(stealing);
    const { events, heldBits } = inspector.answer({ kind: 'timeline', from: 0, to: 6, bins: 6, depth: 1, events: 99 });
    expect(
      events?.spans.map((span) => [span.row, span.start, span.end, span.kind, span.ranges?.lo[0], span.stolenFrom]),
    ).toEqual([
      [0, 0, 4, 'item', 0, undefined],
      [0, 4, 6, 'imbalance', undefined, undefined],
      [1, 0, 1, 'item', 2, undefined],
      [1, 1, 2, 'item', 3, undefined],
      [1, 2, 3, 'overhead', undefined, undefined],
      [1, 3, 6, 'item', 1, 0],
    ]);
    expect(events?.barriers).toEqual([{ cycle: 6, loop: 0, firstRow: 0, rows: 2 }]);
    expect(heldBits[1]).toEqual([36, 36, 36, 36, 0, 0]);
  });

  it('says what a PE is doing', async () => {
    const { inspector } = await open(stealing);
    expect(inspector.answer({ kind: 'snapshot', cycle: 4 }).steals).toEqual([{ depth: 1, from: 0, to: 1 }]);
    expect(inspector.answer({ kind: 'probe', cycle: 4, depth: 1, row: 1 })).toMatchObject({
      slotClass: 'effectual',
      steps: [
        { loop: 0, piece: 1, pieces: 4, pe: 1, stolenFrom: 0, start: 3, end: 6 },
        { loop: 1, piece: 1, pieces: 4, ranges: { lo: [1, 1], hi: [2, 2] } },
      ],
      operands: [
        { tensor: 'Y', coordinates: [1] },
        { tensor: 'A', coordinates: [1, 1], value: '1' },
        { tensor: 'X', coordinates: [1], value: '1' },
      ],
      tiles: [
        { tensor: 'A', memory: 'DRAM' },
        { tensor: 'X' },
        { memory: 'Local', elements: 4, nonZeros: 3, bits: 28 },
      ],
    });
  });

  it('has loads before and after the policy', async () => {
    const balance = (await open(stealing)).inspector.answer({ kind: 'balance', loop: 0 });
    expect(balance).toMatchObject({ before: [7, 2], after: [4, 6], rounds: 1, worst: { start: 0, end: 6 } });
    expect(balance.maxOverMean).toEqual({ before: 7 / 4.5, after: 6 / 4.5 });
    expect(balance.overheads.indexOf(1)).toBe(6);
  });

  it('has links, energies and a roofline', async () => {
    const { links, energy, roofline, memories } = (await open(stealing)).outline;
    expect(links).toMatchObject([
      { tensor: 'A', from: 'DRAM', to: 'Local', reads: 16, bits: 128 },
      { tensor: 'X', from: 'DRAM', to: 'MAC', toUnit: true, reads: 9, bits: 72 },
      { tensor: 'A', from: 'Local', to: 'MAC', reads: 9, bits: 72 + 16 },
    ]);
    expect(energy.map(({ pj }) => pj)).toEqual([9, 256, 144, 0]);
    expect(roofline).toMatchObject({
      peak: 2,
      achieved: 1.5,
      memories: [{ intensity: 9 / 25, bytesPerCycle: 64 }, {}],
    });
    expect(memories[1].fill).toBe(36 / 64);
  });

  it('shows a multicast only among PEs in step that want the word', async () => {
    const text = matrixVector(
      rowsOf([2, 1]),
      chip,
      'keep X in DRAM parallel m over pe { for k { gate zero A run MAC } }',
    );
    const { inspector } = await open(text);
    const at = (cycle: number) => inspector.answer({ kind: 'snapshot', cycle }).multicasts;
    expect(at(0)).toEqual([{ tensor: 'X', memory: 'DRAM', depth: 1, pes: [0, 1] }]);
    expect(at(1)).toEqual([]);
  });

  it('draws a pattern with a tile on it', async () => {
    const { inspector } = await open(stealing);
    const query = { kind: 'pattern', tensor: 'A', rowRanks: 1, height: 2, width: 2 } as const;
    const pattern = inspector.answer({ ...query, tile: { lo: [1, 1], hi: [3, 2] } });
    expect(pattern).toMatchObject({ rowEdges: [0, 2, 4], densities: [1, 0.75, 0.5, 0], nonZeros: 9 });
    expect(pattern.tile).toMatchObject({ elements: 2, nonZeros: 1, cells: [0, 2] });
    expect(pattern.tile.sizes.slice(0, 3)).toEqual([
      { format: 'dense', bits: 16, metadataBits: 0 },
      { format: 'bitmask', bits: 10, metadataBits: 2 },
      { format: 'rle(bits: 4)', bits: 12, metadataBits: 4 },
    ]);
    const zoomed = inspector.answer({
      ...query,
      window: { firstRow: 1, rows: 2, firstColumn: 2, columns: 2 },
      tile: { loop: 0 },
    });
    expect(zoomed).toMatchObject({ densities: [1, 0, 0, 0], tile: { elements: 4, cells: [] } });
  });
});
