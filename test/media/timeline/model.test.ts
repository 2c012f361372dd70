import { describe, expect, it, vi } from 'vitest';
import type { Query, Timeline } from '../../../language/model/inspection.js';
import { Layout } from '../../../media/preview/timeline/layout.js';
import { nameOfPe } from '../../../media/preview/timeline/pes.js';
import { Raster, type Rgb } from '../../../media/preview/timeline/raster.js';
import { Rows } from '../../../media/preview/timeline/rows.js';
import { TimeScale } from '../../../media/preview/timeline/time-scale.js';
import { Windows, type Need } from '../../../media/preview/timeline/windows.js';
import type { Reply, ViewContext } from '../../../media/preview/view.js';
import { gridOutline } from './outlines.js';

function timeline(edges: number[], slots: number[] = [], isComplete = true): Timeline {
  return { edges, slots, isComplete, firstRow: 0, rows: 1, unitsPerRow: 1, unusedSlots: [], heldBits: [] };
}

describe('the time scale', () => {
  it('keeps the cycle under the pointer in place, and stops at one cycle and at the whole run', () => {
    const scale = new TimeScale();
    scale.total = 100;
    scale.zoomBy(0.5, 0.2);
    expect(scale.range).toEqual({ from: 10, to: 60 });
    scale.panBy(1000);
    expect(scale.range).toEqual({ from: 50, to: 100 });
    scale.zoomBy(1e-9, 0);
    expect(scale.range).toEqual({ from: 50, to: 51 });
    scale.zoomBy(1e9);
    scale.total = 200;
    expect(scale.range).toEqual({ from: 0, to: 200 });
  });

  it('gives the zoom back after an edit that shortened the run is undone', () => {
    const scale = new TimeScale({ from: 80, to: 90 });
    scale.total = 50;
    expect(scale.range).toEqual({ from: 40, to: 50 });
    scale.total = 100;
    expect(scale.range).toEqual({ from: 80, to: 90 });
  });
});

describe('the rows', () => {
  const outline = gridOutline([1, 0], [2]);
  const rows = new Rows(outline, 1, [{ depth: 1, row: 1 }]);

  it('put the lanes of an open PE under it, named in the order that the loop writes its axes', () => {
    const names = [0, 1, 2, 5, 6].map((line) => nameOfPe(outline, rows.peAt(line)!));
    expect(names.join('; ')).toBe(
      'col 0, row 0; col 0, row 1; col 0, row 1, lane 0; col 0, row 1, lane 3; col 1, row 0',
    );
    expect(rows.count).toBe(10);
    expect([7, 8].map((row) => rows.nearestLine({ depth: 2, row }))).toEqual([5, 6]);
  });

  it('are asked for only where they are in view, in one question a depth', () => {
    // Below the axis there is room for lines 1 to 6.
    const viewport = { width: 400, height: 24 + 60, scrollTop: 10, left: 50, memories: 0, rowHeight: 10 };
    expect(new Layout(viewport, { from: 10.5, to: 99.5 }, rows).needs(60)).toMatchObject([
      { depth: 1, firstRow: 1, rows: 2, from: 10, to: 60 },
      { depth: 2, firstRow: 4, rows: 4, from: 10, to: 60 },
    ]);
  });
});

describe('the windows', () => {
  const need = (from: number, to: number): Need => ({ from, to, depth: 1, firstRow: 0, rows: 1, bins: 10, events: 0 });

  function setUp() {
    const asked: { query: Query; signal: AbortSignal; reply(reply: Reply<Timeline>): void }[] = [];
    const ask = (query: Query, signal: AbortSignal) => new Promise((reply) => asked.push({ query, signal, reply }));
    const windows = new Windows({ ask } as ViewContext, () => {});
    const answer = async (answer: Timeline) => asked.at(-1)!.reply({ status: 'answered', answer });
    const cover = (from: number, to: number) =>
      windows.cover(1, 0, { from, to }).map(({ from, to, timeline }) => [from, to, timeline.edges[0]]);
    return { asked, windows, answer, cover };
  }

  it('continue an incomplete answer as finely as it began', async () => {
    const { asked, windows, answer, cover } = setUp();
    windows.want([need(0, 1000)]);
    await answer(timeline([0, 300], [], false));
    expect(asked[1].query).toMatchObject({ from: 300, to: 1000, bins: 7 });
    expect(windows.isBusy).toBe(true);
    await answer(timeline([300, 1000]));
    expect(windows.isBusy).toBe(false);
    expect(cover(0, 1000)).toEqual([
      [0, 300, 0],
      [300, 1000, 300],
    ]);
  });

  it('skip the views passed meanwhile, fill gaps from coarser answers, and ask nothing twice', async () => {
    const { asked, windows, answer, cover } = setUp();
    for (const one of [need(0, 1000), need(100, 200), need(200, 300)]) windows.want([one]);
    await answer(timeline([0, 1000]));
    await answer(timeline([200, 300]));
    expect(cover(250, 350)).toEqual([
      [250, 300, 200],
      [300, 350, 0],
    ]);
    windows.want([need(0, 1000)]);
    expect(cover(0, 1000)).toEqual([[0, 1000, 0]]);
    expect(asked.map(({ query }) => query)).toMatchObject([{ from: 0 }, { from: 200 }]);
  });

  it('cancel a question once the view has come to rest elsewhere', () => {
    vi.useFakeTimers();
    const { asked, windows } = setUp();
    windows.want([need(0, 1000)]);
    windows.want([need(0, 100)]);
    expect(asked[0].signal.aborted).toBe(false);
    vi.runAllTimers();
    vi.useRealTimers();
    expect(asked[0].signal.aborted).toBe(true);
  });

  it('drop an answer about an earlier subject, and stop at one that gets no further', async () => {
    const { asked, windows, answer, cover } = setUp();
    windows.want([need(0, 1000)]);
    windows.clear();
    await answer(timeline([0, 1000]));
    expect(cover(0, 1000)).toEqual([]);
    windows.want([need(0, 1000)]);
    await answer(timeline([0, 300], [], false));
    await answer(timeline([0, 300], [], false));
    expect([asked.length, windows.isBusy, windows.problem]).toEqual([
      3,
      false,
      expect.stringContaining('not available'),
    ]);
  });
});

it('draws each class in proportion to its slots, also in bins and shares smaller than a pixel', () => {
  const colours: Rgb[] = [[200, 0, 0], [0, 200, 0], ...Array<Rgb>(6).fill([0, 0, 0])];
  const bins = timeline([0, 1, 2], [3, 1, 0, 0, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 0, 0]);
  const raster = new Raster();
  raster.clear(1, 2, colours);
  raster.row({ timeline: bins, from: 0, to: 2 }, 0, (cycle) => cycle * 0.4, 0, 2);
  // Five slots of eight fill the lower pixel and a quarter of the upper.
  expect([...raster.bytes]).toEqual([50, 150, 0, 255, 200, 0, 0, 255]);
});
