import type { ParallelLevel } from '../../nest.js';
import { parentAdds } from '../../sharing.js';
import type { Store } from '../../store.js';
import type { Condition } from '../counting/condition.js';
import type { Census } from '../counting/counter.js';
import { isAligned } from './aligned.js';
import { CohortWalk, type Action } from './cohort-walk.js';
import { fillAction } from './input-keeps.js';
import type { Links } from './links.js';
import { outputActions } from './output-keeps.js';
import { countRunTraffic } from './run-counts.js';
import { readingTests, RunVisits } from './run-visits.js';
import { separableMovement } from './separable.js';

/** Counts all traffic of one tensor, given its keeps from the outermost in, each link by the quickest exact way. */
export function countTraffic(links: Links, census: Census, stores: readonly Store[]): void {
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
      child.access('fills', 0, movement.entries, movement.entries);
      parent.access('reads', 0, movement.requests, movement.requests);
    } else {
      const guards = links.guardsOf(child.depth, child.keep.statement);
      walk(links, tensor, [fillAction(links, parent, child)], links.sharing(parent, child.depth), guards, 1);
    }
  }
  if (visits) walkProducts(links, tensor, visits, withRun);
}

function countOutput(links: Links, stores: readonly Store[], visits?: RunVisits): void {
  const { tensor } = stores[0].keep;
  if (visits) walkProducts(links, tensor, visits, []);
  if (countSeparableOutput(links, stores)) return;
  const sharing = stores.slice(1).flatMap((child, place) => links.sharing(stores[place], child.depth));
  // A sum that is carried from one iteration into the next shows its steady state only in the third.
  walk(links, tensor, outputActions(links, stores), sharing, links.tests.flat(), 2);
}

/** With no test in the nest every sum is updated wherever it stays, so the totals alone say which need a read. */
function countSeparableOutput(links: Links, stores: readonly Store[]): boolean {
  const { context } = links;
  const { tensor } = stores[0].keep;
  if (stores.length === 1 || links.tests.flat().length > 0 || !isAligned(context, tensor)) return false;
  const movements = stores.slice(1).map((_, place) => separableMovement(links, stores, place + 1));
  if (!movements.every((movement) => movement !== undefined)) return false;
  let fresh = context.footprints(tensor)[0].size(context.whole());
  movements.forEach(({ entries, requests }, place) => {
    const [parent, child] = [stores[place], stores[place + 1]];
    const begun = requests - fresh;
    const fills = parentAdds(context.nest, parent.depth, child.depth) ? 0 : begun;
    parent.access('updates', 0, requests, requests);
    parent.access('reads', 0, begun, begun);
    child.access('drains', 0, entries, entries);
    child.access('fills', 0, fills, fills);
    fresh = entries - fills;
  });
  stores[stores.length - 1].access('reads', 0, -fresh, -fresh);
  return true;
}

function walkProducts(links: Links, tensor: number, visits: RunVisits, fills: Action[]): void {
  const visitsDropped = readingTests(links, tensor).length > 0;
  const actions = [...fills, visits.action];
  walk(links, tensor, actions, visits.sharing.flat(), links.tests.flat(), fills.length > 0 ? 1 : 0, visitsDropped);
}

function walk(
  links: Links,
  tensor: number,
  actions: Action[],
  sharing: readonly ParallelLevel[],
  conditions: readonly Condition[],
  warmUps: number,
  visitsDropped = false,
): void {
  const levels = links.walkLevels(actions[actions.length - 1].depth, sharing);
  const dependence = links.statefulDependence(levels, conditions, tensor);
  new CohortWalk(links.context, { levels, actions, dependence, warmUps, visitsDropped }).run(0, links.context.whole());
}
