import type { CycleRange } from '../view.js';
import type { Rows, Stretch } from './rows.js';
import type { Need } from './windows.js';

export const axisHeight = 24;
export const memoryHeight = 22;
export const rowHeights = { least: 2, leastFitted: 8, named: 14, most: 32 };

/** Up to this many lines, each gets the room for its name even if they must then scroll. */
const fewLines = 48;
const rightMargin = 8;
const pixelsPerBin = 3;
const pixelsPerEvent = 8;
/** Bounds on what one view asks for, in bins of all rows and in events. */
const mostCells = 24_000;
const mostEvents = 5_000;

export interface Viewport {
  width: number;
  height: number;
  scrollTop: number;
  /** The width of the column of names. */
  left: number;
  memories: number;
  /** By default the rows fill the height. */
  rowHeight?: number;
}

/** Where cycles and lines lie on the canvas, in CSS pixels. The axis and the memories stay put above the lines. */
export class Layout {
  readonly left: number;
  readonly plotWidth: number;
  readonly memories: number;
  readonly top: number;
  readonly rowHeight: number;
  readonly visible: Stretch[];

  constructor(
    readonly viewport: Viewport,
    readonly range: CycleRange,
    readonly rows: Rows,
  ) {
    const { width, height, left } = viewport;
    this.left = left;
    this.plotWidth = Math.max(1, width - left - rightMargin);
    // In a low panel the PEs keep half of the height.
    this.memories = Math.min(viewport.memories, Math.floor(height / 2 / memoryHeight));
    this.top = axisHeight + this.memories * memoryHeight + (this.memories > 0 ? 4 : 0);
    const fitted = Math.floor((height - this.top) / rows.count);
    const least = rows.count <= fewLines ? rowHeights.named : rowHeights.leastFitted;
    this.rowHeight = viewport.rowHeight ?? Math.max(least, Math.min(rowHeights.most, fitted));
    this.visible = rows.between(this.lineAt(this.top), this.lineAt(height - 1) + 1);
  }

  get contentHeight(): number {
    return this.top + this.rows.count * this.rowHeight;
  }

  /** Where the last line on the canvas ends. */
  get bottom(): number {
    return Math.min(this.viewport.height, this.yOf(this.rows.count));
  }

  /** A row without the gap below it. */
  get barHeight(): number {
    return this.rowHeight - (this.rowHeight >= 16 ? 2 : this.rowHeight >= 4 ? 1 : 0);
  }

  get pixelsPerCycle(): number {
    return this.plotWidth / (this.range.to - this.range.from);
  }

  /** Far ends are pulled in to just outside the plot, where a canvas still has the precision to draw them. */
  xOf(cycle: number): number {
    return this.left + Math.max(-50, Math.min(this.plotWidth + 50, (cycle - this.range.from) * this.pixelsPerCycle));
  }

  cycleAt(x: number): number {
    return this.range.from + (x - this.left) / this.pixelsPerCycle;
  }

  yOf(line: number): number {
    return this.top + line * this.rowHeight - Math.round(this.viewport.scrollTop);
  }

  lineAt(y: number): number {
    return Math.floor((y - this.top + Math.round(this.viewport.scrollTop)) / this.rowHeight);
  }

  memoryAt(y: number): number | undefined {
    const memory = Math.floor((y - axisHeight) / memoryHeight);
    return memory >= 0 && memory < this.memories ? memory : undefined;
  }

  /** What the lines in view need of a run of so many cycles. Near stretches of one depth make one question. */
  needs(cycles: number): Need[] {
    const [from, to] = [Math.floor(this.range.from), Math.min(cycles, Math.ceil(this.range.to))];
    if (from >= to) return [];
    const merged: Stretch[] = [];
    for (const stretch of this.visible) {
      const last = merged.findLast(({ depth }) => depth === stretch.depth);
      if (last && last.firstRow + last.rows === stretch.firstRow) last.rows += stretch.rows;
      else merged.push({ ...stretch });
    }
    const lines = merged.reduce((sum, { rows }) => sum + rows, 0);
    const pixels = Math.min(this.plotWidth, (to - from) * this.pixelsPerCycle);
    const bins = Math.max(1, Math.floor(Math.min(pixels / pixelsPerBin, mostCells / lines)));
    const eventsPerRow = Math.floor(Math.min(pixels / pixelsPerEvent, mostEvents / lines));
    return merged.map(({ depth, firstRow, rows }) => {
      return { depth, firstRow, rows, from, to, bins, events: rows * eventsPerRow };
    });
  }
}
