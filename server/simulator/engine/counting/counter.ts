import type { Box } from '../box.js';
import type { Context } from '../context.js';
import { intersects, linkedGroups } from '../index-groups.js';
import { Mark, type Trail } from '../trail.js';
import { allHoldAt, essential, footprintsOf, guidesAmong, occupiedValues, type Condition } from './condition.js';
import { countPieces, locate, stepsBetween } from './pieces.js';

/** A way to count in a box, and roughly what it costs in nanoseconds. */
export interface Counter {
  count(box: Box): number;
  cost: number;
}

/**
 * Counts the pieces at depth `to`, within a box at depth `from`, for which all conditions hold. It takes only the
 * indices that conditions share one value at a time: what then falls apart is counted separately and multiplied.
 * For a convolution that is a sum over c, r and s of two counts of non-zeros. Indices not in `over` are ignored.
 */
export function planCounter(
  context: Context,
  conditions: readonly Condition[],
  from: number,
  to: number,
  over: readonly number[] = [...context.nest.sizes.keys()],
): Counter & { trail: Trail } {
  const { nest } = context;
  const marks = over.map(() => new Mark(nest.mapping.source));
  const varying = (condition: Condition, open: readonly number[]): number[] =>
    condition.indices.filter((index) => open.includes(index) && nest.divides(index, from, condition.depth));

  const plan = (given: readonly Condition[], open: readonly number[], level: number): Counter => {
    const settled = given.filter((condition) => varying(condition, open).length === 0);
    const factors = linkedGroups(
      open,
      given.map((condition) => varying(condition, open)),
    ).map((group) => {
      const own = given.filter((condition) => intersects(varying(condition, open), group));
      if (own.length === 0) return planFree(group[0]);
      const { element } = own[0];
      if (own.length > 1 || !element) return planValues(own, group, level);
      const points = group.reduce((total, index) => total * nest.longest(from, index), 1);
      return { count: (box: Box) => element.hits(box), cost: 60 + (element.isFull ? 0 : points / 16) };
    });
    factors.sort((a, b) => a.cost - b.cost);
    return {
      cost: factors.reduce((total, { cost }) => total + cost, 20 * settled.length),
      count(box) {
        if (!allHoldAt(settled, box)) return 0;
        let total = 1;
        for (let place = 0; place < factors.length && total > 0; place++) total *= factors[place].count(box);
        return total;
      },
    };
  };

  const planFree = (index: number): Counter => {
    const steps = stepsBetween(nest, index, from, to);
    return { count: ({ lo, hi }) => countPieces(steps, hi[index] - lo[index]), cost: 5 };
  };

  const planValues = (given: readonly Condition[], open: readonly number[], level: number): Counter => {
    const users = (index: number): Condition[] => given.filter((condition) => varying(condition, [index]).length > 0);
    const index = open.reduce((best, other) => (users(other).length > users(best).length ? other : best));
    const finest = Math.max(...users(index).map(({ depth }) => depth));
    const steps = stepsBetween(nest, index, from, finest);
    const finer = stepsBetween(nest, index, finest, to);
    const inner = plan(
      given,
      open.filter((other) => other !== index),
      level + 1,
    );
    // A coarser tile may hold non-zeros that lie outside the box.
    const guides = guidesAmong(users(index).filter(({ element }) => element));
    const exact = users(index).every(({ element }) => element);
    const dependence = context.dependence(footprintsOf(given));
    return {
      cost: countPieces(steps, nest.longest(from, index)) * (20 + inner.cost),
      count(box) {
        const lo = box.lo[index];
        const hi = box.hi[index];
        const occupied = guides.length > 0 ? occupiedValues(guides, box, index, hi - lo) : undefined;
        let total = 0;
        for (let value = lo, next = 0; value < hi;) {
          if (occupied) {
            while (next < occupied.length && occupied[next] < value) next++;
            if (next === occupied.length) break;
            value = occupied[next];
          }
          locate(steps, lo, hi, value, box, index);
          const extent = box.hi[index] - box.lo[index];
          const alike = exact ? dependence.alike(box, index, 1, hi) : 1;
          marks[level].set(value - lo, alike * extent, hi - lo);
          total += alike * countPieces(finer, extent) * inner.count(box);
          value = box.lo[index] + alike * extent;
          context.tick();
        }
        marks[level].total = 0;
        box.lo[index] = lo;
        box.hi[index] = hi;
        return total;
      },
    };
  };

  const open = over.filter((index) => nest.divides(index, from, to));
  return { ...plan(essential(conditions), open, 0), trail: marks };
}

/** Counts over the whole workload, each worked out once. */
export class Census {
  private readonly known = new Map<string, number>();

  constructor(private readonly context: Context) {}

  /** The pieces at `depth`, by default the products, for which all conditions hold. */
  count(conditions: readonly Condition[], depth = this.context.nest.runDepth): number {
    const ids = essential(conditions).map(({ id }) => id);
    const key = [depth, ...ids.sort()].join();
    let count = this.known.get(key);
    if (count === undefined) {
      const { context } = this;
      const counter = planCounter(context, conditions, 0, depth);
      this.known.set(key, (count = context.track(counter.trail, () => counter.count(context.whole()))));
    }
    return count;
  }
}
