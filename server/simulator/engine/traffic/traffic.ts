import type { Direction } from '../../counts.js';
import type { ParallelLevel } from '../../nest.js';
import { parentAdds } from '../../sharing.js';
import { moveTables, type Store } from '../../store.js';
import type { Condition } from '../counting/condition.js';
import type { Census } from '../counting/counter.js';
import { isAligned } from './aligned.js';
import { CohortWalk, type Action, type WalkPlan } from './cohort-walk.js';
import { fillAction } from './input-keeps.js';
import type { Links } from './links.js';
import { outputActions } from './output-keeps.js';
import { countRunTraffic } from './run-counts.js';
import { readingTests, RunVisits } from './run-visits.js';
import { firstAskers, separableMovement } from './separable.js';
import { addAll, difference, totalOf, type Tally } from './tally.js';
import { touchesAll } from './touched.js';
import { shapesSuffice } from './uniformity.js';
import { dealsByCount } from './work-lists.js';

/** Counts all traffic of one tensor, given its keeps from the outermost in, each link by the quickest exact way. */
export function countTraffic(links: Links, census: Census, stores: readonly Store[]): void {
  moveTables(stores);
  const visits = countRunTraffic(links, census, stores) ? undefined : new RunVisits(links, stores);
  if (links.context.nest.isOutput(stores[0].keep.tensor)) countOutput(links, stores, visits);
  else countInput(links, stores, visits);
}

function countInput(links: Links, stores: readonly Store[], visits?: RunVisits): void {
  const { runDepth } = links.context.nest;
  const { tensor } = stores[0].keep;
  const withRun: Action[] = [];
  for (let place = 1; place < stores.length; place++) {
    const [parent, child] = [stores[place - 1], stores[place]];
    if (visits && child.depth === runDepth) {
      withRun.push(fillAction(links, parent, child, (key, tile) => visits.noteFill(place - 1, key, tile)));
      continue;
    }
    const movement = separableMovement(links, stores, place);
    if (movement) {
      const move = evenMover(links, child);
      move(child, 'fills', movement.entries);
      move(parent, 'reads', movement.requests);
    } else {
      const guards = links.guardsOf(child.depth, child.keep.statement);
      const isUniform = [parent, child].every((store) => shapesSuffice(links.context, store, child));
      const actions = [fillAction(links, parent, child)];
      walk(links, tensor, {
        actions,
        sharing: links.sharing(parent, child.depth),
        conditions: guards,
        warmUps: 1,
        isUniform,
      });
    }
  }
  if (visits) walkProducts(links, tensor, visits, withRun);
}

function countOutput(links: Links, stores: readonly Store[], visits?: RunVisits): void {
  const { context, timing } = links;
  const { tensor } = stores[0].keep;
  if (visits) walkProducts(links, tensor, visits, []);
  if (countSeparableOutput(links, stores)) return;
  const sharing = stores.slice(1).flatMap((child, place) => links.sharing(stores[place], child.depth));
  const last = stores[stores.length - 1];
  const conditions = touchesAll(links, last) ? links.guardsOf(last.depth, last.keep.statement) : links.tests.flat();
  // A memory notes which sums have started, so every pass over the output must pick the same tiles to stand for all.
  // Along an index that a condition reads they might not, so there each tile is visited.
  const tested = conditions.flatMap(({ indices }) => indices);
  const visitsAll = context.nest.indicesOf(tensor).filter((index) => tested.includes(index));
  const isUniform =
    isAligned(context, tensor) &&
    !context.footprints(tensor)[0].ranks.some(({ padded }) => padded) &&
    stores.every((store) => shapesSuffice(context, store, last)) &&
    context.nest
      .parallels(0, last.depth)
      .every((level) => context.nest.isEven(level.depth) && dealsByCount(context, timing, level, false));
  // A sum that is carried from one iteration into the next shows its steady state only in the third.
  const actions = outputActions(links, stores);
  walk(links, tensor, { actions, sharing, conditions, warmUps: 2, isUniform, visitsAll });
}

/** If every sum is updated wherever it stays, the totals alone say which need a read. */
function countSeparableOutput(links: Links, stores: readonly Store[]): boolean {
  const { context } = links;
  const last = stores[stores.length - 1];
  const { tensor } = last.keep;
  if (stores.length === 1 || !touchesAll(links, last) || !isAligned(context, tensor)) return false;
  const movements = stores.slice(1).map((_, place) => separableMovement(links, stores, place + 1));
  if (!movements.every((movement) => movement !== undefined)) return false;
  const size = context.footprints(tensor)[0].size(context.whole());
  let fresh: Tally = new Map([[0, size]]);
  const moves: (() => void)[] = [];
  for (const [place, { entries, requests, askers }] of movements.entries()) {
    const [parent, child] = [stores[place], stores[place + 1]];
    const begun = difference(requests, fresh);
    let fills: Tally = new Map([[0, parentAdds(context.nest, parent.depth, child.depth) ? 0 : totalOf(begun)]]);
    if (child.byInstance && totalOf(fills) > 0) {
      // If each sum starts only once in the parent, all but the first request for it bring a fill.
      const first = totalOf(fresh) === size ? firstAskers(links, parent, child) : undefined;
      if (!first) return false;
      fills = difference(askers, first);
    }
    moves.push(() => {
      const move = evenMover(links, child);
      move(parent, 'updates', requests);
      move(parent, 'reads', begun);
      move(child, 'drains', entries);
      move(child, 'fills', fills);
    });
    fresh = difference(entries, fills);
  }
  for (const move of moves) move();
  evenMover(links, last)(last, 'reads', addAll(new Map(), fresh, -1));
  return true;
}

/** Books elements that move in tiles of `child`, which all have the same density unless no format needs to know. */
function evenMover({ context }: Links, child: Store): (store: Store, direction: Direction, moved: Tally) => void {
  const { nonZeros, length } = context.evenDensity(child.keep.tensor, child.depth) ?? { nonZeros: 1, length: 1 };
  return (store, direction, moved) => {
    const { units } = context.nest.levels[store.depth];
    for (const [unit, elements] of moved)
      store.access(direction, unit / units, elements, (elements / length) * nonZeros);
  };
}

function walkProducts(links: Links, tensor: number, visits: RunVisits, fills: Action[]): void {
  const visitsDropped = readingTests(links, tensor).length > 0;
  const plan = { actions: [...fills, visits.action], sharing: visits.sharing.flat(), conditions: links.tests.flat() };
  walk(links, tensor, { ...plan, warmUps: fills.length > 0 ? 1 : 0, isUniform: false, visitsDropped });
}

interface TensorWalk extends Pick<WalkPlan, 'actions' | 'warmUps' | 'visitsDropped'> {
  sharing: readonly ParallelLevel[];
  /** Those that the actions depend on. */
  conditions: readonly Condition[];
  /** Tiles of one shape cost the same wherever they lie, padding aside. */
  isUniform: boolean;
  /** The indices along which no tile may stand for another all the same. */
  visitsAll?: readonly number[];
}

function walk(links: Links, tensor: number, tensorWalk: TensorWalk): void {
  const { sharing, conditions, isUniform, visitsAll = [], ...plan } = tensorWalk;
  const { context } = links;
  const levels = links.walkLevels(plan.actions[plan.actions.length - 1].depth, sharing);
  const moving = context.nest.indicesOf(tensor);
  const dependence = links
    .dependence(levels, conditions, [context.footprints(tensor, false)])
    .including(isUniform ? visitsAll : moving);
  new CohortWalk(context, { ...plan, levels, dependence, moving }).run(0, context.whole());
}
