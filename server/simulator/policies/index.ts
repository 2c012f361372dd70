import type { Call } from '../../../language/model/design.js';
import { blocks } from './blocks.js';
import { cyclic } from './cyclic.js';
import type { Dealing } from './dealing.js';
import { fold } from './fold.js';
import { longestFirst } from './longest-first.js';
import { pack } from './pack.js';
import type { Policy, Reach } from './policy.js';
import { queue } from './queue.js';
import { steal } from './steal.js';

export const policies: Record<string, Policy> = {
  blocks,
  cyclic,
  pack,
  queue,
  longest_first: longestFirst,
  fold,
  steal,
};

export function policyOf(call: Call): Policy {
  return policies[call.name];
}

export function deal(call: Call, times: Float64Array, items: number, dealing: Dealing, reach?: Reach): Dealing {
  dealing.clear(items);
  policyOf(call).deal(times, items, dealing, call.args, reach);
  return dealing;
}
