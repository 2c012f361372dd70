import { ticks } from 'd3-array';
import type { SourceRange } from '../../../language/model/source.js';
import { isUnderCursor } from '../shared/cursor.js';
import { activatable, element } from '../shared/dom.js';
import { withTooltip } from '../shared/tooltip.js';
import type { ViewContext } from '../view.js';

export interface Bar {
  label: string;
  value: string;
  segments: { from: number; to: number; colour: string }[];
  /** The lines of its tooltip, below the label. */
  details: string[];
  source?: SourceRange;
}

export interface BarAxis {
  most: number;
  title: string;
  format(value: number): string;
}

/** Horizontal bars that fit any width. One with a source reveals it, and is marked while the cursor is there. */
export class BarChart {
  readonly element: HTMLElement;
  private readonly rows: HTMLElement[];

  constructor(
    private readonly bars: Bar[],
    { most, title, format }: BarAxis,
    private readonly context: ViewContext,
  ) {
    const percent = (value: number): string => `${most > 0 ? (100 * value) / most : 0}%`;
    this.rows = bars.map(({ label, value, segments, details, source }) => {
      const parts = segments.map(({ from, to, colour }) => {
        const part = element('span');
        Object.assign(part.style, { left: percent(from), width: percent(to - from), background: colour });
        return part;
      });
      const cells = [
        element('span', {}, label),
        element('span', { class: 'track' }, ...parts),
        element('b', {}, value),
      ];
      const row = withTooltip(element('div', { class: 'bar' }, ...cells), () => [label, ...details]);
      return source ? activatable(row, `${label}: ${value}, line ${source.line}`, () => context.reveal(source)) : row;
    });
    const marks = ticks(0, most, 3).map((value) => {
      const mark = element('span', {}, format(value));
      mark.style.left = percent(value);
      return mark;
    });
    const axis = element('div', { class: 'axis muted' }, ...marks, element('div', {}, title));
    this.element = element('div', { class: 'bar-chart' }, ...this.rows, axis);
  }

  markCursor(): void {
    for (const [at, { source }] of this.bars.entries()) {
      this.rows[at].classList.toggle('marked', source !== undefined && isUnderCursor(source, this.context.selection));
    }
  }
}
