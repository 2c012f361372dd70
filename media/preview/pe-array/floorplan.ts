import type { Outline } from '../../../language/model/outline.js';
import { axesAt, pesAt, unitOf, type Pe } from '../timeline/pes.js';

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** One `array`: a grid of two axes, or one axis wrapped into lines. Its cells hold the next level, or a unit. */
export interface Level {
  axes: number[];
  cells: number;
  columns: number;
  gap: number;
  /** Around what a cell holds, and above it for its name. */
  padding: number;
  caption: number;
  cellWidth: number;
  cellHeight: number;
}

const unitSizes = { least: 2, most: 56 };
const captionHeight = 14;

/** The axes around the unit, by `array`, outermost first. Of three or more in one, the last two make the grid. */
export function arraysOf(outline: Outline): number[][] {
  const arrays: number[][] = [];
  for (const axis of unitOf(outline).axes.toReversed()) {
    const inner = arrays[0];
    const isBeside = inner?.length === 1 && outline.axes[inner[0]].joinsPrevious;
    if (isBeside) inner.unshift(axis);
    else arrays.unshift([axis]);
  }
  return arrays;
}

export function declaredUnits(outline: Outline): number {
  return unitOf(outline).axes.reduce((count, axis) => count * outline.axes[axis].size, 1);
}

/** Where every unit lies, in whole CSS pixels. Units are numbered as declared, the last axis fastest. */
export class Floorplan {
  readonly levels: Level[];
  readonly unitSize: number;
  readonly width: number;
  readonly height: number;
  /** By unit, its row at the greatest depth, or -1 on an unused axis. */
  readonly rows: Int32Array;
  /** By level, and last for the units: x and y of each cell. */
  private readonly corners: Int32Array[] = [];
  private readonly boxes = new Map<number, Box[]>();

  /** The largest that fits the room, with the least wrapping; or else the smallest there is. */
  constructor(
    private readonly outline: Outline,
    room: { width: number; height: number },
  ) {
    const arrays = arraysOf(outline);
    const choices = wrappings(arrays.map((axes) => axes.map((axis) => outline.axes[axis].size)));
    const overflow = ({ width, height }: Sized): number => Math.max(width / room.width, height / room.height);
    let size = unitSizes.most + 1;
    let best: Sized;
    do {
      size--;
      const sized = choices.map((columns) => measure(outline, arrays, columns, size));
      best =
        sized.find((one) => overflow(one) <= 1) ??
        sized.reduce((one, other) => (overflow(other) < overflow(one) ? other : one));
    } while (size > unitSizes.least && overflow(best) > 1);
    ({ levels: this.levels, width: this.width, height: this.height } = best);
    this.unitSize = size;
    this.place();
    this.rows = Int32Array.from({ length: declaredUnits(outline) }, (_, unit) => this.rowOf(unit));
  }

  cellsAt(level: number): number {
    return this.corners[level].length / 2;
  }

  cellBox(level: number, cell: number): Box {
    const { cellWidth: width = this.unitSize, cellHeight: height = this.unitSize } = this.levels[level] ?? {};
    return { x: this.corners[level][2 * cell], y: this.corners[level][2 * cell + 1], width, height };
  }

  unitBox(unit: number): Box {
    return this.cellBox(this.levels.length, unit);
  }

  /** The innermost cell at a point; it is a unit if its level is the last. */
  cellAt(x: number, y: number): { level: number; cell: number } | undefined {
    let found = this.levels.length === 0 && isIn(this.unitBox(0), x, y, 0) ? { level: 0, cell: 0 } : undefined;
    for (const [level, { cells, gap }] of this.levels.entries()) {
      const first = (found?.cell ?? 0) * cells;
      let cell = first;
      while (cell < first + cells && !isIn(this.cellBox(level, cell), x, y, gap)) cell++;
      if (cell === first + cells) break;
      found = { level, cell };
    }
    return found;
  }

  /** Such as "pe 5, lane 3", with the axes from `firstLevel` on. */
  nameOfCell(level: number, cell: number, firstLevel = 0): string {
    const axes = this.levels.slice(firstLevel, level + 1).flatMap((one) => one.axes);
    const digits = this.digitsOf(cell, axes);
    return (
      axes.map((axis) => `${this.outline.axes[axis].name} ${digits[axis]}`).join(', ') || unitOf(this.outline).name
    );
  }

  nameOfUnit(unit: number): string {
    return this.nameOfCell(this.levels.length - 1, unit);
  }

  /** The PE that is exactly this cell, if there is one; else its first unit, if that is used. */
  peOfCell(level: number, cell: number): Pe | undefined {
    const deepest = this.outline.parallels.length;
    const row = this.rows[(cell * this.rows.length) / this.cellsAt(level)];
    if (row < 0) return undefined;
    const around = this.levels.slice(0, level + 1).flatMap(({ axes }) => axes);
    const used = around.filter((axis) => this.outline.axes[axis].isUsed);
    for (let depth = 1; depth < deepest; depth++) {
      const axes = axesAt(this.outline, depth);
      if (axes.length !== used.length || !axes.every((axis) => used.includes(axis))) continue;
      return { depth, row: Math.floor(row / this.unitsPerPe(depth)) };
    }
    return { depth: deepest, row };
  }

  unitsOf({ depth, row }: Pe): number[] {
    const size = this.unitsPerPe(depth);
    const units: number[] = [];
    this.rows.forEach((own, unit) => own >= row * size && own < (row + 1) * size && units.push(unit));
    return units;
  }

