import { BlockMask } from '../../tensors/block-mask.js';
import { BitMask } from '../../tensors/mask.js';
import type { Box } from '../box.js';
import type { Context } from '../context.js';
import type { Footprint, Rank } from '../tiles/footprint.js';
import { bitsAt, rotatedWords } from '../tiles/rotated.js';
import type { Condition } from './condition.js';

import type { Axis, RowLayout } from './row-layout.js';

/** Sets, in a row of zeros at word `at`, the bit of each point at which a condition holds. */
export type RowWriter = (corner: readonly number[], target: Int32Array, at: number) => void;

export function rowWriter(context: Context, condition: Condition, layout: RowLayout): RowWriter {
  return condition.element && !condition.isSparse
    ? elementWriter(context, condition.element, layout)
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

/** Stretches shorter than this are not worth a second copy of the mask. */
const ROTATE_FROM = 8;

/** The bits to read, if the footprint has zeros, and the stride of each rank in them. */
function sourceOf(
  context: Context,
  { ranks, mask }: Footprint,
  along: Axis,
): { words?: Int32Array; strides: number[] } {
  const bits = mask instanceof BlockMask ? mask.bits : mask;
  const strides = ranks.map(({ stride }) => stride);
  if (!(bits instanceof BitMask)) return { strides };
  const moved = ranks.findIndex(({ terms }) =>
    terms.some(({ index, coefficient }) => index === along.index && coefficient * along.step === 1),
  );
  if (moved < 0 || strides[moved] === 1 || along.count < Math.min(ROTATE_FROM, context.tuning.rowPoints))
    return { words: bits.words, strides };
  const { size, stride } = ranks[moved];
  return {
    words: rotatedWords(bits, size, stride, (work) => context.tick(work)),
    strides: strides.map((plain, rank) => (rank < moved ? plain : rank === moved ? 1 : plain * size)),
  };
}

function elementWriter(context: Context, footprint: Footprint, { along, stretches }: RowLayout): RowWriter {
  const { ranks } = footprint;
  const { words, strides: rankStrides } = sourceOf(context, footprint, along);
  const movement = (rank: Rank, point: readonly number[]): number => {
    let total = 0;
    for (const { index, coefficient } of rank.terms) total += coefficient * point[index];
    return total;
  };
  const shift = (point: readonly number[]): number =>
    ranks.reduce((total, rank, place) => total + movement(rank, point) * rankStrides[place], 0);
  const base = ranks.reduce((total, { offset }, place) => total + offset * rankStrides[place], 0);
  const zeros = stretches[0].origin.map(() => 0);
  const strides = zeros.map((_, index) => shift(zeros.with(index, 1)));
  const stride = ((strides[along.index] ?? 0) * along.step) | 0;
  const shifts = Int32Array.from(stretches, ({ origin }) => shift(origin));
  const lengths = Int32Array.from(stretches, ({ length }) => length);
  const bits = Int32Array.from(stretches, ({ bit }) => bit);
  const edges = ranks
    .filter(({ padded }) => padded)
    .map((rank) => {
      const slope = (rank.terms.find(({ index }) => index === along.index)?.coefficient ?? 0) * along.step;
      const moves = stretches.map(({ origin }) => movement(rank, origin));
      const reaches = moves.flatMap((move, place) => [move, move + slope * (lengths[place] - 1)]);
      const [least, most] = [Math.min, Math.max].map((pick) => reaches.reduce((a, b) => pick(a, b)));
      return { rank, slope, moves, least, most, corner: 0 };
    });

  const copy = (source: number, target: Int32Array, at: number, bit: number, length: number): void => {
    if (words && stride !== 0) gatherBits(words, source, stride, target, at, bit, length);
    else if (!words || bitsAt(words, source) & 1) fillBits(target, at, bit, length);
  };

  /** Leaves out the parts of stretches that lie in padding. */
  const writeClipped = (position: number, target: Int32Array, at: number): void => {
    for (let place = 0; place < lengths.length; place++) {
      let first = 0;
      let end = lengths[place];
      for (const { rank, slope, moves, corner } of edges) {
        const below = corner + moves[place];
        const above = rank.size - 1 - below;
        if (slope === 0) {
          if (below < 0 || above < 0) end = 0;
        } else {
          first = Math.max(first, Math.ceil((slope > 0 ? -below : above) / slope));
          end = Math.min(end, Math.floor((slope > 0 ? above : -below) / slope) + 1);
        }
      }
      if (first < end)
        copy((position + shifts[place] + first * stride) | 0, target, at, (bits[place] + first) | 0, (end - first) | 0);
    }
  };

  return (corner, target, at) => {
    let position = base;
    for (let index = 0; index < corner.length; index++) position += strides[index] * corner[index];
    let isInside = true;
    for (const edge of edges) {
      edge.corner = edge.rank.offset + movement(edge.rank, corner);
      isInside &&= edge.corner + edge.least >= 0 && edge.corner + edge.most < edge.rank.size;
    }
    if (!isInside) return writeClipped(position, target, at | 0);
    for (let place = 0; place < lengths.length; place++)
      copy((position + shifts[place]) | 0, target, at | 0, bits[place], lengths[place]);
  };
}

function fillBits(target: Int32Array, at: number, first: number, length: number): void {
  for (let bit = first, left = length; left > 0;) {
    const taken = Math.min(left, 32 - (bit & 31));
    target[at + (bit >>> 5)] |= ~(-2 << (taken - 1)) << (bit & 31);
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
      bits = bitsAt(words, source) & ~(-2 << (taken - 1));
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
