import type { OpenMapping } from '../../../language/model/holes.js';
import type { Diagnostic } from '../../../language/model/source.js';
import { DesignError } from '../../simulator/design-error.js';
import { capacityErrors, simulate, summarize } from '../../simulator/index.js';
import type { Tensor } from '../../simulator/tensors/tensor.js';
import { surelyOverfull } from './capacity.js';
import { enumerate } from './enumerate.js';
import { explore, type Exploration, type Findings } from './explore.js';
import { fill } from './fill.js';
import { lowerBound } from './lower-bound.js';
import { CostModel } from './model/cost-model.js';
import { scoreOf, type Figures, type Objective } from './objective.js';
import { Space, type Candidate } from './space.js';

/** The parts of a search that a worker does, and what each gives. */
export interface Tasks {
  bound: { order: { limitMs: number }; answer: Figures | undefined };
  /** All candidates that may fit, most promising first; nothing if there are too many. */
  list: { order: { most: number; objective: Objective }; answer: Findings | undefined };
  explore: { order: Exploration; answer: Findings };
  /** Each may take up to `limitMs`. */
  confirm: { order: { candidates: Candidate[]; limitMs: number }; answer: Verdict[] };
}

export type Task = { [Kind in keyof Tasks]: { kind: Kind; order: Tasks[Kind]['order'] } }[keyof Tasks];
export type Answer = Tasks[keyof Tasks]['answer'];

/** Exact figures; or a memory that is overfull, or an error; or nothing, if it took too long. */
export type Verdict =
  { figures: Figures } | { overfull: number; fault: Diagnostic } | { fault: Diagnostic } | undefined;

interface Host {
  now(): number;
  checkpoint(): void;
}

class TooSlow extends Error {}

export function doTask(mapping: OpenMapping, { kind, order }: Task, data: readonly Tensor[], host: Host): Answer {
  const space = new Space(mapping);
  // Making the tensors is no part of any limit, and a fault in them is no fault of a candidate.
  for (const { tensor } of mapping.workload.factors) void data[tensor].mask;
  switch (kind) {
    case 'bound':
      return within(order.limitMs, host, (checkpoint) => lowerBound(space, data, { checkpoint }));
    case 'list':
      return list(space, data, order);
    case 'explore':
      return explore(space, data, order, host.checkpoint);
    case 'confirm':
      return order.candidates.map((candidate) =>
        within(order.limitMs, host, (checkpoint) => confirm(space, candidate, data, checkpoint)),
      );
  }
}

function within<Value>(limitMs: number, host: Host, work: (checkpoint: () => void) => Value): Value | undefined {
  const end = host.now() + limitMs;
  const checkpoint = (): void => {
    host.checkpoint();
    if (host.now() > end) throw new TooSlow();
  };
  try {
    host.checkpoint();
    return work(checkpoint);
  } catch (error) {
    if (error instanceof TooSlow) return undefined;
    throw error;
  }
}

function confirm(space: Space, candidate: Candidate, data: readonly Tensor[], checkpoint: () => void): Verdict {
  const mapping = fill(space, candidate);
  try {
    const counts = simulate(mapping, data, { checkpoint });
    const { cycles, energy_pj: energy, memories } = summarize(mapping, counts);
    const fault = capacityErrors(mapping, counts).at(0);
    if (!fault) return { figures: { cycles, energy } };
    const overfull = mapping.architecture.memories.findIndex(
      ({ name, sizeBits = Infinity }) => memories[name].peak_bits > sizeBits,
    );
    return { overfull, fault };
  } catch (error) {
    if (error instanceof DesignError) return { fault: error.diagnostic };
    throw error;
  }
}

function list(space: Space, data: readonly Tensor[], order: Tasks['list']['order']): Findings | undefined {
  const all = enumerate(space, order.most);
  if (!all) return undefined;
  const model = new CostModel(space, data, { scatter: 1, skew: 0 });
  const overfull = space.mapping.architecture.memories.map(() => 0);
  const candidates = all.candidates.flatMap((candidate) => {
    const memory = surelyOverfull(space, candidate);
    if (memory !== undefined) overfull[memory]++;
    if (memory !== undefined) return [];
    const cost = model.cost(candidate);
    return [{ candidate, score: scoreOf(cost, order.objective) + (cost.fullness > 1 ? cost.fullness : 0) }];
  });
  candidates.sort((a, b) => a.score - b.score);
  return { candidates, valid: candidates.length, overfull, refusals: all.refusals };
}
