import { formatBits } from '../../../language/format.js';
import { isUnderCursor } from '../shared/cursor.js';
import { wholeTicks } from '../shared/ticks.js';
import { drawEvents, drawLabel, type VisibleRow } from './draw-events.js';
import { axisHeight, memoryHeight, type Layout } from './layout.js';
import { nameOfInstance } from './memories.js';
import { nameOfPe } from './pes.js';
import type { Raster } from './raster.js';
import { memoryPatches, type Scene } from './scene.js';
import { binAt } from './windows.js';

type Pen = CanvasRenderingContext2D;

export const indent = 12;
const labelHeight = 13;

/** The work follows the pixels on screen, not the cycles or the PEs. */
export function drawTimeline(pen: Pen, scene: Scene, raster: Raster): void {
  const { layout, windows, colours } = scene;
  const { left, plotWidth, top, range, viewport } = layout;
  const rows = layout.visible.flatMap(({ depth, firstRow, rows: count, firstLine }) =>
    Array.from({ length: count }, (_, place): VisibleRow => {
      const [row, line] = [firstRow + place, firstLine + place];
      return { depth, row, line, y: layout.yOf(line), patches: windows.cover(depth, row, range) };
    }),
  );
  pen.font = colours.font;
  pen.textBaseline = 'middle';

  raster.clear(plotWidth, Math.max(0, viewport.height - top), colours.slotPixels);
  const { pixelsPerCycle, barHeight } = layout;
  const xOf = (cycle: number): number => (cycle - range.from) * pixelsPerCycle;
  for (const { row, y, patches } of rows) for (const patch of patches) raster.row(patch, row, xOf, y - top, barHeight);
  raster.copyTo(pen, left, top);

  clipped(pen, [left, top, plotWidth, viewport.height], () => drawEvents(pen, scene, rows));
  clipped(pen, [0, top, left, viewport.height], () => drawNames(pen, scene, rows));
  if (rows.every(({ patches }) => patches.length === 0)) {
    const message = windows.problem ?? (windows.isBusy ? 'Simulating…' : '');
    drawLabel(pen, colours, message ? [message] : [], left, top + 12, plotWidth);
  }
  drawMemories(pen, scene);
  clipped(pen, [0, top, viewport.width, viewport.height], () => drawSelectedPe(pen, scene));
  clipped(pen, [left, 0, plotWidth, viewport.height], () => drawSelectedCycles(pen, scene));
  drawAxis(pen, scene);
}

function clipped(pen: Pen, box: [number, number, number, number], draw: () => void): void {
  pen.save();
  pen.beginPath();
  pen.rect(...box);
  pen.clip();
  draw();
  pen.restore();
}

function tint(pen: Pen, colour: string, alpha: number, ...box: [number, number, number, number]): void {
  pen.fillStyle = colour;
  pen.globalAlpha = alpha;
  pen.fillRect(...box);
  pen.globalAlpha = 1;
}

function drawAxis(pen: Pen, { layout, colours }: Scene): void {
  const { left, plotWidth, range } = layout;
  pen.fillStyle = colours.muted;
  pen.textAlign = 'left';
  pen.fillText('cycle', 4, 9);
  pen.fillRect(left, axisHeight - 3, plotWidth, 1);
  // Close up, a cycle is a column, and its number stands in the middle.
  const shift = layout.pixelsPerCycle >= 12 ? 0.5 : 0;
  const first = Math.floor(range.from);
  const ticks = wholeTicks(first, Math.max(range.to, first + 2), plotWidth).filter(({ value }) => {
    const x = layout.xOf(value + shift);
    return x >= left && x <= left + plotWidth;
  });
  if (ticks.length === 0) ticks.push(...wholeTicks(Math.round(range.from), Math.round(range.from), plotWidth));
  for (const { value, label } of ticks) {
    const x = Math.round(Math.max(left, Math.min(left + plotWidth, layout.xOf(value + shift))));
    const { width } = pen.measureText(label);
    pen.fillRect(x, axisHeight - 7, 1, 4);
    pen.fillText(label, Math.max(left - 2, Math.min(layout.viewport.width - width, x - width / 2)), 9);
  }
}

