import { countedIn, indicesRead, timesUsed } from '../visit-formulas.js';
import type { Census } from './counting/counter.js';
import { CohortWalk, type Action } from './traffic/cohort-walk.js';
import type { Links } from './traffic/links.js';
import { planVisitReader } from './visit-reader.js';

/** What each `use` charges in all. It does not depend on how items are dealt, so each loop is walked as a `for`. */
export function countUses(links: Links, census: Census): number[] {
  const { context } = links;
  return context.nest.uses.map(({ statement, depth }) => {
    const { times } = statement;
    const guards = links.guardsOf(depth, statement);
    if (times.kind === 'number') return census.count(guards, depth) * timesUsed(statement, times.value);

    const read = planVisitReader(context, times, statement.source);
    let total = 0;
    const action: Action = {
      depth,
      after: links.testsBefore(depth, statement),
      run(members, { weight }) {
        for (const { box } of members) total += weight * timesUsed(statement, read(box, 0));
      },
    };
    const levels = links.walkLevels(depth, [], () => false);
    const counted = countedIn(times).map((tensor) => context.countedFootprints(tensor, depth));
    const dependence = links.dependence(levels, guards, counted);
    dependence.including(indicesRead(times, context.nest.sizes.length));
    new CohortWalk(context, { levels, actions: [action], dependence, warmUps: 0 }).run(0, context.whole());
    return total;
  });
}
