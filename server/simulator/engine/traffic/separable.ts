import type { Store } from '../../store.js';
import { indicesIn, intersects, linkedGroups } from '../index-groups.js';
import { Factor, type FactorPlan } from './factor.js';
import { noMovement, type Movement, type Route } from './holdings.js';
import type { Links } from './links.js';
import { addAll, productOf, type Tally } from './tally.js';
import { sizesSuffice } from './uniformity.js';
import { dealsByCount } from './work-lists.js';

/**
 * The movement into `stores[place]` when no data decides it, or nothing if the nest is too irregular.
 *
 * Indices that share no subscript and no `parallel` move independently, so a tile is a product of factors, one for
 * each such group. So is its overlap with the tile before, once we know which loop stepped between the two. Each
 * group is therefore walked alone, and the totals are sums, over that loop, of products over the groups.
 */
export function separableMovement(links: Links, stores: readonly Store[], place: number): Movement | undefined {
  const { context, timing } = links;
  const { nest } = context;
  const [parent, child] = [stores[place - 1], stores[place]];
  const [footprint, ...others] = context.footprints(child.keep.tensor);
  const parallels = nest.parallels(0, child.depth);
  const isOutput = nest.isOutput(child.keep.tensor);
  if (child.keep.statement.buffers && !isOutput) return undefined;
  if (others.length > 0 || ![parent, child].every((store) => sizesSuffice(context, store, child))) return undefined;
  if (links.guardsOf(child.depth, child.keep.statement).length > 0) return undefined;
  if (!parallels.every((level) => dealsByCount(context, timing, level, false))) return undefined;
  if (footprint.ranks.some(({ terms, padded }) => terms.length === 0 && padded)) return noMovement();

  const factors = walkFactors(links, child, {
    route: routeOf(links, parent, child),
    evicting: isOutput ? stores.slice(1, place) : [],
    firstVisitsOnly: false,
  });
  if (!factors) return undefined;
  const total = (field: keyof Movement): Tally => {
    const moved = productOf(factors.map(({ sizes }) => sizes[field]));
    for (let depth = 0; depth < child.depth; depth++) {
      addAll(moved, productOf(factors.map(({ kept }) => kept[depth][field])), -1);
    }
    return moved;
  };
  return { entries: total('entries'), requests: total('requests'), askers: total('askers') };
}

/**
 * For an output that has a `separableMovement` into `child`: of how many elements each instance is the first of all to
 * ask. That happens in the first piece of each loop that sums, so it is a product over the groups too.
 */
export function firstAskers(links: Links, parent: Store, child: Store): Tally | undefined {
  const route = { ...routeOf(links, parent, child), sharing: links.context.nest.parallels(0, child.depth) };
  const factors = walkFactors(links, child, { route, evicting: [], firstVisitsOnly: true });
  return factors && productOf(factors.map(({ sizes }) => sizes.askers));
}

function routeOf(links: Links, parent: Store, child: Store): Route {
  const { nest } = links.context;
  const unitsOf = ({ byInstance, depth }: Store): number => (byInstance ? nest.levels[depth].units : Infinity);
  return {
    sharing: links.sharing(parent, child.depth),
    parentUnits: unitsOf(parent),
    childUnits: unitsOf(child),
    namesAskers: child.byInstance !== undefined && nest.isOutput(child.keep.tensor),
  };
}

function walkFactors(links: Links, { keep, depth }: Store, plan: FactorPlan): Factor[] | undefined {
  const { context } = links;
  const [footprint] = context.footprints(keep.tensor);
  const cuts = context.nest.parallels(0, depth).map((level) => level.cuts);
  const ties = [...footprint.ranks.map(({ terms }) => terms), ...cuts].map(indicesIn);
  const factors = linkedGroups([...context.nest.sizes.keys()], ties).map((group) => {
    const own = footprint.outline(footprint.ranks.filter(({ terms }) => intersects(indicesIn(terms), group)));
    return new Factor(links, group, own, depth, plan);
  });
  return factors.every((factor) => factor.walk()) ? factors : undefined;
}