function drawNames(pen: Pen, { layout, colours, subject, selection }: Scene, rows: VisibleRow[]): void {
  const { outline } = subject;
  const every = 2 ** Math.max(0, Math.ceil(Math.log2(labelHeight / layout.rowHeight)));
  const selected = selection.pe && layout.rows.nearestLine(selection.pe);
  const alwaysNamed = rows.filter((pe) => pe.line === selected || layout.rows.isOpen(pe));
  let namedY = -Infinity;
  pen.textAlign = 'left';
  for (const pe of rows) {
    const isGoverned = pe.depth > 0 && outline.parallels[pe.depth - 1] === selection.loop;
    if (isGoverned) tint(pen, colours.accent, 0.22, 0, pe.y, layout.left - 2, layout.rowHeight);
    const middle = pe.y + layout.barHeight / 2;
    const givesWay = pe.row % every !== 0 || alwaysNamed.some(({ y }) => y > pe.y && y - pe.y < labelHeight);
    if ((givesWay && !alwaysNamed.includes(pe)) || pe.y - namedY < labelHeight || middle < layout.top + 2) continue;
    namedY = pe.y;
    const level = pe.depth - layout.rows.depth;
    let x = 4 + level * indent;
    pen.fillStyle = level === 0 ? colours.foreground : colours.muted;
    if (layout.rows.canOpen(pe)) {
      drawTwistie(pen, x + 3, middle, layout.rows.isOpen(pe));
      x += indent;
    } else if (level > 0) x += indent / 2;
    const name = nameOfPe(subject.outline, pe, level === 0 ? 0 : pe.depth - 1);
    pen.fillText(shortened(pen, name, layout.left - x - 4), x, Math.max(middle, layout.top + 5) + 0.5);
  }
}

function drawTwistie(pen: Pen, x: number, y: number, isOpen: boolean): void {
  pen.beginPath();
  for (const [along, across] of [
    [-2, -3.5],
    [-2, 3.5],
    [3, 0],
  ]) {
    pen.lineTo(x + (isOpen ? across : along), y + (isOpen ? along : across));
  }
  pen.fill();
}

/** Drops the start of a name that is too long, since the numbers are at its end. */
function shortened(pen: Pen, name: string, room: number): string {
  const { width } = pen.measureText(name);
  return width <= room ? name : `…${name.slice(Math.ceil(name.length * (1 - room / width)) + 2)}`;
}

function drawMemories(pen: Pen, scene: Scene): void {
  const { layout, colours, subject, selection } = scene;
  const patches = memoryPatches(scene);
  const height = memoryHeight - 2;
  subject.outline.memories.slice(0, layout.memories).forEach(({ name, keeps }, memory) => {
    const y = axisHeight + memory * memoryHeight;
    const { peak_bits: peak, size_bits: size } = subject.result.memories[name];
    if (keeps.some((keep) => isUnderCursor(keep, selection))) {
      tint(pen, colours.accent, 0.22, 0, y, layout.left - 2, height);
    }
    pen.fillStyle = colours.foreground;
    pen.textAlign = 'left';
    pen.fillText(shortened(pen, name, layout.left - 8), 4, y + height / 2);
    tint(pen, colours.muted, 0.1, layout.left, y, layout.plotWidth, height);
    pen.beginPath();
    for (const { timeline, from, to } of peak > 0 ? patches : []) {
      const { edges, heldBits } = timeline;
      for (let bin = binAt(timeline, from); bin + 1 < edges.length && edges[bin] < to; bin++) {
        const [left, right] = pixelsOf(layout, Math.max(from, edges[bin]), Math.min(to, edges[bin + 1]));
        const filled = (heldBits[memory][bin] / peak) * height;
        pen.rect(left, y + height - filled, right - left, filled);
      }
    }
    pen.fillStyle = colours.muted;
    pen.globalAlpha = 0.5;
    pen.fill();
    pen.globalAlpha = 1;
    pen.fillStyle = colours.background;
    for (const { timeline, from, to } of patches) {
      const visits = timeline.events?.visits.filter((visit) => visit.memory === memory) ?? [];
      for (const { start, end } of visits) {
        const isWide = (end - start) * layout.pixelsPerCycle >= 4;
        if (isWide && start > from && start < to) pen.fillRect(Math.round(layout.xOf(start)), y, 1, height);
      }
    }
    const instance = patches[0] && nameOfInstance(subject.outline, memory, patches[0]);
    const held = `holds up to ${formatBits(peak)}${size === undefined ? '' : ` of ${formatBits(size)}`}`;
    const texts = [instance ? `${held}; at ${instance}` : held, held, `holds up to ${formatBits(peak)}`];
    drawLabel(pen, colours, peak === 0 ? ['holds nothing'] : texts, layout.left, y + height / 2, layout.plotWidth);
  });
}

