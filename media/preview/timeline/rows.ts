import type { Outline } from '../../../language/model/outline.js';
import { pesAt, rowAtDepth, type Pe } from './pes.js';

/** Neighbouring PEs of one depth, on the lines from `firstLine` on. */
export interface Stretch {
  depth: number;
  firstRow: number;
  rows: number;
  firstLine: number;
}

/** The lines of a timeline: every PE at one depth, and under each opened one the PEs inside it. */
export class Rows {
  readonly count: number;
  private readonly stretches: Stretch[] = [];

  constructor(
    private readonly outline: Outline,
    readonly depth: number,
    private readonly opened: readonly Pe[],
  ) {
    this.count = this.list(depth, 0, pesAt(outline, depth), 0);
  }

  canOpen({ depth }: Pe): boolean {
    return depth < this.outline.parallels.length;
  }

  isOpen(pe: Pe): boolean {
    return this.opened.some(({ depth, row }) => depth === pe.depth && row === pe.row);
  }

  /** The stretches, cut to the lines from `first` up to `end`. */
  between(first: number, end: number): Stretch[] {
    return this.stretches.flatMap(({ depth, firstRow, rows, firstLine }) => {
      const [from, to] = [Math.max(first, firstLine), Math.min(end, firstLine + rows)];
      return from < to ? { depth, firstRow: firstRow + from - firstLine, rows: to - from, firstLine: from } : [];
    });
  }

  peAt(line: number): Pe | undefined {
    const [stretch] = this.between(line, line + 1);
    return stretch && { depth: stretch.depth, row: stretch.firstRow };
  }

  lineOf({ depth, row }: Pe): number | undefined {
    const stretch = this.stretches.find(
      (one) => one.depth === depth && one.firstRow <= row && row < one.firstRow + one.rows,
    );
    return stretch && stretch.firstLine + row - stretch.firstRow;
  }

  /** Its own line, or else that of the nearest PE that holds it or that it holds. */
  nearestLine(pe: Pe): number | undefined {
    for (let depth = Math.max(pe.depth, this.depth); depth >= this.depth; depth--) {
      const line = this.lineOf({ depth, row: rowAtDepth(this.outline, pe, depth) });
      if (line !== undefined) return line;
    }
    return undefined;
  }

  /** Returns the next free line. */
  private list(depth: number, firstRow: number, endRow: number, firstLine: number): number {
    const openRows = this.opened
      .filter((pe) => pe.depth === depth && pe.row >= firstRow && pe.row < endRow && this.canOpen(pe))
      .map(({ row }) => row)
      .sort((a, b) => a - b);
    let [next, line] = [firstRow, firstLine];
    const listUpTo = (end: number): void => {
      if (end > next) this.stretches.push({ depth, firstRow: next, rows: end - next, firstLine: line });
      line += end - next;
      next = end;
    };
    for (const row of openRows) {
      listUpTo(row + 1);
      const inner = this.outline.loops[this.outline.parallels[depth]].pes;
      line = this.list(depth + 1, row * inner, (row + 1) * inner, line);
    }
    listUpTo(endRow);
    return line;
  }
}
