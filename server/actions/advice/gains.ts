import { formatCount, formatEnergy } from '../../../language/format.js';
import type { Result } from '../../../language/model/result.js';
import { countOf } from '../../evaluation/describe.js';
import type { Rewrite } from '../rewrite.js';
import type { Family } from './candidates.js';
import type { Trial, Trials } from './trials.js';

/** Called with all that is on offer, whenever that changes. */
export type Publish = (offers: Rewrite[]) => void;

/** Offers the rewrites that run in fewer cycles and fit. The families take turns, in case time runs out. */
export async function findGains(families: Family[], before: Result, trials: Trials, publish: Publish): Promise<void> {
  const gains = families.map((): Trial[] => []);
  const rounds = Math.max(0, ...families.map(({ candidates }) => candidates.length));
  for (let round = 0; round < rounds; round++) {
    for (const [family, { candidates, shown }] of families.entries()) {
      const trial = await trials.run(candidates[round] ?? []);
      if (!trial || trial.errors.length > 0 || trial.result.cycles >= before.cycles) continue;
      const best = [...gains[family], trial].sort(byCost).slice(0, shown);
      if (!best.includes(trial) || !(await trials.sparesOthers(trial))) continue;
      gains[family] = best;
      publish(
        gains
          .flat()
          .sort(byCost)
          .map((gain) => withFigures(gain, before)),
      );
    }
  }
}

export function byCost({ result: a }: Trial, { result: b }: Trial): number {
  return a.cycles - b.cycles || a.energy_pj - b.energy_pj;
}

/** Energy is named wherever it changes in the digits that are shown, so that no price is hidden. */
export function withFigures(
  { rewrite, result, design }: Trial,
  before: Result | undefined,
  title = rewrite.title,
): Rewrite {
  const cycles = countOf(result.cycles, 'cycle');
  const figures = [before && before.cycles !== result.cycles ? `${formatCount(before.cycles)} → ${cycles}` : cycles];
  const [was, is] = [before ?? result, result].map(({ energy_pj }) => formatEnergy(energy_pj));
  if (was !== is) figures.push(`${was} → ${is}`);
  // The figures of a network or a variant are not those of the mapping whose lines change.
  const isOwn = design.mappings.some(({ name, nestOf }) => name === result.name && nestOf === undefined);
  return { ...rewrite, title: `${title}: ${figures.join(', ')}${isOwn ? '' : ` in ${result.name}`}` };
}
