import { formatCount } from '../../language/format.js';
import { slotClasses, type ScheduleWindow } from '../../language/model/result.js';
import { axisHeight, cellOf, type Layout } from './layout.js';
import { lengthOf, ticksOf } from './span.js';

export interface Theme {
  font: string;
  text: string;
  /** In the order of `slotClasses`. */
  slots: string[];
}

const labelPadding = 8;
const labelSpacing = 14;

export function themeOf(canvas: HTMLCanvasElement): Theme {
  const style = getComputedStyle(canvas);
  return {
    font: `11px ${style.fontFamily}`,
    text: style.color,
    slots: slotClasses.map((slotClass) => style.getPropertyValue(`--slot-${slotClass}`)),
  };
}

export function labelWidthOf(context: CanvasRenderingContext2D, window: ScheduleWindow, theme: Theme): number {
  context.font = theme.font;
  const longest = window.rows.reduce((most, { label }) => (label.length > most.length ? label : most), 'cycle');
  return Math.ceil(context.measureText(longest).width) + 2 * labelPadding;
}

/** Draws on a blank canvas. The work follows the rows on screen, not the rows there are. */
export function drawSchedule(
  context: CanvasRenderingContext2D,
  window: ScheduleWindow,
  layout: Layout,
  theme: Theme,
): void {
  drawBars(context, window, layout, theme);
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = theme.font;
  context.fillStyle = theme.text;
  context.textBaseline = 'middle';
  drawRowLabels(context, window, layout);
  context.clearRect(0, 0, layout.viewport.width, axisHeight);
  drawAxis(context, layout);
}

/** In device pixels, so that neighbouring bars meet without seams. */
function drawBars(context: CanvasRenderingContext2D, window: ScheduleWindow, layout: Layout, theme: Theme): void {
  const toDevice = (css: number): number => Math.round(css * devicePixelRatio);
  const deviceX = (cycle: number): number =>
    toDevice(layout.xOf(Math.max(layout.span.from, Math.min(layout.span.to, cycle))));
  const bins = Math.ceil(lengthOf(window) / window.binCycles);
  const deviceHeight = toDevice(layout.rowHeight - (layout.rowHeight > 12 ? 2 : 1));
  const [first, end] = layout.visibleRows;
  for (let row = first; row < end; row++) {
    const deviceBottom = toDevice(layout.yOf(row + 1));
    for (let bin = 0; bin < bins; bin++) {
      const cell = cellOf(window, row, bin);
      const deviceLeft = deviceX(cell.from);
      const deviceWidth = deviceX(cell.to) - deviceLeft;
      const total = cell.slots.reduce((sum, slots) => sum + slots, 0);
      let stacked = 0;
      cell.slots.forEach((slots, slotClass) => {
        if (slots === 0) return;
        const below = Math.round((stacked / total) * deviceHeight);
        stacked += slots;
        const above = Math.round((stacked / total) * deviceHeight);
        context.fillStyle = theme.slots[slotClass];
        context.fillRect(deviceLeft, deviceBottom - above, deviceWidth, above - below);
      });
    }
  }
}

function drawRowLabels(context: CanvasRenderingContext2D, window: ScheduleWindow, layout: Layout): void {
  const every = 2 ** Math.max(0, Math.ceil(Math.log2(labelSpacing / layout.rowHeight)));
  const [first, end] = layout.visibleRows;
  context.textAlign = 'right';
  for (let row = Math.ceil(first / every) * every; row < end; row += every) {
    const y = Math.max(layout.yOf(row + 0.5), row === first ? axisHeight + labelSpacing / 2 - 2 : 0);
    context.fillText(window.rows[row].label, layout.left - labelPadding, y, layout.left - labelPadding);
  }
}

function drawAxis(context: CanvasRenderingContext2D, layout: Layout): void {
  const textY = axisHeight - 15;
  context.fillText('cycle', layout.left - labelPadding, textY);
  context.fillRect(layout.left, axisHeight - 2, layout.plotWidth, 1);
  context.textAlign = 'left';
  const spacing = 1.5 * context.measureText(formatCount(layout.span.to)).width + 30;
  for (const tick of ticksOf(layout.span, layout.plotWidth / spacing)) {
    const x = Math.round(layout.xOf(tick));
    const label = formatCount(tick);
    const { width } = context.measureText(label);
    context.fillRect(x, axisHeight - 7, 1, 5);
    context.fillText(label, Math.max(layout.left - 2, Math.min(layout.viewport.width - width, x - width / 2)), textY);
  }
}
