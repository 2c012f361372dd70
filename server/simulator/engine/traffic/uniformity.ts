import { movesInPeriods } from '../../formats/placement.js';
import type { Store } from '../../store.js';
import type { Context } from '../context.js';

/** Whether what a store counts, for parts of the tiles of `child`, follows from their number of elements. */
export function sizesSuffice(context: Context, store: Store, child: Store): boolean {
  return !store.encoding.streamBits && shapesSuffice(context, store, child);
}

/** Whether it follows from their shape, wherever they lie. */
export function shapesSuffice(context: Context, store: Store, child: Store): boolean {
  const { tensor } = child.keep;
  const { needs } = store.encoding;
  if (dependsOnPlace(context, store, child.depth)) return false;
  if (needs === 'shape' || context.footprints(tensor)[0].isFull) return true;
  return needs === 'count' && context.evenDensity(tensor, child.depth) !== undefined;
}

/** Whether two tiles at `depth` can differ in the store's format although they have the same shape and non-zeros. */
export function dependsOnPlace({ nest }: Context, { keep, encoding }: Store, depth: number): boolean {
  const { needs, periods = [] } = encoding;
  return needs === 'place' || !periods.every((period, rank) => movesInPeriods(nest, keep.tensor, depth, rank, period));
}
