import type { Probe, Span, Timeline } from '../../../language/model/inspection.js';
import { readTheme, type Theme } from '../shared/palette.js';
import type { Selection, Subject } from '../view.js';
import type { Layout } from './layout.js';
import { rgbOf, type Rgb } from './raster.js';
import type { Patch, Windows } from './windows.js';

export interface Colours extends Theme {
  slotPixels: Rgb[];
}

/** All that one frame is drawn from. */
export interface Scene {
  subject: Subject;
  selection: Selection;
  /** Of the selected PE in the selected cycle. */
  probe?: Probe;
  layout: Layout;
  windows: Windows;
  colours: Colours;
}

export function readColours(): Colours {
  const theme = readTheme();
  return { ...theme, slotPixels: theme.slots.map((colour) => rgbOf(colour, theme.background)) };
}

const spansByRow = new WeakMap<Timeline, Map<number, Span[]>>();

export function spansOf(timeline: Timeline, row: number): Span[] {
  let byRow = spansByRow.get(timeline);
  if (!byRow) {
    spansByRow.set(timeline, (byRow = new Map()));
    for (const span of timeline.events?.spans ?? []) {
      if (byRow.has(span.row)) byRow.get(span.row)?.push(span);
      else byRow.set(span.row, [span]);
    }
  }
  return byRow.get(row) ?? [];
}

/** The answers that the memories' rows are drawn from: those of the top line in view. */
export function memoryPatches({ layout, windows }: Scene): (Patch & { depth: number })[] {
  const [top] = layout.visible;
  if (!top) return [];
  return windows.cover(top.depth, top.firstRow, layout.range).map((patch) => ({ ...patch, depth: top.depth }));
}
