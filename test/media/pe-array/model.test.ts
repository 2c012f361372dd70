import { expect, it } from 'vitest';
import type { Query } from '../../../language/model/inspection.js';
import { arraysOf, Floorplan } from '../../../media/preview/pe-array/floorplan.js';
import { fetchUsage, usageQuery, type Usage } from '../../../media/preview/pe-array/usage.js';
import type { ViewContext } from '../../../media/preview/view.js';
import { gridOutline } from '../timeline/outlines.js';

const room = { width: 300, height: 200 };

it('lays out a grid as declared, within the room, and finds each unit at its place', () => {
  const outline = gridOutline([0, 1], [2]);
  expect(arraysOf(outline)).toEqual([[0, 1], [2]]);
  const plan = new Floorplan(outline, room);
  expect(plan.levels[0].columns).toBe(3);
  for (let unit = 0; unit < 24; unit++) {
    const { x, y, width, height } = plan.unitBox(unit);
    expect(plan.cellAt(x + width / 2, y + height / 2)).toEqual({ level: 1, cell: unit });
    expect(x + width <= room.width && y + height <= room.height).toBe(true);
  }
  expect(plan.peOfCell(0, 4)).toEqual({ depth: 1, row: 4 });
  expect(plan.outlineOf({ depth: 1, row: 4 })).toHaveLength(1);
});

it('follows the loops where they nest otherwise than the array, and leaves an unused axis out', () => {
  const plan = new Floorplan(gridOutline([2], [1]), room);
  // A row is 3 x lane + col.
  expect([...plan.rows]).toEqual([0, 3, 6, 9, 1, 4, 7, 10, 2, 5, 8, 11, ...Array(12).fill(-1)]);
  expect(plan.nameOfUnit(6)).toBe('row 0, col 1, lane 2');
  expect(plan.outlineOf({ depth: 1, row: 2 })).toEqual([2, 6, 10].map((unit) => plan.unitBox(unit)));
  expect(plan.peOfCell(1, 12)).toBeUndefined();
});

it('adds up utilisation over answers that stop short', async () => {
  // Row 0 works in all 4 cycles of the first answer, and in none of the 6 of the second.
  const answers = [
    { edges: [0, 4], slots: [4, 0, 0, 0, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 0, 0] },
    { edges: [4, 10], slots: [0, 0, 0, 0, 6, 0, 0, 0, 6, 0, 0, 0, 0, 0, 0, 0] },
  ];
  const ask = async ({ from }: Query<'timeline'>) => ({
    status: 'answered',
    answer: { firstRow: 0, rows: 2, ...answers.find(({ edges }) => edges[0] === from) },
  });
  const host = { ask, subject: { outline: gridOutline([0]) } } as ViewContext;
  const seen: number[][] = [];
  const pes = [0, 1].map((row) => ({ depth: 1, row }));
  const report = (usage: Usage) => seen.push([...pes, { depth: 0, row: 0 }].map((pe) => usage.utilisationOf(pe)));
  await fetchUsage(host, { from: 0, to: 10 }, new AbortController().signal, report);
  expect(seen).toEqual([
    [1, 0.5, 0.75],
    [0.4, 0.8, 0.6],
  ]);
});

it('asks for PEs in place of their lanes over a long range', () => {
  const outline = gridOutline([0, 1], [2]);
  outline.loops[1].kind = 'parallel';
  expect([1e3, 1e7].map((to) => usageQuery(outline, { from: 0, to }).depth)).toEqual([2, 1]);
});
