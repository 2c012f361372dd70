import type { Snapshot } from '../../../language/model/inspection.js';
import type { Outline } from '../../../language/model/outline.js';
import { slotClasses } from '../../../language/model/result.js';
import type { Theme } from '../shared/palette.js';
import { pesAt } from '../timeline/pes.js';
import type { Selection } from '../view.js';
import type { Box, Floorplan } from './floorplan.js';
import type { Usage } from './usage.js';

type Pen = CanvasRenderingContext2D;

export interface Picture {
  outline: Outline;
  plan: Floorplan;
  theme: Theme;
  selection: Selection;
  /** One of these two, once it has come. */
  snapshot?: Snapshot;
  usage?: Usage;
  multicasts: Snapshot['multicasts'];
}

/** Viridis, from no utilisation to full: it reads in grey, and under colour blindness. */
const rampStops = ['#440154', '#414487', '#2a788e', '#22a884', '#7ad151', '#fde725'];

function rampColour(share: number): string {
  const place = Math.min(share, 0.9999) * (rampStops.length - 1);
  const [low, high] = [rampStops[Math.floor(place)], rampStops[Math.floor(place) + 1]];
  const channels = [1, 3, 5].map((at) => {
    const [from, to] = [low, high].map((stop) => parseInt(stop.slice(at, at + 2), 16));
    return Math.round(from + (to - from) * (place % 1));
  });
  return `rgb(${channels.join(' ')})`;
}

/** By whole per cent. */
export const ramp = Array.from({ length: 101 }, (_, percent) => rampColour(percent / 100));

/** The room that the numbers of the outermost grid need, to its left and above it. */
export const rulers = { left: 44, top: 32 };

/** The pen's origin is the plan's. */
export function drawArray(pen: Pen, picture: Picture): void {
  const { theme, plan, snapshot, multicasts, selection, outline } = picture;
  pen.font = theme.font;
  pen.textBaseline = 'middle';
  drawFrames(pen, picture);
  drawUnits(pen, picture);
  drawRulers(pen, picture);
  const depth = outline.parallels.indexOf(selection.loop ?? -1) + 1;
  if (depth > 0) {
    // The accent colour is too close to that of work.
    pen.strokeStyle = theme.foreground;
    pen.setLineDash([4, 3]);
    const inside = pesAt(outline, depth) / pesAt(outline, depth - 1);
    // Its PEs within the first PE of the loops around it: what one visit of the loop deals to.
    for (let row = 0; row < inside; row++) strokeAround(pen, plan.peBox({ depth, row }), 0.5);
    pen.setLineDash([]);
  }
  for (const multicast of multicasts) drawMulticast(pen, picture, multicast);
  for (const { depth, from, to } of snapshot?.steals ?? []) {
    drawSteal(pen, theme, centreOf(plan.peBox({ depth, row: from })), centreOf(plan.peBox({ depth, row: to })));
  }
  for (const box of selection.pe ? plan.outlineOf(selection.pe) : []) {
    cased(pen, theme.background, theme.foreground, 2, () => strokeAround(pen, box, 1));
  }
}

function strokeAround(pen: Pen, { x, y, width, height }: Box, margin: number): void {
  pen.strokeRect(x - margin, y - margin, width + 2 * margin, height + 2 * margin);
}

function centreOf({ x, y, width, height }: Box): [number, number] {
  return [Math.floor(x + width / 2), Math.floor(y + height / 2)];
}

/** Strokes twice, first wider in the casing's colour, so that the line reads on any unit. */
function cased(pen: Pen, casing: string, colour: string, width: number, stroke: () => void): void {
  [pen.strokeStyle, pen.lineWidth] = [casing, width + 2];
  stroke();
  [pen.strokeStyle, pen.lineWidth] = [colour, width];
  stroke();
}

function drawFrames(pen: Pen, { plan, theme }: Picture): void {
  pen.strokeStyle = theme.grid;
  pen.fillStyle = theme.muted;
  plan.levels.forEach(({ padding, caption }, level) => {
    for (let cell = 0; padding > 0 && cell < plan.cellsAt(level); cell++) {
      const box = plan.cellBox(level, cell);
      strokeAround(pen, box, -0.5);
      if (caption === 0) continue;
      const name = plan.nameOfCell(level, cell, level);
      const room = box.width - 2 * padding;
      const text = pen.measureText(name).width <= room ? name : name.slice(name.lastIndexOf(' ') + 1);
      pen.fillText(text, box.x + padding, box.y + (caption + padding) / 2 + 1, room);
    }
  });
}

