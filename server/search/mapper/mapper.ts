import type { OpenMapping } from '../../../language/model/holes.js';
import type { Exploration, Findings } from './explore.js';
import { Ledger } from './ledger.js';
import type { Outlook } from './model/time.js';
import { valueOf, type Figures, type Objective } from './objective.js';
import { Space, type Candidate } from './space.js';
import type { Tasks } from './tasks.js';

/** Does tasks, several at a time. One whose signal aborts is rejected. */
export interface Workers {
  readonly threads: number;
  perform<Kind extends keyof Tasks>(
    mapping: OpenMapping,
    kind: Kind,
    order: Tasks[Kind]['order'],
    signal?: AbortSignal,
  ): Promise<Tasks[Kind]['answer']>;
}

/** With `trials` and no `seconds`, what is found follows from the seed alone. */
export interface Terms {
  objective: Objective;
  seconds?: number;
  trials?: number;
  seed: number;
  /** Ends the search early, with what it has. */
  stop?: AbortSignal;
}

/** A space of up to so many candidates is listed whole. */
const MOST_LISTED = 20_000;
const WALK = { first: 1500, longest: 40_000 };
const FEWEST_CONFIRMED = 12;
const MOST_CONFIRMED = 400;
const outlooks: Outlook[] = [
  { scatter: 1, skew: 0 },
  { scatter: 0, skew: 0 },
  { scatter: 1, skew: 0.3 },
];

/**
 * The search for one mapping. In each round, a few walks anneal on the model's estimates, from random candidates and
 * from the best so far; what they find, and neighbours of the best, are then simulated.
 */
export class Mapper {
  readonly space: Space;
  readonly ledger: Ledger;
  bound?: Figures;
  /** Every candidate was simulated or surely did not fit, or the best one meets the bound. */
  isOptimal = false;

  private readonly started = performance.now();
  private readonly deadline: AbortSignal;
  private readonly endAt: number;
  private msPerConfirmation = 0;

  constructor(
    private readonly mapping: OpenMapping,
    private readonly workers: Workers,
    private readonly terms: Terms,
  ) {
    this.space = new Space(mapping);
    this.ledger = new Ledger(this.space, terms.objective);
    const { seconds = Infinity, stop } = terms;
    this.endAt = this.started + seconds * 1000;
    const timeout = seconds < Infinity ? [AbortSignal.timeout(Math.ceil(seconds * 1000))] : [];
    this.deadline = AbortSignal.any([...timeout, ...(stop ? [stop] : [])]);
  }

  get fraction(): number {
    const { seconds = Infinity, trials = Infinity } = this.terms;
    return Math.min(1, Math.max((performance.now() - this.started) / 1000 / seconds, this.ledger.estimated / trials));
  }

  async run(): Promise<void> {
    const { objective, trials = Infinity, stop } = this.terms;
    try {
      const [bound, all] = await Promise.all([
        this.perform('bound', { limitMs: this.limitMs }),
        this.perform('list', { most: MOST_LISTED, objective }),
      ]);
      this.bound = bound;
      if (all) await this.confirmAll(all, trials);
      else await this.anneal(trials);
    } catch (error) {
      if (!this.deadline.aborted && !stop?.aborted) throw error;
    }
    // Time is up, but a search without any exact figure has nothing to show.
    for (const candidate of this.ledger.tooSlow.slice(0, 3)) {
      if (this.ledger.finalists.length > 0 || stop?.aborted) break;
      await this.confirm([candidate], Infinity).catch((error: unknown) => stop?.aborted || Promise.reject(error));
    }
  }

  /** One slow candidate must not use up the search. */
  get limitMs(): number {
    return Math.max(1000, (this.endAt - this.started) / 4);
  }

  /** The first round is finished even if that takes longer than the search may. */
  private perform<Kind extends keyof Tasks>(kind: Kind, order: Tasks[Kind]['order']): Promise<Tasks[Kind]['answer']> {
    const signal = this.ledger.finalists.length > 0 ? this.deadline : this.terms.stop;
    return this.workers.perform(this.mapping, kind, order, signal);
  }

  private async confirmAll(all: Findings, trials: number): Promise<void> {
    this.ledger.addFindings(all);
    const candidates = all.candidates.slice(0, trials).map(({ candidate }) => candidate);
    let done = 0;
    while (done < candidates.length && !(done > 0 && this.deadline.aborted)) {
      const count = Math.min(MOST_CONFIRMED, Math.max(4, done));
      await this.confirm(candidates.slice(done, (done += count)));
    }
    this.isOptimal ||= done >= all.candidates.length && this.ledger.tooSlow.length === 0;
  }

