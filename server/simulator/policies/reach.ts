import { formatCount } from '../../../language/format.js';
import { functions } from '../../../language/model/formula.js';
import { DesignError } from '../design-error.js';
import type { ParallelLevel } from '../nest.js';
import type { Tensor } from '../tensors/tensor.js';
import type { Reach } from './policy.js';

/** The loop's `reach`, whose shape lowering has checked. */
export function reachOf({ end, pes }: ParallelLevel, tensors: readonly Tensor[]): Reach | undefined {
  if (end.reach === undefined) return undefined;
  const tensor = tensors[end.reach];
  const reach = Float64Array.from({ length: pes * pes }, (_, position) => tensor.valueAt(position));
  const wrong = reach.findIndex((share) => !(share >= 0 && share <= 1));
  if (wrong < 0) return reach;
  const place = `${formatCount(Math.floor(wrong / pes))}, ${formatCount(wrong % pes)}`;
  throw new DesignError(
    'value',
    `A reach is a share from 0 to 1, but at [${place}] it is ${reach[wrong]}.`,
    end.source,
  );
}

/** The first place in a list of `length` items that a thief with this share may take. */
export function firstInReach(share: number, length: number): number {
  return length - functions.ceil(share * length);
}
