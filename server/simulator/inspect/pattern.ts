import type { KeepFormat } from '../../../language/model/design.js';
import type { IndexRanges, Pattern, PatternQuery } from '../../../language/model/inspection.js';
import { extentsOf } from '../engine/box.js';
import { locate, stepsBetween } from '../engine/counting/pieces.js';
import type { Runs } from '../engine/tiles/runs.js';
import type { Tile } from '../engine/tiles/tile.js';
import { encodingOf, formats, wordBitsOf } from '../formats/index.js';
import { metadataOf, wordsOf } from '../formats/format.js';
import type { Nest } from '../nest.js';
import { FullMask, type Mask } from '../tensors/mask.js';
import { product } from '../tensors/tensor.js';
import { lastUpTo } from './pieces.js';
import type { Schedule } from './schedule.js';

const MOST_CELLS_A_SIDE = 1024;
/** For a format that the mapping does not use for this tensor. */
const USUAL_ARGUMENTS = { bits: 4 };

interface Cells {
  columns: number;
  rowEdges: number[];
  columnEdges: number[];
}

export function drawPattern(schedule: Schedule, tensor: number, query: PatternQuery): Pattern {
  const { context } = schedule;
  const { shape, mask } = context.tensors[tensor];
  const [rows, columns] = [shape.slice(0, query.rowRanks), shape.slice(query.rowRanks)].map(product);
  const window = query.window ?? { firstRow: 0, rows, firstColumn: 0, columns };
  const rowEdges = edgesOf(window.firstRow, window.rows, rows, query.height);
  const columnEdges = edgesOf(window.firstColumn, window.columns, columns, query.width);
  const cells = { columns, rowEdges, columnEdges };
  const ranges = rangesOf(schedule, tensor, query.tile);
  const tile = context.tiles(tensor).at(ranges);
  return {
    rows,
    ...cells,
    nonZeros: mask.nonZeros,
    densities: densitiesOf(schedule, mask, cells),
    tile: {
      ranges,
      elements: tile.size,
      nonZeros: tile.nonZeros,
      cells: query.tile && cellsOf(tile.runs, cells),
      sizes: sizesOf(schedule, tensor, tile, extentsOf(ranges)),
    },
  };
}

function edgesOf(first: number, length: number, size: number, most: number): number[] {
  const start = Math.max(0, Math.min(Math.floor(first), size - 1));
  const span = Math.max(1, Math.min(Math.ceil(length), size - start));
  const cells = Math.max(1, Math.min(span, Math.floor(most), MOST_CELLS_A_SIDE));
  return Array.from({ length: cells + 1 }, (_, cell) => start + Math.floor((cell * span) / cells));
}

/** Ranges may be left from before an edit, so they are fitted to the workload. */
function rangesOf({ context, loopOf }: Schedule, tensor: number, tile: PatternQuery['tile']): IndexRanges {
  const { nest } = context;
  if (!tile) return context.whole();
  if ('loop' in tile) {
    const depth = Math.min(nest.runDepth, loopOf.lastIndexOf(tile.loop) + 1);
    const pieceAt = (share: number): IndexRanges => {
      const piece = context.whole();
      nest.sizes.forEach((size, index) =>
        locate(stepsBetween(nest, index, 0, depth), 0, size, Math.floor(share * size), piece, index),
      );
      return piece;
    };
    return pieceAt(context.tiles(tensor).at(pieceAt(0)).size > 0 ? 0 : 0.5);
  }
  const lo = nest.sizes.map((size, index) => Math.max(0, Math.min(tile.lo[index] ?? 0, size - 1)));
  return { lo, hi: nest.sizes.map((size, index) => Math.max(lo[index] + 1, Math.min(tile.hi[index] ?? size, size))) };
}

