import type { Counts } from '../counts.js';
import type { Context } from './context.js';
import type { Census } from './counting/counter.js';

/** Counts products and the visits of loops, none of which depends on how items are dealt or in which order. */
export function countProducts(context: Context, census: Census, counts: Counts): void {
  const { levels, runDepth } = context.nest;
  counts.effectual = census.count(context.effectual());
  const passing = context.passingAbove(runDepth + 1, ['skip']);
  counts.executed = census.count(passing);
  let gate = 0;
  for (const { depth, statements } of levels) {
    for (const statement of statements.filter(({ kind }) => kind === 'gate')) {
      passing.push(...context.passing(depth, [statement]));
      const left = census.count(passing);
      counts.gated[gate++] = counts.executed - left;
      counts.executed = left;
    }
    const reaching = context.passingAbove(depth + 1, ['skip']);
    counts.levels[depth].visits = census.count(reaching, depth);
    counts.levels[depth].pieces = census.count(reaching, Math.min(depth + 1, runDepth));
  }
}
