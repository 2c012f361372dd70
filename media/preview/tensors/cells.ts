import { bisectLeft, bisectRight } from 'd3-array';
import type { Pattern } from '../../../language/model/inspection.js';
import type { MatrixWindow } from './viewport.js';

/** From one corner of elements to another, along a row or a column. */
export type Segment = [fromRow: number, fromColumn: number, toRow: number, toColumn: number];

/** The stretch between two edges that holds the place, or -1. */
export function stretchAt(edges: number[], place: number): number {
  const stretch = bisectRight(edges, place) - 1;
  return stretch < edges.length - 1 ? stretch : -1;
}

/** The cell that holds an element, or -1. */
export function cellAt({ rowEdges, columnEdges }: Pattern, row: number, column: number): number {
  const [i, j] = [stretchAt(rowEdges, row), stretchAt(columnEdges, column)];
  return i < 0 || j < 0 ? -1 : i * (columnEdges.length - 1) + j;
}

/**
 * The stretches that each pixel of a line shows: the one at its middle, or all that start in it if they are smaller
 * than pixels, so that none is missed. `placeAt` takes a share of the line.
 */
export function cellsUnder(
  edges: number[],
  pixels: number,
  placeAt: (share: number) => number,
): { first: number; end: number }[] {
  const startingBefore = (pixel: number): number =>
    Math.min(edges.length - 1, bisectLeft(edges, placeAt(pixel / pixels)));
  const areTiny = (edges[edges.length - 1] - edges[0]) / (edges.length - 1) < placeAt(1 / pixels) - placeAt(0);
  return Array.from({ length: pixels }, (_, pixel) => {
    const [first, end] = [startingBefore(pixel), startingBefore(pixel + 1)];
    if (areTiny && first < end) return { first, end };
    const middle = stretchAt(edges, placeAt((pixel + 0.5) / pixels));
    return { first: middle, end: middle < 0 ? middle : middle + 1 };
  });
}

/** The least window around some cells. */
export function boundsOf({ rowEdges, columnEdges }: Pattern, cells: number[]): MatrixWindow {
  const width = columnEdges.length - 1;
  let [top, bottom, left, right] = [Infinity, 0, Infinity, 0];
  for (const cell of cells) {
    const [i, j] = [Math.floor(cell / width), cell % width];
    [top, bottom] = [Math.min(top, rowEdges[i]), Math.max(bottom, rowEdges[i + 1])];
    [left, right] = [Math.min(left, columnEdges[j]), Math.max(right, columnEdges[j + 1])];
  }
  return { firstRow: top, rows: bottom - top, firstColumn: left, columns: right - left };
}

/** Whether each cell is one element. */
export function isElementwise({ rowEdges, columnEdges }: Pattern): boolean {
  return [rowEdges, columnEdges].every((edges) => edges[edges.length - 1] - edges[0] === edges.length - 1);
}

export function covers({ rowEdges, columnEdges }: Pattern, window: MatrixWindow): boolean {
  const spans = (edges: number[], first: number, count: number): boolean =>
    edges[0] <= first && first + count <= edges[edges.length - 1];
  return spans(rowEdges, window.firstRow, window.rows) && spans(columnEdges, window.firstColumn, window.columns);
}

/** The border of the marked tile, which may be in many pieces. */
export function outlineOfTile({ rowEdges, columnEdges, tile }: Pattern): Segment[] {
  const [height, width] = [rowEdges.length - 1, columnEdges.length - 1];
  const marks = new Uint8Array(height * width);
  for (const cell of tile.cells ?? []) marks[cell] = 1;
  const mark = (i: number, j: number): number =>
    i >= 0 && i < height && j >= 0 && j < width ? marks[i * width + j] : 0;
  return [
    ...rowEdges.flatMap((row, i) =>
      runsOf(columnEdges, (j) => mark(i - 1, j) !== mark(i, j)).map(([from, to]): Segment => [row, from, row, to]),
    ),
    ...columnEdges.flatMap((column, j) =>
      runsOf(rowEdges, (i) => mark(i, j - 1) !== mark(i, j)).map(([from, to]): Segment => [from, column, to, column]),
    ),
  ];
}

function runsOf(edges: number[], holds: (stretch: number) => boolean): [from: number, to: number][] {
  const runs: [number, number][] = [];
  for (let stretch = 0; stretch < edges.length - 1; stretch++) {
    if (!holds(stretch)) continue;
    const last = runs.at(-1);
    if (last?.[1] === edges[stretch]) last[1] = edges[stretch + 1];
    else runs.push([edges[stretch], edges[stretch + 1]]);
  }
  return runs;
}
