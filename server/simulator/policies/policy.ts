import type { Call } from '../../../language/model/design.js';
import type { Dealing } from './dealing.js';

export type PolicyArguments = Call['args'];

/** By thief and then victim: the share of the victim's first list, from its end, that the thief may take. */
export type Reach = Float64Array;

/** An item in a PE's list, with the cycles that getting it adds. */
export interface Task {
  item: number;
  latency: number;
}

/** How a `parallel` hands its items to PEs. Each policy has a definition to read and a version that is quick. */
export interface Policy {
  /** The definition: what each PE does, in order. Items in no list are dropped. */
  define(times: readonly number[], pes: number, args: PolicyArguments, reach?: Reach): Task[][];
  /** Deals the first `items` of `times` just as `define` does. `dealing` starts empty. */
  deal(times: Float64Array, items: number, dealing: Dealing, args: PolicyArguments, reach?: Reach): void;
  /** The lists depend on the number of items alone. */
  fixed?: boolean;
  /** An item that is not where `blocks` puts it was stolen. */
  steals?: boolean;
  /** PEs start the items at each place of their lists together. */
  lockStep?: boolean;
  /** Whether no PE ends more than one item later than the mean. */
  evensOut?(pes: number, args: PolicyArguments): boolean;
  /**
   * Whether, for items that each take one time or none, the time and the idle PEs follow from how many take time
   * and whether the last does.
   */
  countSuffices(items: number, pes: number, args: PolicyArguments): boolean;
}

/** Lists from a rule that names the PE of each item, taken in the given order. */
export function listsBy(order: number[], pes: number, peOf: (place: number, lists: Task[][]) => number): Task[][] {
  const lists = Array.from({ length: pes }, (): Task[] => []);
  order.forEach((item, place) => lists[peOf(place, lists)].push({ item, latency: 0 }));
  return lists;
}
