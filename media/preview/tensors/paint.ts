import { max } from 'd3-array';
import type { Pattern } from '../../../language/model/inspection.js';
import { slotClasses } from '../../../language/model/result.js';
import type { Theme } from '../shared/palette.js';
import { cellsUnder, type Segment } from './cells.js';
import type { MatrixWindow, Viewport } from './viewport.js';

/** A cell with any non-zero has at least this much ink, so that one in a million can be seen. */
const leastInk = 0.2;
/** From this many pixels per element, lines part the elements. */
const gridScale = 8;
const smallestVisibleTile = 10;
const ringRadius = 16;
/** Its orange stands out from the colours of the tensors. */
const tileClass = 'imbalance';

export interface MarkedTile {
  outline: Segment[];
  bounds: MatrixWindow;
}

/** The opacity of a cell, where `densest` is that of the fullest one in the picture. */
export function inkOf(density: number, densest: number): number {
  return density === 0 ? 0 : leastInk + (1 - leastInk) * (density / densest);
}

export function densestOf({ densities }: Pattern): number {
  return max(densities) ?? 0;
}

/**
 * Each pixel looks up its cells in the first pattern that has any, so the cost goes by pixels, and cells of unequal
 * size stand exactly where they belong.
 */
export function paintPatterns(
  pen: CanvasRenderingContext2D,
  view: Viewport,
  patterns: Pattern[],
  colour: string,
): void {
  const { width, height } = pen.canvas;
  const image = pen.createImageData(width, height);
  const densest = densestOf(patterns[0]) || 1;
  for (const { rowEdges, columnEdges, densities } of patterns.toReversed()) {
    const cellsPerRow = columnEdges.length - 1;
    const columns = cellsUnder(columnEdges, width, (share) => view.columnAt(share * view.size.width));
    const rows = cellsUnder(rowEdges, height, (share) => view.rowAt(share * view.size.height));
    for (const [y, { first: top, end: bottom }] of rows.entries()) {
      for (let x = 0; top < bottom && x < width; x++) {
        const { first, end } = columns[x];
        if (first === end) continue;
        let sum = 0;
        for (let row = top; row < bottom; row++) {
          for (let column = first; column < end; column++) sum += densities[row * cellsPerRow + column];
        }
        image.data[4 * (y * width + x) + 3] = 255 * inkOf(sum / (bottom - top) / (end - first), densest);
      }
    }
  }
  pen.putImageData(image, 0, 0);
  pen.globalCompositeOperation = 'source-in';
  pen.fillStyle = colour;
  pen.fillRect(0, 0, view.size.width, view.size.height);
  pen.globalCompositeOperation = 'source-over';
}

export function paintGrid(pen: CanvasRenderingContext2D, view: Viewport, theme: Theme): void {
  if (Math.min(view.xScale, view.yScale) < gridScale) return;
  const { firstRow, rows, firstColumn, columns } = view.window;
  pen.beginPath();
  for (let row = firstRow + 1; row < firstRow + rows; row++) {
    pen.rect(0, Math.round(view.yOf(row)), view.size.width, 1);
  }
  for (let column = firstColumn + 1; column < firstColumn + columns; column++) {
    pen.rect(Math.round(view.xOf(column)), 0, 1, view.size.height);
  }
  for (const colour of [theme.background, '#80808030']) {
    pen.fillStyle = colour;
    pen.fill();
  }
}

/** A tile too small to see gets a ring. */
export function paintTile(pen: CanvasRenderingContext2D, view: Viewport, tile: MarkedTile, theme: Theme): void {
  // A border on the edge of the matrix is moved in, to keep its whole width.
  const xOf = (column: number): number =>
    view.xOf(column) + (column === 0 ? 1 : 0) - (column === view.matrix.columns ? 1 : 0);
  const yOf = (row: number): number => view.yOf(row) + (row === 0 ? 1 : 0) - (row === view.matrix.rows ? 1 : 0);
  pen.beginPath();
  for (const [fromRow, fromColumn, toRow, toColumn] of tile.outline) {
    pen.moveTo(xOf(fromColumn), yOf(fromRow));
    pen.lineTo(xOf(toColumn), yOf(toRow));
  }
  const { firstRow, rows, firstColumn, columns } = tile.bounds;
  const [width, height] = [columns * view.xScale, rows * view.yScale];
  if (Math.max(width, height) < smallestVisibleTile) {
    const [x, y] = [view.xOf(firstColumn) + width / 2, view.yOf(firstRow) + height / 2];
    pen.moveTo(x + ringRadius, y);
    pen.arc(x, y, ringRadius, 0, 2 * Math.PI);
  }
  pen.lineCap = 'square';
  pen.strokeStyle = theme.isDark ? theme.background : theme.foreground;
  pen.lineWidth = 4;
  pen.stroke();
  pen.strokeStyle = theme.slots[slotClasses.indexOf(tileClass)];
  pen.lineWidth = 2;
  pen.stroke();
}
