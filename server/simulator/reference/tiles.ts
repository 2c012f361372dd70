import type { Access, Cut } from '../../../language/model/design.js';
import type { ElementSet } from '../formats/format.js';
import type { Nest } from '../nest.js';
import type { Tensor } from '../tensors/tensor.js';

/** The values that each index still has. */
export type Ranges = number[][];

export function piecesOf(ranges: Ranges, cuts: readonly Cut[]): Ranges[] {
  if (cuts.length === 0) return [ranges];
  const [{ index, step }, ...rest] = cuts;
  const starts = [...ranges[index].keys()].filter((start) => start % step === 0);
  return starts.flatMap((start) => piecesOf(ranges.with(index, ranges[index].slice(start, start + step)), rest));
}

/** The position that an access touches at a point; none in padding. */
export function touched(access: Access, shape: readonly number[], point: Ranges): number[] {
  const coordinates = access.subscripts.map(({ terms, offset }) =>
    terms.reduce((sum, { index, coefficient }) => sum + coefficient * point[index][0], offset),
  );
  if (coordinates.some((coordinate, rank) => coordinate < 0 || coordinate >= shape[rank])) return [];
  return [coordinates.reduce((position, coordinate, rank) => position * shape[rank] + coordinate, 0)];
}

/** The positions of the tensor that the ranges touch, rising. */
export function tileOf(nest: Nest, tensor: number, ranges: Ranges): number[] {
  const { shape } = nest.mapping.workload.tensors[tensor];
  const cuts = nest.indicesOf(tensor).map((index) => ({ index, step: 1 }));
  const accesses = nest.accessesOf(tensor);
  const positions = piecesOf(ranges, cuts).flatMap((point) => accesses.flatMap((use) => touched(use, shape, point)));
  return [...new Set(positions)].sort((a, b) => a - b);
}

export function setOf({ mask, shape }: Tensor, positions: number[]): ElementSet {
  const places = [...positions.keys()].filter((place) => mask.has(positions[place]));
  const gaps = places.map((place, nth) => place - (places[nth - 1] ?? -1) - 1);
  const rowLength = shape.length > 1 ? mask.size / shape[0] : mask.size;
  return {
    size: positions.length,
    nonZeros: places.length,
    rows: () => new Set(positions.map((position) => Math.floor(position / rowLength))).size,
    longGaps: (length) => gaps.reduce((sum, gap) => sum + Math.floor(gap / length), 0),
  };
}
