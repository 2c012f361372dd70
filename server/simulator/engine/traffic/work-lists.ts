import { checkItems } from '../../limits.js';
import type { ParallelLevel } from '../../nest.js';
import { Dealing } from '../../policies/dealing.js';
import { deal, policyOf } from '../../policies/index.js';
import { timeDiffers } from '../../sharing.js';
import { pieceCount, type Box } from '../box.js';
import type { Context } from '../context.js';
import type { Timing } from '../timing/timing.js';

/** Each PE's items in one visit of a `parallel`: PE n has those from `starts[n]` up to `starts[n + 1]`. */
export interface WorkLists {
  items: Int32Array;
  starts: Int32Array;
  longest: number;
  /** Items in no list. */
  dropped: number[];
}

export type Dealer = (box: Box) => WorkLists;

export function listsOf({ pes, lengths, peOf, placeOf }: Dealing, count: number): WorkLists {
  const starts = new Int32Array(pes + 1);
  let longest = 0;
  for (let pe = 0; pe < pes; pe++) {
    starts[pe + 1] = starts[pe] + lengths[pe];
    longest = Math.max(longest, lengths[pe]);
  }
  const items = new Int32Array(starts[pes]);
  const dropped: number[] = [];
  for (let item = 0; item < count; item++) {
    if (peOf[item] < 0) dropped.push(item);
    else items[starts[peOf[item]] + placeOf[item]] = item;
  }
  return { items, starts, longest, dropped };
}

/** Whether `pack` may drop items of the parallel. */
export function mayDrop(timing: Timing, level: ParallelLevel): boolean {
  const { lockStep = false } = policyOf(level.end.policy);
  return lockStep && timing.levels.slice(level.depth + 1).some(({ skips }) => skips.length > 0);
}

/**
 * Whether the lists follow from the number of items, because the policy is fixed or all items take the same time.
 * With `ignoringEmpty`, visits in which that time is 0 do not count.
 */
export function dealsByCount(context: Context, timing: Timing, level: ParallelLevel, ignoringEmpty: boolean): boolean {
  const { nest } = context;
  const { policy, estimate, reach } = level.end;
  if (policyOf(policy).fixed) return true;
  if ((estimate ?? reach) !== undefined) return false;
  const below = timing.levels.slice(level.depth + 1).filter(({ skips, isOpaque }) => skips.length > 0 || isOpaque);
  const differ = !nest.isEven(level.depth) || timeDiffers(nest, level, below);
  return !differ && !policy.args.latency && !policy.args.moves && (ignoringEmpty || below.length === 0);
}

export function dealerByCount(context: Context, { depth, cuts, pes, end }: ParallelLevel): Dealer {
  const known = new Map<number, WorkLists>();
  return (box) => {
    const items = pieceCount(box, cuts);
    let lists = known.get(items);
    if (!lists) {
      checkItems(context.nest, depth, items);
      const dealing = deal(end.policy, new Float64Array(items).fill(1), items, new Dealing(pes, true));
      known.set(items, (lists = listsOf(dealing, items)));
    }
    return lists;
  };
}

export function dealerOf(context: Context, timing: Timing, level: ParallelLevel): Dealer {
  if (dealsByCount(context, timing, level, false)) return dealerByCount(context, level);
  const dealing = new Dealing(level.pes, true);
  return (box) => {
    const items = pieceCount(box, level.cuts);
    return listsOf(timing.dealer.deal(level, box, timing.itemTimes(level.depth, box, 0), dealing), items);
  };
}
