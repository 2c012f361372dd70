import type { Access, Cut, FormatLevel } from '../../../language/model/design.js';
import type { ElementSet, LevelCounts } from '../formats/format.js';
import type { Nest } from '../nest.js';
import { product, type Tensor } from '../tensors/tensor.js';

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
    levelCounts: (levels) => levelCountsOf({ mask, shape }, positions, levels),
    sumOf: (amountAt) => positions.reduce((sum, position) => sum + amountAt(position), 0),
  };
}

/** Builds the tree of fibres cell by cell. A cell is the coordinates that it has of each rank. */
function levelCountsOf(
  { mask, shape }: Pick<Tensor, 'mask' | 'shape'>,
  positions: number[],
  levels: readonly FormatLevel[],
): LevelCounts {
  const pointOf = (position: number): number[] =>
    shape.map((size, rank) => Math.floor(position / product(shape.slice(rank + 1))) % size);
  const whole = shape.map((_, rank) => {
    const { size = 1 } = levels.flatMap(({ cuts }) => cuts).find((cut) => cut.rank === rank) ?? {};
    const blocks = new Set(positions.map((position) => Math.floor(pointOf(position)[rank] / size)));
    return [...blocks]
      .sort((a, b) => a - b)
      .flatMap((block) => Array.from({ length: size }, (_, at) => block * size + at));
  });
  const counts: LevelCounts = { cells: levels.map(() => 0), entries: levels.map(() => 0), words: 0 };
  const store = (depth: number, cell: Ranges, nonZeros: number[][]): void => {
    if (depth === levels.length) {
      counts.words += product(cell.map(({ length }) => length));
      return;
    }
    const { kind, cuts, bits = 0, extra = 0, slots } = levels[depth];
    const fibre = piecesOf(
      cell,
      cuts.map(({ rank, size }) => ({ index: rank, step: size })),
    );
    let [entries, passed] = [0, 0];
    const enter = (piece: Ranges, own: number[][]): void => {
      entries++;
      store(depth + 1, piece, own);
    };
    for (const piece of fibre) {
      const own = nonZeros.filter((point) => point.every((coordinate, rank) => piece[rank].includes(coordinate)));
      if (own.length === 0 && kind !== 'dense' && kind !== 'offsets') passed++;
      else {
        for (; kind === 'runs' && passed >= 2 ** bits; passed -= 2 ** bits) enter(piece, []);
        enter(piece, own);
        passed = 0;
      }
    }
    for (let added = 0; added < extra; added++) enter(fibre[0], []);
    while (slots && (entries === 0 || entries % slots !== 0)) enter(fibre[0], []);
    counts.cells[depth] += fibre.length;
    counts.entries[depth] += entries;
  };
  store(0, whole, positions.filter((position) => mask.has(position)).map(pointOf));
  return counts;
}
