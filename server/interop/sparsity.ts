import { product, type Tensor } from '../simulator/tensors/tensor.js';

/** How the non-zeros spread over the slices of one rank. */
export interface Spread {
  along: number;
  least: number;
  mean: number;
  most: number;
  empty: number;
}

/** No aligned block of `m` along the rank has more than `n` non-zeros. */
export interface Structure {
  n: number;
  m: number;
  along: number;
}

const BLOCK_SIZES = [2, 4, 8, 16];
const MIN_BLOCKS = 4;
/** A structure must be less likely than this among random tensors of the same density. */
const MAX_CHANCE = 1e-6;

/** Along the first rank that is longer than 1. A vector has no spread, and nor has a tensor of zeros. */
export function spreadOf({ shape, mask }: Tensor): Spread | undefined {
  if (shape.filter((size) => size > 1).length < 2 || mask.nonZeros === 0) return undefined;
  const along = shape.findIndex((size) => size > 1);
  const length = mask.size / shape[along];
  let [least, most, empty] = [Infinity, 0, shape[along]];
  for (let position = mask.next(0); position < mask.size; empty--) {
    const end = position - (position % length) + length;
    const count = mask.count(position, end);
    [least, most] = [Math.min(least, count), Math.max(most, count)];
    position = end < mask.size ? mask.next(end) : end;
  }
  return { along, least: empty > 0 ? 0 : least, mean: mask.nonZeros / shape[along], most, empty };
}

/** For each rank that has one, the N:M structure with the smallest blocks, unless larger ones are much tighter. */
export function structuresOf(tensor: Tensor): Structure[] {
  return tensor.shape.flatMap((_, along) => {
    const found = BLOCK_SIZES.flatMap((m) => structureOf(tensor, along, m) ?? []);
    if (found.length === 0) return [];
    return found.reduce((best, next) => (next.n / next.m <= (0.75 * best.n) / best.m ? next : best));
  });
}

function structureOf({ shape, mask }: Tensor, along: number, m: number): Structure | undefined {
  const blocks = mask.size / m;
  const density = mask.nonZeros / mask.size;
  // Any tensor that is sparse enough fits some N:M, so the blocks must be half full on average.
  const bound = Math.min(m - 1, Math.floor(2 * density * m));
  if (shape[along] % m !== 0 || blocks < MIN_BLOCKS || bound < 1) return undefined;
  const stride = product(shape.slice(along + 1));
  let n = 0;
  for (let start = 0; start < mask.size; start += m * stride) {
    for (let first = start; first < start + stride; first++) {
      let count = 0;
      for (let step = 0; step < m; step++) count += Number(mask.has(first + step * stride));
      if (count > bound) return undefined;
      if (count > n) n = count;
    }
  }
  const isExact = mask.nonZeros === n * blocks;
  // A few dead channels would pass for 13:16 and the like.
  const isUnlikely = 2 * n <= m && chanceOfAtMost(n, m, density) ** blocks < MAX_CHANCE;
  return isExact || isUnlikely ? { n, m, along } : undefined;
}

function chanceOfAtMost(n: number, m: number, density: number): number {
  let chance = 0;
  for (let count = 0, ways = 1; count <= n; ways *= (m - count) / ++count) {
    chance += ways * density ** count * (1 - density) ** (m - count);
  }
  return chance;
}
