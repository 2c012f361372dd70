import { emptyCounts } from '../counts.js';
import { allHoldIn, type Condition } from '../engine/counting/condition.js';
import type { Context } from '../engine/context.js';
import type { Tile, Tiles } from '../engine/tiles/tile.js';
import { openStores, type Store } from '../store.js';
import type { Visit } from './schedule-walk.js';

/** Says which tiles the keeps of a visit hold. */
export class Holding {
  readonly stores: Store[];
  private readonly byDepth: { store: Store; tiles: Tiles; guards: Condition[] }[][];

  constructor(context: Context) {
    const { nest } = context;
    this.stores = openStores(nest, context.tensors, emptyCounts(nest));
    this.byDepth = nest.levels.map(({ depth, statements }) =>
      this.stores
        .filter((store) => store.depth === depth)
        .map((store) => ({
          store,
          tiles: context.tiles(store.keep.tensor),
          guards: context.passing(depth, statements.slice(0, statements.indexOf(store.keep.statement))),
        })),
    );
  }

  forEach({ depth, box, isGated }: Visit, hold: (store: Store, tile: Tile) => void): void {
    if (isGated) return;
    for (const { store, tiles, guards } of this.byDepth[depth]) if (allHoldIn(guards, box)) hold(store, tiles.at(box));
  }
}
