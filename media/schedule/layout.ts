import { slotClasses, type ScheduleWindow } from '../../language/model/result.js';
import { lengthOf, type Span } from './span.js';

export const axisHeight = 26;
const rightMargin = 12;
const rowHeights = { least: 6, most: 56 };

export interface Viewport {
  width: number;
  height: number;
  scrollTop: number;
  labelWidth: number;
}

/** Where cycles and rows lie on the canvas, in CSS pixels. */
export class Layout {
  readonly left: number;
  readonly plotWidth: number;
  readonly rowHeight: number;

  constructor(
    readonly viewport: Viewport,
    readonly span: Span,
    readonly rowCount: number,
  ) {
    this.left = viewport.labelWidth;
    this.plotWidth = Math.max(1, viewport.width - this.left - rightMargin);
    const evenShare = Math.floor((viewport.height - axisHeight) / rowCount);
    this.rowHeight = Math.max(rowHeights.least, Math.min(rowHeights.most, evenShare));
  }

  get contentHeight(): number {
    return axisHeight + this.rowCount * this.rowHeight;
  }

  /** The first row on screen, and the one after the last. */
  get visibleRows(): [number, number] {
    return [this.rowAt(axisHeight), Math.min(this.rowCount, this.rowAt(this.viewport.height) + 1)];
  }

  xOf(cycle: number): number {
    return this.left + ((cycle - this.span.from) / lengthOf(this.span)) * this.plotWidth;
  }

  yOf(row: number): number {
    return axisHeight + row * this.rowHeight - this.viewport.scrollTop;
  }

  /** From 0 at the left edge of the plot to 1 at the right. */
  fractionAt(x: number): number {
    return (x - this.left) / this.plotWidth;
  }

  rowAt(y: number): number {
    return Math.floor((y - axisHeight + this.viewport.scrollTop) / this.rowHeight);
  }

  cellAt(window: ScheduleWindow, x: number, y: number): Cell | undefined {
    const fraction = this.fractionAt(x);
    const cycle = this.span.from + fraction * lengthOf(this.span);
    const row = this.rowAt(y);
    if (fraction < 0 || fraction >= 1 || y < axisHeight || row >= this.rowCount) return undefined;
    if (cycle < window.from || cycle >= window.to) return undefined;
    return cellOf(window, row, Math.floor((cycle - window.from) / window.binCycles));
  }
}

/** One bin of one row. */
export interface Cell extends Span {
  label: string;
  /** In the order of `slotClasses`. */
  slots: number[];
}

export function cellOf(window: ScheduleWindow, row: number, bin: number): Cell {
  const from = window.from + bin * window.binCycles;
  const { label, slots } = window.rows[row];
  return {
    label,
    from,
    to: Math.min(window.to, from + window.binCycles),
    slots: slots.slice(bin * slotClasses.length, (bin + 1) * slotClasses.length),
  };
}
