import { BlockMask } from '../../tensors/block-mask.js';
import { BitMask } from '../../tensors/mask.js';
import type { Box } from '../box.js';
import type { Footprint } from '../tiles/footprint.js';
import type { Condition } from './condition.js';

/** Evenly spaced values of one index. */
export interface Axis {
  index: number;
  count: number;
  step: number;
}

/** Points that follow each other along the layout's index, and their first bit. */
interface Stretch {
  origin: number[];
  length: number;
  bit: number;
}

/** Which point of a box each bit of a row stands for. Points are given as offsets from the box's corner. */
export interface RowLayout {
  along: Axis;
  stretches: Stretch[];
  /** A row is a number of segments, each a whole number of 64-bit words. */
  segments: number;
  segmentWords: number;
}

export const rowWords32 = ({ segments, segmentWords }: RowLayout): number => 2 * segments * segmentWords;

/** The offsets of every point of a grid, the last axis fastest. */
export function gridPoints(axes: readonly Axis[], indexCount: number): number[][] {
  let points = [Array<number>(indexCount).fill(0)];
  for (const { index, count, step } of axes) {
    points = points.flatMap((point) =>
      Array.from({ length: count }, (_, place) => point.with(index, point[index] + place * step)),
    );
  }
  return points;
}

/** The longest axis, or else the later one: long stretches are quick to copy. */
export function longestAxis(axes: readonly Axis[]): Axis {
  return axes.reduce((best, axis) => (axis.count >= best.count ? axis : best), { index: 0, count: 1, step: 1 });
}

/** One segment for a whole grid. Its last bit is the grid's last point. */
export function gridLayout(axes: readonly Axis[], indexCount: number): RowLayout {
  const along = longestAxis(axes);
  const others = axes.filter((axis) => axis !== along);
  const length = along.count;
  const stretches = gridPoints(others, indexCount).map((origin, place) => ({ origin, length, bit: place * length }));
  return { along, stretches, segments: 1, segmentWords: Math.ceil((stretches.length * length) / 64) };
}

/** A segment for each list of points. */
export function segmentedLayout(lists: readonly number[][][], along: Axis): RowLayout {
  const segmentWords = Math.ceil(Math.max(...lists.map((points) => points.length)) / 64);
  const { index, step } = along;
  const across = (a: number[], b: number[]): number => {
    const differs = a.findIndex((value, other) => other !== index && value !== b[other]);
    return differs < 0 ? 0 : a[differs] - b[differs];
  };
  const stretches = lists.flatMap((points, segment) => {
    const own: Stretch[] = [];
    for (const [place, point] of points.toSorted((a, b) => across(a, b) || a[index] - b[index]).entries()) {
      const last = own.at(-1);
      if (last && across(last.origin, point) === 0 && point[index] === last.origin[index] + last.length * step) {
        last.length++;
      } else own.push({ origin: point, length: 1, bit: segment * segmentWords * 64 + place });
    }
    return own;
  });
  return { along, stretches, segments: lists.length, segmentWords };
}

/** Sets, in a row of zeros at word `at`, the bit of each point at which a condition holds. */
export type RowWriter = (corner: readonly number[], target: Int32Array, at: number) => void;

export function rowWriter(condition: Condition, layout: RowLayout): RowWriter {
  return condition.element && !condition.isSparse
    ? elementWriter(condition.element, layout)
    : pointWriter(condition, layout);
}

function pointWriter(condition: Condition, { along, stretches }: RowLayout): RowWriter {
  const point: Box = { lo: [], hi: [] };
  const varies = condition.indices.includes(along.index);
  return (corner, target, at) => {
    for (const { origin, length, bit } of stretches) {
      for (let index = 0; index < corner.length; index++) point.lo[index] = corner[index] + origin[index];
      for (let place = 0; place < (varies ? length : 1); place++, point.lo[along.index] += along.step) {
        if (condition.holdsAt(point)) fillBits(target, at, bit + place, varies ? 1 : length);
      }
    }
  };
}

function elementWriter(footprint: Footprint, { along, stretches }: RowLayout): RowWriter {
  const { ranks, mask } = footprint;
  const words = mask instanceof BitMask ? mask.words : mask instanceof BlockMask ? mask.bits.words : undefined;
  const stride = footprint.strideOf(along.index) * along.step;
  const movement = (rank: (typeof ranks)[number], point: readonly number[]): number =>
    rank.terms.reduce((total, { index, coefficient }) => total + coefficient * point[index], 0);
  const shift = (point: readonly number[]): number =>
    ranks.reduce((total, rank) => total + movement(rank, point) * rank.stride, 0);
  const base = ranks.reduce((total, rank) => total + rank.offset * rank.stride, 0);
  const strides = stretches[0].origin.map((_, index) => footprint.strideOf(index));
  const shifts = stretches.map(({ origin }) => shift(origin));
  const edges = ranks
    .filter(({ padded }) => padded)
    .map((rank) => ({
      rank,
      slope: (rank.terms.find(({ index }) => index === along.index)?.coefficient ?? 0) * along.step,
      moves: stretches.map(({ origin }) => movement(rank, origin)),
      corner: 0,
    }));

  return (corner, target, at) => {
    let position = base;
    for (let index = 0; index < corner.length; index++) position += strides[index] * corner[index];
    for (const edge of edges) edge.corner = edge.rank.offset + movement(edge.rank, corner);
    for (let place = 0; place < stretches.length; place++) {
      const { length, bit } = stretches[place];
      let first = 0;
      let end = length;
      for (const { rank, slope, moves, corner: start } of edges) {
        const below = start + moves[place];
        const above = rank.size - 1 - below;
        if (slope === 0) {
          if (below < 0 || above < 0) end = 0;
        } else {
          first = Math.max(first, Math.ceil((slope > 0 ? -below : above) / slope));
          end = Math.min(end, Math.floor((slope > 0 ? above : -below) / slope) + 1);
        }
      }
      if (first >= end) continue;
      const source = position + shifts[place] + first * stride;
      if (words && stride !== 0) gatherBits(words, source, stride, target, at, bit + first, end - first);
      else if (mask.has(source)) fillBits(target, at, bit + first, end - first);
    }
  };
}

function fillBits(target: Int32Array, at: number, first: number, length: number): void {
  for (let bit = first, left = length; left > 0;) {
    const taken = Math.min(left, 32 - (bit & 31));
    target[at + (bit >>> 5)] |= (-1 >>> (32 - taken)) << (bit & 31);
    bit += taken;
    left -= taken;
  }
}

function gatherBits(
  words: Int32Array,
  start: number,
  stride: number,
  target: Int32Array,
  at: number,
  first: number,
  length: number,
): void {
  for (let bit = first, left = length, source = start | 0; left > 0;) {
    const taken = Math.min(left, 32 - (bit & 31));
    let bits = 0;
    if (stride === 1) {
      const [word, skipped] = [source >>> 5, source & 31];
      bits = (words[word] >>> skipped) | ((words[word + 1] << 1) << (31 - skipped));
      bits &= -1 >>> (32 - taken);
      source += taken;
    } else {
      for (let place = 0; place < taken; place++, source = (source + stride) | 0) {
        bits |= ((words[source >>> 5] >>> (source & 31)) & 1) << place;
      }
    }
    target[at + (bit >>> 5)] |= bits << (bit & 31);
    bit += taken;
    left -= taken;
  }
}