function pixelsOf(layout: Layout, from: number, to: number): [number, number] {
  return [Math.round(layout.xOf(from)), Math.round(layout.xOf(to))];
}

function drawSelectedPe(pen: Pen, { layout, colours, selection, probe, subject }: Scene): void {
  const line = selection.pe && layout.rows.nearestLine(selection.pe);
  if (line === undefined) return;
  const y = layout.yOf(line);
  tint(pen, colours.foreground, 0.16, 0, y, layout.left, layout.barHeight);
  pen.strokeStyle = colours.foreground;
  pen.strokeRect(0.5, y - 0.5, layout.left + layout.plotWidth, layout.barHeight + 1);
  const loop = subject.outline.parallels[(layout.rows.peAt(line)?.depth ?? 0) - 1];
  const item = probe?.steps.find((step) => step.loop === loop);
  if (!item) return;
  const [left, right] = pixelsOf(layout, item.start, item.end);
  pen.lineWidth = 2;
  clipped(pen, [layout.left, 0, layout.plotWidth, layout.viewport.height], () =>
    pen.strokeRect(left, y, Math.max(1, right - left), layout.barHeight),
  );
}

function drawSelectedCycles(pen: Pen, { layout, colours, selection, probe, subject }: Scene): void {
  const { bottom } = layout;
  // Dashed, so that they are not taken for barriers.
  const dashes = (x: number, colour: string): void => {
    pen.fillStyle = colour;
    for (let y = axisHeight - 3; y < bottom; y += 7) pen.fillRect(x, y, 1, Math.min(4, bottom - y));
  };
  const band = (from: number, to: number, colour: string): void => {
    const [left, right] = pixelsOf(layout, from, to);
    tint(pen, colour, 0.25, left, 0, Math.max(1, right - left), axisHeight - 3);
    for (const x of [left, Math.max(left, right - 1)]) dashes(x, colour);
  };
  const iteration = probe?.steps.find(({ loop }) => loop === selection.loop);
  if (iteration && subject.outline.loops[iteration.loop].kind === 'for') {
    band(iteration.start, iteration.end, colours.accent);
  }
  if (selection.range) band(selection.range.from, selection.range.to, colours.foreground);
  if (selection.cycle === undefined) return;
  const [left, right] = pixelsOf(layout, selection.cycle, selection.cycle + 1);
  const middle = Math.floor((Math.max(left, layout.left) + Math.min(right, layout.left + layout.plotWidth)) / 2);
  if (right < layout.left || left > layout.left + layout.plotWidth) return;
  dashes(middle, colours.foreground);
  pen.beginPath();
  pen.moveTo(middle - 4, axisHeight - 8);
  pen.lineTo(middle + 5, axisHeight - 8);
  pen.lineTo(middle + 0.5, axisHeight - 1);
  pen.fill();
}
