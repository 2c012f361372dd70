import type { Context } from '../context.js';
import { essential, type Condition } from '../counting/condition.js';
import type { TimedLevel } from './timed-level.js';
import { Timing } from './timing.js';

const UNTIMED = { takes: undefined, buffered: undefined, addsTime: false, counted: [], placedBy: [], isOpaque: false };

/** The same loops on one unit, with no added time and the given tests. */
export function summedLevels(levels: readonly TimedLevel[], skipsAt: (depth: number) => Condition[]): TimedLevel[] {
  return levels.map((level): TimedLevel => {
    const plain = { ...level, ...UNTIMED, skips: skipsAt(level.depth), pes: 1 };
    return level.end.kind === 'parallel' ? { ...plain, end: { ...level.end, kind: 'for' } } : plain;
  });
}

/**
 * A timing whose time, for blocks at depth `from`, is the number of products for which the conditions hold. Unlike a
 * `Counter` it packs bits, so it suits many small boxes. No condition's tile may be larger than the box's.
 */
export function productCounter(
  context: Context,
  levels: readonly TimedLevel[],
  conditions: readonly Condition[],
  from: number,
): Timing {
  const needed = essential(conditions);
  const skipsAt = (depth: number): Condition[] => needed.filter((one) => Math.max(one.depth, from) === depth);
  return new Timing(context, summedLevels(levels, skipsAt), from);
}