  /** Around the units of a PE. It takes in those of others if the loops and the arrays nest in different orders. */
  peBox({ depth, row }: Pe): Box {
    let boxes = this.boxes.get(depth);
    if (!boxes) {
      const size = this.unitsPerPe(depth);
      const made: Box[] = (boxes = []);
      this.rows.forEach((own, unit) => {
        const pe = Math.floor(own / size);
        if (own >= 0) made[pe] = union(made[pe] ?? this.unitBox(unit), this.unitBox(unit));
      });
      this.boxes.set(depth, boxes);
    }
    return boxes[row];
  }

  /** One box if it holds no unit of another PE, or else one for each unit. */
  outlineOf(pe: Pe): Box[] {
    const [box, size] = [this.peBox(pe), this.unitsPerPe(pe.depth)];
    const isShared = this.rows.some((own, unit) => {
      if (own < 0 || Math.floor(own / size) === pe.row) return false;
      const { x, y } = this.unitBox(unit);
      return isIn(box, x, y, 0);
    });
    return isShared ? this.unitsOf(pe).map((unit) => this.unitBox(unit)) : [box];
  }

  /** The nearest used unit in a direction, preferring to keep in line. */
  neighbourOf(unit: number, right: number, down: number): number | undefined {
    const from = this.unitBox(unit);
    let [nearest, least]: [number | undefined, number] = [undefined, Infinity];
    this.rows.forEach((row, other) => {
      const { x, y } = this.unitBox(other);
      const along = (x - from.x) * right + (y - from.y) * down;
      const distance = along + 1000 * Math.abs((x - from.x) * down + (y - from.y) * right);
      if (row >= 0 && along > 0 && distance < least) [nearest, least] = [other, distance];
    });
    return nearest;
  }

  private unitsPerPe(depth: number): number {
    return pesAt(this.outline, this.outline.parallels.length) / pesAt(this.outline, depth);
  }

  /** By axis. */
  private digitsOf(cell: number, axes: number[]): number[] {
    const digits: number[] = [];
    for (let place = axes.length - 1, rest = cell; place >= 0; place--) {
      const { size } = this.outline.axes[axes[place]];
      digits[axes[place]] = rest % size;
      rest = Math.floor(rest / size);
    }
    return digits;
  }

  private rowOf(unit: number): number {
    const { outline } = this;
    const { axes } = unitOf(outline);
    const digits = this.digitsOf(unit, axes);
    if (axes.some((axis) => !outline.axes[axis].isUsed && digits[axis] > 0)) return -1;
    return axesAt(outline, outline.parallels.length).reduce((row, axis) => {
      return row * outline.axes[axis].size + (digits[axis] ?? 0);
    }, 0);
  }

  private place(): void {
    let origins = new Int32Array(2);
    for (const { cells, columns, gap, padding, caption, cellWidth, cellHeight } of this.levels) {
      const corners = new Int32Array(origins.length * cells);
      for (let cell = 0; cell < corners.length / 2; cell++) {
        const [parent, place] = [Math.floor(cell / cells), cell % cells];
        corners[2 * cell] = origins[2 * parent] + (place % columns) * (cellWidth + gap);
        corners[2 * cell + 1] = origins[2 * parent + 1] + Math.floor(place / columns) * (cellHeight + gap);
      }
      this.corners.push(corners);
      origins = corners.map((value, at) => value + padding + (at % 2) * caption);
    }
    this.corners.push(origins);
  }
}

interface Sized {
  levels: Level[];
  width: number;
  height: number;
}

/** The column counts worth trying, by level. Full lines are preferred, since a short one looks like a gap. */
function wrappings(sizes: number[][]): number[][] {
  return sizes.reduce<number[][]>(
    (chosen, [size, beside]) => {
      const all = Array.from({ length: Math.min(size, 1024) }, (_, place) => place + 1);
      const even = all.filter((columns) => size % columns === 0);
      const squarest = Math.ceil(Math.sqrt(size));
      const wrapped = even.length > 2 || size <= 16 ? even : [...even, squarest];
      const options = beside !== undefined ? [beside] : chosen.length > 100 ? [squarest] : wrapped.toReversed();
      return chosen.flatMap((outer) => options.map((columns) => [...outer, columns]));
    },
    [[]],
  );
}

function measure(outline: Outline, arrays: number[][], columns: number[], unitSize: number): Sized {
  let [width, height] = [unitSize, unitSize];
  const levels = arrays.toReversed().map((axes, nesting): Level => {
    const cells = axes.reduce((count, axis) => count * outline.axes[axis].size, 1);
    const across = columns[arrays.length - 1 - nesting];
    const space = unitSize >= 28 ? 3 : unitSize >= 14 ? 2 : unitSize >= 4 ? 1 : 0;
    const padding = nesting === 0 || unitSize < 6 ? 0 : space + 1;
    const caption = nesting > 0 && axes.length === 1 && unitSize >= 12 ? captionHeight : 0;
    const gap = nesting === 0 ? space : 2 * space + nesting;
    const [cellWidth, cellHeight] = [width + 2 * padding, height + 2 * padding + caption];
    width = across * (cellWidth + gap) - gap;
    height = Math.ceil(cells / across) * (cellHeight + gap) - gap;
    return { axes, cells, columns: across, gap, padding, caption, cellWidth, cellHeight };
  });
  return { levels: levels.reverse(), width, height };
}

function isIn({ x: left, y: top, width, height }: Box, x: number, y: number, gap: number): boolean {
  return x >= left && x < left + width + gap && y >= top && y < top + height + gap;
}

function union(one: Box, other: Box): Box {
  const [x, y] = [Math.min(one.x, other.x), Math.min(one.y, other.y)];
  const right = Math.max(one.x + one.width, other.x + other.width);
  return { x, y, width: right - x, height: Math.max(one.y + one.height, other.y + other.height) - y };
}
