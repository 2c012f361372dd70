import { isDeepStrictEqual } from 'node:util';
import type { Blame, LossClass, Result } from '../../language/model/result.js';
import type { Diagnostic } from '../../language/model/source.js';
import { countOf, describeBlame, shareOfSlots } from './describe.js';

export const DEFAULT_WARNING_THRESHOLD = 0.25;

/** Zeros, gating, overhead and units that take turns are what the design asked for, so they get no warning. */
const codes: Partial<Record<LossClass, string>> = {
  imbalance: 'imbalance',
  stall: 'stall',
  unfilled: 'unfilled',
  memory: 'bandwidth',
};

/** A warning for each line that loses at least `threshold` of all slots to one cause. */
export function costWarnings(result: Result, threshold: number): Diagnostic[] {
  return result.blame.flatMap((blame): Diagnostic[] => {
    const code = codes[blame.class];
    if (code === undefined || blame.slots === 0 || shareOfSlots(blame.slots, result) < threshold) return [];
    if (blame.class === 'unfilled' && isBetweenStages(blame, result)) return [];
    const message = `In ${result.name}, ${describeBlame(blame, result)}: ${explain(blame, result)}.`;
    return [{ severity: 'warning', code, message, source: blame.source }];
  });
}

function isBetweenStages({ at }: Blame, { stages, uses }: Result): boolean {
  return stages !== undefined && Object.hasOwn(uses, at);
}

function explain(blame: Blame, result: Result): string {
  if (blame.class === 'imbalance') return 'PEs wait for the slowest';
  const isOnKeep = result.keeps.some(({ source }) => isDeepStrictEqual(source, blame.source));
  if (blame.class === 'stall' && isOnKeep) return 'the block waits for its tiles';
  if (blame.class === 'stall')
    return isBetweenStages(blame, result) ? 'it waits for other stages' : 'PEs run out of slack';
  if (blame.class === 'unfilled') return 'some PEs get no item';
  if ('layers' in result) return "its transfers take longer than a layer's schedule";
  if (result.stages) return 'its transfers take longer than the loops';
  const schedule = countOf(result.schedule_cycles, 'cycle');
  return `its transfers take ${countOf(result.cycles, 'cycle')}, and the schedule only ${schedule}`;
}