function drawUnits(pen: Pen, { plan, theme, snapshot, usage, outline }: Picture): void {
  const size = plan.unitSize;
  const depth = outline.parallels.length;
  const byColour = new Map<string, number[]>();
  plan.rows.forEach((row, unit) => {
    let colour = theme.grid;
    if (usage) colour = ramp[row < 0 ? 0 : Math.round(100 * usage.utilisationOf({ depth, row }))];
    if (snapshot) colour = theme.slots[row < 0 ? slotClasses.indexOf(snapshot.unusedClass) : snapshot.classes[row]];
    if (!byColour.has(colour)) byColour.set(colour, []);
    byColour.get(colour)?.push(unit);
  });
  for (const [colour, units] of byColour) {
    pen.fillStyle = colour;
    for (const unit of units) {
      const { x, y } = plan.unitBox(unit);
      pen.fillRect(x, y, size, size);
    }
  }
  if (size < 6) return;
  pen.strokeStyle = theme.background;
  pen.textAlign = 'center';
  pen.beginPath();
  plan.rows.forEach((row, unit) => {
    const { x, y } = plan.unitBox(unit);
    if (row < 0) {
      pen.moveTo(x, y + size);
      pen.lineTo(x + size, y);
    } else if (usage?.depth === depth && size >= 22) {
      const share = usage.utilisationOf({ depth, row });
      pen.fillStyle = share > 0.55 ? '#000000' : '#ffffff';
      const percent = share === 0 || share === 1 ? 100 * share : Math.max(1, Math.min(99, Math.round(100 * share)));
      pen.fillText(`${percent}${size >= 36 ? '%' : ''}`, x + size / 2, y + size / 2 + 1);
    }
  });
  pen.stroke();
}

/** Numbers the rows and columns of the outermost array. A wrapped axis has the first number of each line. */
function drawRulers(pen: Pen, { plan, theme, outline }: Picture): void {
  const [level] = plan.levels;
  if (!level || level.caption > 0) return;
  const { axes, cells, columns, cellWidth, cellHeight, gap } = level;
  const [down, across] = axes.map((axis) => outline.axes[axis].name);
  const every = (room: number, pitch: number): number => 2 ** Math.max(0, Math.ceil(Math.log2(room / pitch)));
  pen.fillStyle = theme.muted;
  pen.textAlign = 'center';
  const isGrid = across !== undefined;
  pen.fillText(across ?? down, plan.width / 2, -24);
  for (let column = 0; column < columns; column += every(isGrid ? 28 : 36, cellWidth + gap)) {
    pen.fillText(
      isGrid || columns === cells ? `${column}` : `+${column}`,
      plan.cellBox(0, column).x + cellWidth / 2,
      -9,
    );
  }
  if (!isGrid && columns === cells) return;
  pen.textAlign = 'right';
  for (let line = 0; line * columns < cells; line += every(14, cellHeight + gap)) {
    pen.fillText(`${isGrid ? line : line * columns}`, -5, plan.cellBox(0, line * columns).y + cellHeight / 2);
  }
  if (!isGrid) return;
  pen.save();
  pen.rotate(-Math.PI / 2);
  pen.textAlign = 'center';
  pen.fillText(down, -plan.height / 2, 8 - rulers.left);
  pen.restore();
}

/** A bus: a branch along each line of PEs, a trunk that joins the branches, and a dot on each PE. */
function drawMulticast(pen: Pen, picture: Picture, { tensor, depth, pes }: Snapshot['multicasts'][number]): void {
  const { outline, plan, theme } = picture;
  const place = outline.tensors.findIndex(({ name }) => name === tensor);
  const colour = theme.series[place % theme.series.length];
  // Each tensor keeps to its own track through a unit.
  const track = Math.floor((plan.unitSize * (place + 1)) / (outline.tensors.length + 1));
  const points = pes.map((row) => plan.peBox({ depth, row })).map(({ x, y }) => [x + track + 0.5, y + track + 0.5]);
  const branches = new Map<number, number>();
  for (const [x, y] of points) branches.set(y, Math.max(x, branches.get(y) ?? x));
  const trunk = points.reduce((least, [x]) => Math.min(least, x), Infinity);
  const isRoomy = plan.unitSize >= 14;
  pen.beginPath();
  for (const y of branches.keys()) pen.lineTo(trunk, y);
  for (const [y, end] of branches) {
    pen.moveTo(trunk, y);
    pen.lineTo(end, y);
  }
  // Tensors' colours are too close to those of slots to stand on them alone.
  [pen.strokeStyle, pen.lineWidth] = [isRoomy ? '#ffffffc0' : '#ffffff60', isRoomy ? 3 : 2];
  pen.stroke();
  [pen.strokeStyle, pen.lineWidth] = [colour, isRoomy ? 1.5 : 1];
  pen.stroke();
  if (plan.unitSize < 8) return;
  pen.fillStyle = colour;
  const radius = isRoomy ? 2.5 : 1.5;
  for (const [x, y] of points) pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
}

/** A curved arrow from the PE that had the item to the one that runs it. */
function drawSteal(pen: Pen, theme: Theme, [fromX, fromY]: [number, number], [toX, toY]: [number, number]): void {
  const [bendX, bendY] = [(fromX + toX) / 2 + (toY - fromY) / 6, (fromY + toY) / 2 - (toX - fromX) / 6];
  const angle = Math.atan2(toY - bendY, toX - bendX);
  pen.lineCap = pen.lineJoin = 'round';
  pen.beginPath();
  pen.moveTo(fromX, fromY);
  pen.quadraticCurveTo(bendX, bendY, toX, toY);
  for (const turn of [-0.45, 0.45]) {
    pen.moveTo(toX, toY);
    pen.lineTo(toX - 9 * Math.cos(angle + turn), toY - 9 * Math.sin(angle + turn));
  }
  cased(pen, theme.background, theme.foreground, 1.5, () => pen.stroke());
  pen.lineJoin = 'miter';
}
