import type { Span, Timeline } from '../../../language/model/inspection.js';
import type { Outline } from '../../../language/model/outline.js';
import type { Theme } from '../shared/palette.js';
import { describeRanges, type Pe } from './pes.js';
import { spansOf, type Scene } from './scene.js';
import { endOf, type Patch } from './windows.js';

type Pen = CanvasRenderingContext2D;

export interface VisibleRow extends Pe {
  line: number;
  y: number;
  patches: Patch[];
}

/** Below these sizes in pixels, marks would hide the bars instead of explaining them. */
const least = { itemWidth: 5, labelWidth: 36, labelHeight: 14, arrowWidth: 6, barrierGap: 8 };

/** Items, steals and barriers, over the bars. */
export function drawEvents(pen: Pen, scene: Scene, rows: VisibleRow[]): void {
  const { layout, colours, subject } = scene;
  const { barHeight } = layout;
  const steals: { span: Span; row: VisibleRow; width: number }[] = [];
  for (const row of rows) {
    for (const { timeline, from, to } of row.patches) {
      for (const span of spansOf(timeline, row.row)) {
        if (span.end <= from || span.start >= to) continue;
        const [left, right] = [layout.xOf(Math.max(from, span.start)), layout.xOf(Math.min(to, span.end))];
        const startsHere = span.start >= from && (span.start > timeline.edges[0] || span.start === 0);
        if (startsHere && span.stolenFrom !== undefined) steals.push({ span, row, width: right - left });
        pen.fillStyle = colours.background;
        if (startsHere && right - left >= least.itemWidth) pen.fillRect(Math.round(left), row.y, 1, barHeight);
        if (right - left < least.labelWidth || barHeight < least.labelHeight) continue;
        drawLabel(pen, colours, labelsOf(subject.outline, span), left, row.y + barHeight / 2, right - left);
      }
    }
  }
  drawBarriers(pen, scene, rows);
  for (const { span, row, width } of steals) {
    const x = Math.round(layout.xOf(span.start)) + 1;
    const size = Math.min(7, barHeight, Math.max(3, width));
    // White reads best on the colours of work, in any theme.
    [pen.fillStyle, pen.strokeStyle] = ['#ffffff', '#000000'];
    const victim = layout.rows.lineOf({ depth: row.depth, row: span.stolenFrom ?? 0 });
    const middle = row.y + barHeight / 2;
    const isInView = victim !== undefined && victim >= rows[0].line && victim <= rows[rows.length - 1].line;
    if (isInView && width >= least.arrowWidth) {
      const y = layout.yOf(victim) + barHeight / 2;
      pen.globalAlpha = 0.7;
      pen.fillRect(x, Math.min(y, middle), 1, Math.abs(y - middle));
      pen.globalAlpha = 1;
      pen.strokeRect(x - 1, y - 1.5, 3, 3);
      pen.fillRect(x - 1, y - 1.5, 3, 3);
    }
    pen.beginPath();
    pen.moveTo(x, middle - size / 2);
    pen.lineTo(x + size, middle);
    pen.lineTo(x, middle + size / 2);
    pen.closePath();
    pen.stroke();
    pen.fill();
  }
}

/** A barrier is drawn across the rows that join in it; those of loops further out stand for all their rows. */
function drawBarriers(pen: Pen, { layout, colours, selection }: Scene, rows: VisibleRow[]): void {
  const rowsByAnswer = new Map<Timeline, { row: VisibleRow; patch: Patch }[]>();
  for (const row of rows) {
    for (const patch of row.patches) {
      if (!patch.timeline.events) continue;
      if (!rowsByAnswer.has(patch.timeline)) rowsByAnswer.set(patch.timeline, []);
      rowsByAnswer.get(patch.timeline)?.push({ row, patch });
    }
  }
  for (const [timeline, drawn] of rowsByAnswer) {
    const barriers = timeline.events?.barriers ?? [];
    const pixels = (endOf(timeline) - timeline.edges[0]) * layout.pixelsPerCycle;
    for (const loop of new Set(barriers.map((barrier) => barrier.loop))) {
      const own = barriers.filter((barrier) => barrier.loop === loop);
      const groups = new Set(own.map(({ firstRow }) => firstRow)).size;
      if (pixels / (own.length / groups) < least.barrierGap) continue;
      const width = loop === selection.loop ? 2 : 1;
      pen.fillStyle = colours.foreground;
      for (const { cycle, firstRow, rows: count } of own) {
        const joined = drawn.filter(
          ({ row, patch }) =>
            row.row >= firstRow && row.row < firstRow + count && cycle > patch.from && cycle <= patch.to,
        );
        if (joined.length === 0) continue;
        const [top, bottom] = [joined[0].row.y, joined[joined.length - 1].row.y + layout.barHeight];
        pen.fillRect(Math.round(layout.xOf(cycle)) - 1, top, width, bottom - top);
      }
    }
  }
}

const labels = new WeakMap<Span, string[]>();

/** The longest first. An item's own indices are those that its loop cuts. */
function labelsOf(outline: Outline, span: Span): string[] {
  const { ranges, loop, kind } = span;
  if (!ranges || loop === undefined) return kind === 'item' ? [] : [kind];
  if (!labels.has(span)) {
    const cut = outline.loops[loop].cuts.split(', ').map((words) => words.split(' ')[0]);
    const others = {
      lo: ranges.lo.map((lo, index) => (cut.includes(outline.indices[index].name) ? -1 : lo)),
      hi: ranges.hi,
    };
    const own = describeRanges(outline, ranges, others);
    labels.set(span, [describeRanges(outline, ranges), own, own.includes(', ') ? `${own.split(', ')[0]}, …` : own]);
  }
  return labels.get(span) ?? [];
}

/** The first of the texts that fits, on a patch of the background so that it reads on any colour. */
export function drawLabel(pen: Pen, theme: Theme, texts: string[], x: number, y: number, room: number): void {
  for (const text of texts) {
    if (text.length * 4 > room) continue;
    const { width } = pen.measureText(text);
    if (width + 14 > room) continue;
    pen.globalAlpha = 0.78;
    pen.fillStyle = theme.background;
    pen.fillRect(Math.round(x) + 8, Math.round(y) - 6, Math.ceil(width) + 4, 13);
    pen.globalAlpha = 1;
    pen.fillStyle = theme.foreground;
    pen.textAlign = 'left';
    pen.fillText(text, Math.round(x) + 10, Math.round(y) + 1);
    return;
  }
}
