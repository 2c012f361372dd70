import type { Subscript } from '../../../language/model/design.js';
import type { Nest } from '../../simulator/nest.js';
import { isOneToOne } from '../../simulator/sharing.js';
import { product } from '../../simulator/tensors/tensor.js';

/** How far the tiles at one depth extend along one rank. */
export interface RankShape {
  subscript: Subscript;
  /** The longest range of each of the subscript's indices. */
  lengths: number[];
  /** The different values that those give, padding included. */
  reach: number;
  /** Over all tiles, the values that lie inside the tensor. */
  most: number;
  least: number;
}

interface Range {
  start: number;
  length: number;
}

/** Beyond so many steps for one rank, the shape is left unexplained, so that a hover stays quick. */
const MOST_STEPS = 10_000;

/** Nothing if the tiles are not products of their ranks, as when an index stands in two subscripts. */
export function tileShape(nest: Nest, tensor: number, depth: number): RankShape[] | undefined {
  const [{ subscripts }, ...others] = nest.accessesOf(tensor);
  const terms = subscripts.flatMap((subscript) => subscript.terms);
  if (others.length > 0 || terms.length > nest.indicesOf(tensor).length) return undefined;
  const { shape } = nest.mapping.workload.tensors[tensor];
  const ranks = subscripts.map((subscript, rank) => rankShape(nest, subscript, shape[rank], depth));
  return ranks.some(({ reach, most, least }) => Number.isNaN(reach + most + least)) ? undefined : ranks;
}

/** The elements that the whole product touches. */
export function touchedElements(nest: Nest, tensor: number): number | undefined {
  const ranks = tileShape(nest, tensor, 0);
  return ranks && product(ranks.map(({ most }) => most));
}

export function hasPadding(nest: Nest, tensor: number): boolean {
  const { shape } = nest.mapping.workload.tensors[tensor];
  return nest
    .accessesOf(tensor)
    .some(({ subscripts }) => subscripts.some((subscript, rank) => leavesRank(nest, subscript, shape[rank])));
}

/** Whether any two tiles at this depth are either the same or have nothing in common. */
export function hasSeparateTiles(nest: Nest, tensor: number, depth: number): boolean {
  const [{ subscripts }, ...others] = nest.accessesOf(tensor);
  const separates = (index: number): boolean =>
    others.length === 0 &&
    subscripts.some((each) => each.terms.some((term) => term.index === index) && isOneToOne(nest, each, 0));
  return nest.indicesOf(tensor).every((index) => !nest.divides(index, 0, depth) || separates(index));
}

function leavesRank(nest: Nest, { terms, offset }: Subscript, size: number): boolean {
  const ends = terms.map(({ index, coefficient }) => coefficient * (nest.sizes[index] - 1));
  const lowest = ends.reduce((sum, end) => sum + Math.min(0, end), offset);
  return lowest < 0 || ends.reduce((sum, end) => sum + Math.max(0, end), offset) >= size;
}

function rankShape(nest: Nest, subscript: Subscript, size: number, depth: number): RankShape {
  const extents = subscript.terms.map(({ index }) => nest.levels[depth].extents[index]);
  const lengths = extents.map(([longest]) => longest);
  const unclipped = (chosen: number[]): number =>
    countValues(
      subscript,
      chosen.map((length) => ({ start: 0, length })),
      [-Infinity, Infinity],
      MOST_STEPS,
    );
  const reach = unclipped(lengths);
  if (!leavesRank(nest, subscript, size)) {
    return { subscript, lengths, reach, most: reach, least: unclipped(extents.map((all) => Math.min(...all))) };
  }
  const choices = subscript.terms.map(({ index }) => rangesAt(nest, index, depth));
  const tiles = product(choices.map((ranges) => ranges?.length ?? Infinity));
  if (tiles > MOST_STEPS / 10) return { subscript, lengths, reach, most: NaN, least: NaN };
  const counts = choices
    .reduce<Range[][]>((all, ranges = []) => all.flatMap((some) => ranges.map((range) => [...some, range])), [[]])
    .map((ranges) => countValues(subscript, ranges, [0, size - 1], MOST_STEPS / tiles));
  return { subscript, lengths, reach, most: Math.max(...counts), least: Math.min(...counts) };
}

function rangesAt(nest: Nest, index: number, depth: number): Range[] | undefined {
  let ranges: Range[] = [{ start: 0, length: nest.sizes[index] }];
  for (const { index: own, step } of nest.levels.slice(0, depth).flatMap(({ cuts }) => cuts)) {
    if (own !== index) continue;
    if (nest.sizes[index] / step > MOST_STEPS) return undefined;
    ranges = ranges.flatMap(({ start, length }) =>
      Array.from({ length: Math.ceil(length / step) }, (_, piece) => ({
        start: start + piece * step,
        length: Math.min(step, length - piece * step),
      })),
    );
  }
  return ranges;
}

/** The different values of the subscript from `low` to `high`, or NaN if they would take more than `steps` to list. */
function countValues({ terms, offset }: Subscript, ranges: Range[], [low, high]: number[], steps: number): number {
  const first = terms.reduce((sum, { coefficient }, place) => {
    const { start, length } = ranges[place];
    return sum + coefficient * (coefficient < 0 ? start + length - 1 : start);
  }, offset);
  const moves = terms
    .map(({ coefficient }, place) => ({ stride: Math.abs(coefficient), length: ranges[place].length }))
    .filter(({ length }) => length > 1)
    .sort((a, b) => a.stride - b.stride);
  const gap = moves.at(0)?.stride ?? 1;
  let span = 0;
  const isEvenlySpaced = moves.every(({ stride, length }) => {
    const joins = stride % gap === 0 && stride <= span + gap;
    span += stride * (length - 1);
    return joins;
  });
  if (isEvenlySpaced) {
    const last = Math.min(span / gap, Math.floor((high - first) / gap));
    return Math.max(0, last - Math.max(0, Math.ceil((low - first) / gap)) + 1);
  }
  if (product(moves.map(({ length }) => length)) > steps) return NaN;
  const values = moves.reduce(
    (sums, { stride, length }) => sums.flatMap((sum) => Array.from({ length }, (_, place) => sum + place * stride)),
    [first],
  );
  return new Set(values.filter((value) => value >= low && value <= high)).size;
}