function densitiesOf({ context }: Schedule, mask: Mask, { columns, rowEdges, columnEdges }: Cells): number[] {
  const width = columnEdges.length - 1;
  const counts = Array<number>((rowEdges.length - 1) * width).fill(1);
  if (mask instanceof FullMask) return counts;
  counts.fill(0);
  const [left, right] = [columnEdges[0], columnEdges[width]];
  const end = rowEdges[rowEdges.length - 1] * columns;
  // Each step goes to the next non-zero, and takes all of that row of its cell.
  for (let position = mask.next(rowEdges[0] * columns); position < end; context.tick()) {
    const row = Math.floor(position / columns);
    const column = position - row * columns;
    let next = row * columns + (column < left ? left : columns + left);
    if (column >= left && column < right) {
      const cell = lastUpTo(columnEdges, column);
      next = row * columns + columnEdges[cell + 1];
      counts[lastUpTo(rowEdges, row) * width + cell] += mask.count(position, next);
    }
    position = mask.next(Math.min(next, mask.size));
  }
  const extent = (edges: number[], cell: number): number => edges[cell + 1] - edges[cell];
  return counts.map((count, at) => count / extent(rowEdges, Math.floor(at / width)) / extent(columnEdges, at % width));
}

function cellsOf(runs: Runs, { columns, rowEdges, columnEdges }: Cells): number[] {
  const width = columnEdges.length - 1;
  const touched = new Uint8Array((rowEdges.length - 1) * width);
  const cellsBetween = (edges: number[], first: number, last: number): [number, number] =>
    first > last || last < edges[0] || first >= edges[edges.length - 1]
      ? [0, 0]
      : [Math.max(0, lastUpTo(edges, first)), Math.min(edges.length - 1, lastUpTo(edges, last) + 1)];
  const mark = (top: number, bottom: number, left: number, right: number): void => {
    const [first, end] = cellsBetween(columnEdges, left, right);
    for (let [row, last] = cellsBetween(rowEdges, top, bottom); row < last; row++) {
      touched.fill(1, row * width + first, row * width + end);
    }
  };
  for (let at = 0; at < runs.length; at += 2) {
    const [top, bottom] = [Math.floor(runs[at] / columns), Math.floor((runs[at + 1] - 1) / columns)];
    const [left, right] = [runs[at] - top * columns, runs[at + 1] - 1 - bottom * columns];
    mark(top, top, left, top < bottom ? columns - 1 : right);
    if (top === bottom) continue;
    mark(top + 1, bottom - 1, 0, columns - 1);
    mark(bottom, bottom, 0, right);
  }
  return [...touched.keys()].filter((cell) => touched[cell] === 1);
}

function sizesOf({ context }: Schedule, tensor: number, tile: Tile, extents: number[]): Pattern['tile']['sizes'] {
  const { nest } = context;
  if (nest.mapping.workload.tensors[tensor].wordBits === undefined) return [];
  const kept = nest.keepsOf(tensor).map(({ format }) => format);
  const plain = Object.keys(formats).map(
    (name): KeepFormat =>
      kept.findLast((format) => format.name === name && !format.written) ?? {
        name,
        args: name === 'rle' ? USUAL_ARGUMENTS : {},
      },
  );
  const others = kept.filter(
    ({ written }, place) => written && kept.findIndex((each) => each.written === written) === place,
  );
  return [...plain, ...others].map((format) => {
    const keep = { tensor, format, depth: depthOf(nest, tensor, extents) };
    const encoding = encodingOf(nest, keep, extents, context.tensors[tensor], context.tensors);
    const metadataBits = metadataOf(encoding, tile) + (format.tableBits ?? 0);
    return {
      format: labelOf(format),
      bits: wordsOf(encoding, tile) * wordBitsOf(nest, keep) + metadataBits,
      metadataBits,
    };
  });
}

/** The outermost depth whose tiles of the tensor have these extents, or else that of `run`. */
function depthOf(nest: Nest, tensor: number, extents: number[]): number {
  const indices = nest.indicesOf(tensor);
  const level = nest.levels.find((each) => indices.every((index) => each.extents[index].includes(extents[index])));
  return level?.depth ?? nest.runDepth;
}

function labelOf({ name, args, written }: KeepFormat): string {
  const given = Object.entries(args).filter(([, value]) => value !== undefined);
  return written ?? (given.length > 0 ? `${name}(${given.map((pair) => pair.join(': ')).join(', ')})` : name);
}