  private async anneal(trials: number): Promise<void> {
    const isTimed = this.endAt < Infinity;
    const walks = isTimed ? Math.max(4, 2 * this.workers.threads) : 4;
    let [length, msPerTrial] = [WALK.first, 0];
    for (let round = 0; round === 0 || (this.ledger.estimated < trials && !this.deadline.aborted); round++) {
      const begun = performance.now();
      const affordable = msPerTrial > 0 ? (this.endAt - begun) / 3 / msPerTrial : Infinity;
      const each = Math.ceil(Math.min(length, Math.max(200, affordable), (trials - this.ledger.estimated) / walks));
      const wanted = isTimed && round > 0 ? (each * msPerTrial) / this.msPerConfirmation : 0;
      const count = Math.min(MOST_CONFIRMED, Math.max(round > 0 ? FEWEST_CONFIRMED : walks, Math.floor(wanted)));
      const orders = this.ordersOf(round, walks, each, count);
      const findings = await Promise.all(orders.map((order) => this.perform('explore', order)));
      msPerTrial = (performance.now() - begun) / each;
      findings.forEach((found) => this.ledger.addFindings(found));
      await this.confirm(this.mostPromising(findings, count));
      if (this.isOptimal) return;
      length = Math.min(WALK.longest, 2 * length);
    }
  }

  private ordersOf(round: number, walks: number, trials: number, most: number): Exploration[] {
    const { objective, seed } = this.terms;
    const { finalists } = this.ledger;
    const orderOf = (place: number): Exploration => {
      const outlook = outlooks[(round + place) % outlooks.length];
      return { seed: `${seed} ${round} ${place}`, trials, objective, outlook, heat: 0.3, most: Math.min(most, 32) };
    };
    const orders = Array.from({ length: walks }, (_, place) => orderOf(place));
    if (finalists.length === 0) return orders.with(0, { ...orders[0], from: this.space.smallest() });
    const from = finalists[0].candidate;
    const neighbours = { ...orderOf(walks), from, heat: 0, trials: Math.min(trials, 4 * most + 100), most: 4 * most };
    return [neighbours, ...orders.with(0, { ...orders[0], from, heat: round % 2 ? 0.02 : 0.08 })];
  }

  /** Scores of different outlooks cannot be compared, so the walks take turns. Neighbours get every other place. */
  private mostPromising(findings: Findings[], count: number): Candidate[] {
    const lists = findings.map(({ candidates }) => candidates.map(({ candidate }) => candidate));
    const turns = this.ledger.finalists.length > 0 ? lists.slice(1).flatMap((list) => [list, lists[0]]) : lists;
    const chosen: Candidate[] = [];
    for (let turn = 0; chosen.length < count && lists.some(({ length }) => length > 0); turn++) {
      const list = turns[turn % turns.length];
      const place = list.findIndex((candidate) => this.ledger.isNew(candidate));
      chosen.push(...list.splice(0, place < 0 ? list.length : place + 1).slice(place < 0 ? Infinity : place));
    }
    return chosen;
  }

  /** Verdicts are noted in the order given, whichever thread is first. */
  private async confirm(candidates: Candidate[], limitMs = this.limitMs): Promise<void> {
    if (candidates.length === 0) return;
    const begun = performance.now();
    // Quick ones go in batches, as a message costs about as much as a dense run.
    const size = this.msPerConfirmation > 0 ? Math.max(1, Math.min(16, Math.floor(10 / this.msPerConfirmation))) : 1;
    const batches = Array.from({ length: Math.ceil(candidates.length / size) }, (_, at) =>
      candidates.slice(at * size, (at + 1) * size),
    );
    const outcomes = await Promise.allSettled(
      batches.map((batch) => this.perform('confirm', { candidates: batch, limitMs })),
    );
    outcomes.forEach((outcome, at) => {
      if (outcome.status === 'rejected') return;
      outcome.value.forEach((verdict, place) => this.ledger.addVerdict(batches[at][place], verdict));
    });
    this.msPerConfirmation = (performance.now() - begun) / candidates.length;
    const [best, { objective }] = [this.ledger.finalists.at(0), this.terms];
    this.isOptimal =
      !!best && !!this.bound && objective === 'edp' && valueOf(best, 'edp') <= valueOf(this.bound, 'edp');
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }
}
