import type { PatternQuery } from '../../../language/model/inspection.js';

/** A tensor seen as a matrix. */
export interface Matrix {
  rows: number;
  columns: number;
}

/** In CSS pixels. */
export interface PlotSize {
  width: number;
  height: number;
}

/** What the user chose: the element in the middle, and the pixels per element. It holds at any size of plot. */
export interface Zoom {
  row: number;
  column: number;
  scale: number;
}

export type MatrixWindow = NonNullable<PatternQuery['window']>;

/** Pixels per element at the closest zoom. */
const largestScale = 28;
/** A flat matrix is stretched to this height, and a narrow one to this width. */
const shortestSide = 128;
const tallestPlot = 320;

export function matrixOf(shape: number[], rowRanks: number): Matrix {
  const product = (sizes: number[]): number => sizes.reduce((a, b) => a * b, 1);
  return { rows: product(shape.slice(0, rowRanks)), columns: product(shape.slice(rowRanks)) };
}

/** The first rank against the others, as filters and channels are usually drawn. A vector lies flat. */
export function defaultRowRanks(shape: number[]): number {
  const long = shape.flatMap((size, rank) => (size > 1 ? [rank] : []));
  return long.length < 2 ? 0 : long[0] + 1;
}

/** The coordinates of a place in row-major order. */
export function unravel(place: number, shape: number[]): number[] {
  const coordinates = shape.map(() => 0);
  for (let rank = shape.length - 1, rest = place; rank >= 0; rank--) {
    coordinates[rank] = rest % shape[rank];
    rest = Math.floor(rest / shape[rank]);
  }
  return coordinates;
}

/** Elements are square unless that would leave a sliver. */
export function plotSizeFor({ rows, columns }: Matrix, room: number): PlotSize {
  const scale = Math.min(room / columns, tallestPlot / rows, largestScale);
  const side = (count: number): number =>
    Math.round(Math.max(count * scale, Math.min(count * largestScale, shortestSide)));
  return { width: Math.min(Math.floor(room), side(columns)), height: side(rows) };
}

/** The part of a matrix that a plot shows. Zooming in widens the tighter direction first, until elements are square. */
export class Viewport {
  /** Pixels per column and per row. */
  readonly xScale: number;
  readonly yScale: number;
  /** The column and row at the corner; they may be fractions. */
  readonly left: number;
  readonly top: number;

  constructor(
    readonly matrix: Matrix,
    readonly size: PlotSize,
    zoom?: Zoom,
  ) {
    const scale = Math.min(zoom?.scale ?? 0, largestScale);
    this.xScale = Math.max(size.width / matrix.columns, scale);
    this.yScale = Math.max(size.height / matrix.rows, scale);
    const corner = (middle: number, shown: number, count: number): number =>
      Math.max(0, Math.min(middle - shown / 2, count - shown));
    this.left = corner(zoom?.column ?? 0, size.width / this.xScale, matrix.columns);
    this.top = corner(zoom?.row ?? 0, size.height / this.yScale, matrix.rows);
  }

  get isWhole(): boolean {
    const { size, matrix } = this;
    return this.xScale === size.width / matrix.columns && this.yScale === size.height / matrix.rows;
  }

  get isClosest(): boolean {
    return Math.min(this.xScale, this.yScale) >= largestScale;
  }

  /** The whole elements that are in sight, if only in part. */
  get window(): MatrixWindow {
    const [firstRow, firstColumn] = [Math.floor(this.top), Math.floor(this.left)];
    const rows = Math.min(this.matrix.rows, Math.ceil(this.rowAt(this.size.height))) - firstRow;
    const columns = Math.min(this.matrix.columns, Math.ceil(this.columnAt(this.size.width))) - firstColumn;
    return { firstRow, rows, firstColumn, columns };
  }

  xOf(column: number): number {
    return (column - this.left) * this.xScale;
  }

  yOf(row: number): number {
    return (row - this.top) * this.yScale;
  }

  columnAt(x: number): number {
    return this.left + x / this.xScale;
  }

  rowAt(y: number): number {
    return this.top + y / this.yScale;
  }

  /** The element under the point stays there. */
  zoomedBy(factor: number, x = this.size.width / 2, y = this.size.height / 2): Zoom {
    const scale = Math.min(Math.min(this.xScale, this.yScale) * factor, largestScale);
    const next = new Viewport(this.matrix, this.size, { row: 0, column: 0, scale });
    return {
      row: this.rowAt(y) + (this.size.height / 2 - y) / next.yScale,
      column: this.columnAt(x) + (this.size.width / 2 - x) / next.xScale,
      scale,
    };
  }

  pannedBy(x: number, y: number): Zoom {
    return {
      row: this.rowAt(this.size.height / 2 + y),
      column: this.columnAt(this.size.width / 2 + x),
      scale: Math.min(this.xScale, this.yScale),
    };
  }

  /** Shows the part with a margin around it, or the start of a strip that would then be too thin to see. */
  zoomedTo({ firstRow, rows, firstColumn, columns }: MatrixWindow): Zoom {
    const fit = (pixels: number, count: number, all: number): number => (count >= all ? pixels : 0.8 * pixels) / count;
    const scale = Math.min(
      fit(this.size.width, columns, this.matrix.columns),
      fit(this.size.height, rows, this.matrix.rows),
      largestScale,
    );
    const fitted = { row: firstRow + rows / 2, column: firstColumn + columns / 2, scale };
    const { xScale, yScale } = new Viewport(this.matrix, this.size, fitted);
    if (Math.min(columns * xScale, rows * yScale) >= 1) return fitted;
    const side = Math.min(rows, columns);
    return this.zoomedTo({ firstRow, rows: side, firstColumn, columns: side });
  }
}
