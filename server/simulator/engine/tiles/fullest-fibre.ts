import type { FormatLevel } from '../../../../language/model/design.js';
import { cellsOf, periodsOf } from '../../formats/levels.js';
import { BlockMask } from '../../tensors/block-mask.js';
import { BitMask, FullMask, popcount, type Mask } from '../../tensors/mask.js';
import { product, type Tensor } from '../../tensors/tensor.js';
import { PaddedRank } from './hull.js';
import { occupiedCells } from './occupied-cells.js';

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
  return fullestStretch(isInOrder ? mask : occupiedCells(whole, tensor, ranks, levels), size);
}

function fullestStretch(mask: Mask, length: number): number {
  let fullest = 0;
  if (mask instanceof BitMask && 32 % length === 0) {
    const ones = -1 >>> (32 - length);
    for (let at = 0; at < mask.words.length; at++) {
      const word = mask.words[at];
      for (let bit = 0; bit < 32; bit += length) fullest = Math.max(fullest, popcount((word >>> bit) & ones));
    }
    return fullest;
  }
  for (let position = mask.next(0); position < mask.size; ) {
    const end = (Math.floor(position / length) + 1) * length;
    fullest = Math.max(fullest, mask.count(position, end));
    position = mask.next(end);
  }
  return fullest;
}
