import type { Keep } from '../../../../language/model/design.js';
import { emptyCounts } from '../../counts.js';
import type { Level } from '../../nest.js';
import { timingIndices } from '../../sharing.js';
import { openStores, type Store } from '../../store.js';
import { timeTransfer, type Transfer } from '../../transfers.js';
import type { Box } from '../box.js';
import type { Context } from '../context.js';
import { allHoldIn, type Condition } from '../counting/condition.js';
import type { Tiles } from '../tiles/tile.js';

/** What a transfer weighs in its cache, in numbers. */
const TRANSFER_LOAD = 16;

/** How long the visits of one `buffered` keep move their tiles. A `gate` does not change that. */
export class Transfers {
  private readonly stores: Store[];
  private readonly tiles: Tiles[] = [];
  private readonly skips: Condition[];
  private readonly placed: boolean[];
  private readonly known = new Map<number, Transfer>();

  constructor(
    private readonly context: Context,
    level: Level,
    private readonly keep: Keep,
  ) {
    const { nest, tensors } = context;
    const { depth, statements } = level;
    const indices = timingIndices(nest, { ...level, takes: undefined });
    this.stores = openStores(nest, tensors, emptyCounts(nest));
    for (const { tensor } of keep.tiles) this.tiles[tensor] = context.tiles(tensor);
    this.skips = context.passing(depth, statements.slice(0, statements.indexOf(keep)), ['skip']);
    this.placed = nest.sizes.map((_, index) => indices.includes(index));
  }

  /** Nothing if the keep is skipped. */
  at(box: Box): Transfer | undefined {
    if (!allHoldIn(this.skips, box)) return undefined;
    const { nest, keys, tuning } = this.context;
    const key = keys.shape(box, this.placed);
    let transfer = this.known.get(key);
    if (!transfer) {
      transfer = timeTransfer(nest, this.stores, this.keep, (tensor) => this.tiles[tensor].at(box));
      if (this.known.size * TRANSFER_LOAD >= tuning.cacheNumbers) this.known.clear();
      this.known.set(key, transfer);
      this.context.tick(8);
    }
    return transfer;
  }
}

/** The pieces of one visit of a `for` whose body has several buffers, and one port that drains and fills them. */
export class Pipeline {
  /** When the last piece so far is done, and the time in pieces. */
  done = 0;
  busy = 0;
  private port = 0;
  private readonly buffers: number;
  /** Oldest first. */
  private readonly held: { done: number; drain: number }[] = [];

  constructor({ buffered }: Level) {
    this.buffers = buffered?.buffers ?? 1;
  }

  /** Returns when the piece starts. */
  add(time: number, transfer: Transfer | undefined): number {
    let start = this.done;
    if (transfer) {
      if (this.held.length === this.buffers) this.drainOldest();
      start = Math.max(start, (this.port += transfer.fill));
      this.held.push({ done: start + time, drain: transfer.drain });
    }
    this.done = start + time;
    this.busy += time;
    return start;
  }

  /** The same for so many equal pieces. Once each moves everything on by the same, the rest need no visit. */
  addAlike(count: number, time: number, transfer: Transfer | undefined): void {
    let left = count;
    let stride = time;
    for (let steady = 0; left > 0 && transfer && steady <= this.buffers + 1; left--) {
      const { done, port } = this;
      this.add(time, transfer);
      steady = this.done - done === stride && this.port - port === stride ? steady + 1 : 0;
      stride = this.done - done;
    }
    if (left === 0) return;
    this.done += left * stride;
    this.busy += left * time;
    if (!transfer) return;
    this.port += left * stride;
    for (const buffer of this.held) buffer.done += left * stride;
  }

  /** Drains what is left, and returns the time of the whole. */
  finish(): number {
    while (this.held.length > 0) this.drainOldest();
    return Math.max(this.port, this.done);
  }

  private drainOldest(): void {
    const { done, drain } = this.held.shift() ?? { done: 0, drain: 0 };
    this.port = Math.max(this.port, done) + drain;
  }
}
