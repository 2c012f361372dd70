import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Pattern } from '../../language/model/inspection.js';
import type { Outline } from '../../language/model/outline.js';
import { columnsOf, orderOf } from '../../media/preview/balance/columns.js';
import { parallelFor, peName, peSelection, selectedPe } from '../../media/preview/balance/loop-pes.js';
import { boundsOf, cellsUnder, outlineOfTile } from '../../media/preview/tensors/cells.js';
import { defaultRowRanks, plotSizeFor, unravel, Viewport } from '../../media/preview/tensors/viewport.js';
import { formatDensity } from '../../media/preview/tensors/words.js';

describe('the bars of work', () => {
  it('keep the extremes of the PEs that share one', () => {
    const work = [3, 9, 4, 4, 0, 7, 5];
    expect(columnsOf(work, orderOf(work, false), 3)).toEqual([
      { first: 0, end: 3, least: 3, most: 9, busiest: 1 },
      { first: 3, end: 6, least: 0, most: 7, busiest: 5 },
      { first: 6, end: 7, least: 5, most: 5, busiest: 6 },
    ]);
    expect(orderOf(work, true)).toEqual([1, 5, 6, 2, 3, 0, 4]);
  });

  it('name and select the PEs of nested loops', () => {
    // for { parallel over row[2], col[3] { for { parallel over lane[4] } } }
    const outline = {
      axes: Object.entries({ row: 2, col: 3, lane: 4 }).map(([name, size]) => ({ name, size })),
      loops: [{}, { axes: [0, 1], pes: 6 }, {}, { axes: [2], pes: 4 }],
      parallels: [1, 3],
    } as Outline;
    expect([undefined, 0, 1, 2, 3].map((loop) => parallelFor(outline, loop))).toEqual([1, 1, 1, 1, 3]);
    expect(peName(outline, 1, 5)).toBe('row 1, col 2');
    const lane = peSelection(outline, 3, 2, { depth: 1, row: 5 });
    expect(lane).toEqual({ depth: 2, row: 22 });
    expect([selectedPe(outline, 1, lane), selectedPe(outline, 3, lane)]).toEqual([5, 2]);
    expect(selectedPe(outline, 3, { depth: 1, row: 5 })).toBeUndefined();
  });
});

describe('the viewport of a matrix', () => {
  const side = fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 1_000_000 }));
  const share = fc.double({ min: 0, max: 1, noNaN: true });

  it('stays within the matrix, and holds the element under the pointer all the way in', () => {
    fc.assert(
      fc.property(side, side, share, share, (rows, columns, across, down) => {
        const matrix = { rows, columns };
        const size = plotSizeFor(matrix, 300);
        const [x, y] = [across * size.width, down * size.height];
        let view = new Viewport(matrix, size);
        expect(view.window).toEqual({ firstRow: 0, rows, firstColumn: 0, columns });
        for (let step = 0; step < 20; step++) view = new Viewport(matrix, size, view.zoomedBy(2, x, y));
        expect([view.xScale, view.yScale]).toEqual([28, 28]);
        expect(view.columnAt(x)).toBeCloseTo(across * columns, 4);
        expect(view.rowAt(y)).toBeCloseTo(down * rows, 4);
        const { window } = new Viewport(matrix, size, view.pannedBy(1e9, -1e9));
        expect([window.firstRow, window.firstColumn + window.columns]).toEqual([0, columns]);
      }),
    );
  });

  it('goes to the start of a strip that is too thin to be seen whole', () => {
    const view = new Viewport({ rows: 100_000, columns: 100_000 }, { width: 300, height: 300 });
    const zoom = view.zoomedTo({ firstRow: 500, rows: 100, firstColumn: 0, columns: 100_000 });
    expect(zoom).toEqual({ row: 550, column: 50, scale: 2.4 });
  });

  it('makes rows of the first long rank, and lays a vector flat', () => {
    expect([[], [9], [1, 9], [4, 9], [1, 8, 5, 5]].map(defaultRowRanks)).toEqual([0, 0, 0, 1, 2]);
    expect(unravel(23, [4, 3, 3])).toEqual([2, 1, 2]);
  });
});

describe('the cells of a pattern', () => {
  it('give a tile in two pieces a border around each', () => {
    const pattern = { rowEdges: [0, 2, 4], columnEdges: [0, 1, 2, 5], tile: { cells: [0, 3, 5] } } as Pattern;
    const sides = ['0,0,0,1', '4,0,4,1', '0,0,4,0', '0,1,4,1', '2,2,2,5', '4,2,4,5', '2,2,4,2', '2,5,4,5'];
    expect(outlineOfTile(pattern).map(String).sort()).toEqual(sides.sort());
    expect(boundsOf(pattern, [4, 5])).toEqual({ firstRow: 2, rows: 2, firstColumn: 1, columns: 4 });
  });

  it('all reach a pixel, however many there are', () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 500 }), fc.integer({ min: 1, max: 200 }), (cells, pixels) => {
        const edges = Array.from({ length: cells + 1 }, (_, edge) => edge);
        const shown = cellsUnder(edges, pixels, (share) => share * cells);
        expect(new Set(shown.flatMap(({ first, end }) => edges.slice(first, end))).size).toBe(cells);
      }),
    );
  });

  it('have densities that can be read far below a thousandth', () => {
    expect([0, 0.25, 0.00005].map(formatDensity)).toEqual(['0%', '25%', '0.005%']);
  });
});
