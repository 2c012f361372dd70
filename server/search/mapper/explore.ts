import { Random } from '../../simulator/generators/random.js';
import type { Tensor } from '../../simulator/tensors/tensor.js';
import { CostModel } from './model/cost-model.js';
import type { Outlook } from './model/time.js';
import { Moves } from './moves.js';
import { scoreOf, type Objective } from './objective.js';
import type { Candidate, Space } from './space.js';

/** One walk through the candidates, guided by the model. The same order always gives the same findings. */
export interface Exploration {
  seed: string;
  trials: number;
  objective: Objective;
  outlook: Outlook;
  /** Added to the score for each cut that leaves a shorter last piece. */
  raggedCost: number;
  /** A random candidate if absent. */
  from?: Candidate;
  /** The first temperature of the annealing. At 0 it stays where it is, and gives promising neighbours. */
  heat: number;
  /** The most candidates to give. */
  most: number;
}

export interface Scored {
  candidate: Candidate;
  score: number;
}

export interface Findings {
  /** Best first. Those that seem not to fit come last, and only if nothing does. */
  candidates: Scored[];
  /** The candidates that seemed to fit. */
  valid: number;
  /** How many were ruled out by the size of each memory, and by the bounds on the pieces of each cut. */
  overfull: number[];
  refusals: number[];
}

const LAST_HEAT = 0.002;
/** What a neighbour's score may be off by, since the model has not seen the zeros. */
const DOUBT = 0.15;
/** Added to the score of a candidate that breaks a rule, so that a walk crosses such ones but does not stay. */
const BROKEN = 1000;

export function explore(space: Space, data: readonly Tensor[], order: Exploration, checkpoint: () => void): Findings {
  const { trials, heat, objective } = order;
  const random = new Random(order.seed);
  const moves = new Moves(space, random);
  const model = new CostModel(space, data, order.outlook);
  const overfull = space.mapping.architecture.memories.map(() => 0);
  const findings: Findings = { candidates: [], valid: 0, overfull, refusals: space.cuts.map(() => 0) };
  let nearest: Scored | undefined;

  const rate = (candidate: Candidate): number => {
    const broken = space.settle(candidate);
    if (broken !== undefined) {
      findings.refusals[broken]++;
      return BROKEN;
    }
    const cost = model.cost(candidate);
    const score = scoreOf(cost, objective) + order.raggedCost * space.raggedCuts(candidate);
    if (cost.fullness > 1) {
      overfull[cost.fullest]++;
      if (!nearest || cost.fullness < nearest.score) nearest = { candidate, score: cost.fullness };
      return score + 0.1 + 2 * Math.log(cost.fullness);
    }
    findings.valid++;
    keepBest(findings.candidates, { candidate, score: score + (heat ? 0 : DOUBT * random.fraction()) }, order.most);
    return score;
  };

  let current = order.from ?? moves.any();
  let score = rate(current);
  for (let trial = 1; trial < trials; trial++) {
    if (trial % 256 === 0) checkpoint();
    const next = score === BROKEN && trial % 2 === 0 ? moves.any() : moves.neighbourOf(current);
    const nextScore = rate(next);
    const temperature = heat && heat * (LAST_HEAT / heat) ** (trial / trials);
    if (heat && nextScore - score <= -temperature * Math.log(random.fraction())) [current, score] = [next, nextScore];
  }
  if (findings.candidates.length === 0 && nearest) findings.candidates.push({ ...nearest, score: BROKEN });
  return findings;
}

/** Of candidates with one score, which mostly differ in loops whose order does not matter, the first stands for all. */
function keepBest(best: Scored[], scored: Scored, most: number): void {
  if (best.length === most && scored.score >= best[most - 1].score) return;
  if (best.some(({ score }) => Math.abs(score - scored.score) < 1e-9)) return;
  const place = best.findIndex(({ score }) => score > scored.score);
  best.splice(place < 0 ? best.length : place, 0, scored);
  best.length = Math.min(best.length, most);
}
