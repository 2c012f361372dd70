import type { Nest } from '../../nest.js';
import { BlockMask } from '../../tensors/block-mask.js';
import type { Footprint } from '../tiles/footprint.js';

/**
 * If every tile of the footprint at `depth` is made of whole N:M blocks, the index that runs along them. The number
 * of non-zeros in such a tile follows from its size.
 */
export function wholeBlocksAlong(nest: Nest, { mask, ranks, repeated }: Footprint, depth: number): number | undefined {
  if (!(mask instanceof BlockMask) || repeated.length > 0) return undefined;
  const { rank, length } = mask.blocks;
  const { terms, offset, padded } = ranks[rank];
  if (terms.length !== 1 || terms[0].coefficient !== 1 || offset % length !== 0 || padded) return undefined;
  const { index } = terms[0];
  // Ranges start where those before them end, so whole lengths make whole blocks.
  return nest.levels[depth].extents[index].every((extent) => extent % length === 0) ? index : undefined;
}
