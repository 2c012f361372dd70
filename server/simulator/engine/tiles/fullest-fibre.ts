import type { FormatLevel } from '../../../../language/model/design.js';
import { cellsOf, periodsOf } from '../../formats/levels.js';
import { BlockMask } from '../../tensors/block-mask.js';
import { FullMask, type Mask } from '../../tensors/mask.js';
import { product, type Tensor } from '../../tensors/tensor.js';
import { PaddedRank } from './hull.js';
import { occupiedCells } from './occupied-cells.js';
import { stretchesByNonZeros } from './stretches.js';

const known = new WeakMap<Mask, Map<string, number>>();

/** The most non-zeros in any fibre of the last of two or more levels, whose cells are single elements. */
export function fullestFibre(tensor: Tensor, levels: readonly FormatLevel[]): number {
  const byShape = known.get(tensor.mask) ?? new Map<string, number>();
  const key = JSON.stringify([tensor.shape, levels.map(({ cuts }) => cuts)]);
  const fullest = byShape.get(key) ?? findFullest(tensor, levels);
  known.set(tensor.mask, byShape.set(key, fullest));
  return fullest;
}

function findFullest(tensor: Tensor, levels: readonly FormatLevel[]): number {
  const { shape, mask } = tensor;
  const ranks = periodsOf(levels, shape.length).map((period, rank) => new PaddedRank([0, shape[rank]], period));
  const lengths = ranks.map(({ length }) => length);
  const { shapes } = cellsOf(levels, lengths);
  const fibre = shapes[shapes.length - 2];
  const present = fibre.map((size, rank) => Math.min(size, shape[rank]));
  if (mask.nonZeros === 0) return 0;
  if (mask instanceof FullMask) return product(present);
  if (mask instanceof BlockMask && present[mask.blocks.rank] % mask.blocks.length === 0) {
    return (product(present) / mask.blocks.length) * mask.blocks.nonZeros;
  }
  const size = product(fibre);
  const isInOrder = size === fibre[fibre.length - 1] && shape[shape.length - 1] % size === 0;
  const whole = { runs: [0, mask.size], nonZeros: mask.nonZeros };
  const stretches = stretchesByNonZeros(isInOrder ? mask : occupiedCells(whole, tensor, ranks, levels), size);
  return [...stretches.keys()].reduce((most, nonZeros) => Math.max(most, nonZeros));
}
