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
/** Ragged tiles are slower to simulate and harder to read, so each must gain this much. Every other walk asks more. */
const RAGGED = { welcome: 0.0005, shunned: 0.03 };
const FEWEST_ROUNDS = 4;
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
  private readonly deadline = new AbortController();
  private readonly endAt: number;
  private msPerConfirmation = 0;
  /** Grows while every candidate takes too long. */
  private patience = 1;

  constructor(
    private readonly mapping: OpenMapping,
    private readonly workers: Workers,
    private readonly terms: Terms,
  ) {
    this.space = new Space(mapping);
    this.ledger = new Ledger(this.space, terms.objective);
    this.endAt = this.started + (terms.seconds ?? Infinity) * 1000;
  }

  get fraction(): number {
    const { seconds = Infinity, trials = Infinity } = this.terms;
    return Math.min(1, Math.max((performance.now() - this.started) / 1000 / seconds, this.ledger.estimated / trials));
  }

  async run(): Promise<void> {
    const { objective, trials = Infinity, stop } = this.terms;
    const end = (): void => this.deadline.abort();
    const timer = this.endAt < Infinity ? setTimeout(end, this.endAt - performance.now()) : undefined;
    stop?.addEventListener('abort', end);
    try {
      const [bound, all] = await Promise.all([
        this.perform('bound', { limitMs: this.limitMs }),
        this.perform('list', { most: MOST_LISTED, objective }),
      ]);
      this.bound = bound;
      if (all) await this.confirmAll(all, trials);
      else await this.anneal(trials);
    } catch (error) {
      if (error !== this.deadline.signal.reason && error !== stop?.reason) throw error;
    } finally {
      clearTimeout(timer);
      stop?.removeEventListener('abort', end);
    }
    // Time is up, but a search without any exact figure has nothing to show.
    for (const candidate of this.ledger.tooSlow.slice(-3)) {
      if (this.ledger.finalists.length > 0 || stop?.aborted) break;
      await this.confirm([candidate], Infinity).catch((error: unknown) => stop?.aborted || Promise.reject(error));
    }
  }

  /** One slow candidate must not use up the search. */
  get limitMs(): number {
    return this.patience * Math.max(2000, (this.endAt - this.started) / 4);
  }

  /** A search that has nothing yet gets a little longer, so that it does not call a design impossible too soon. */
  private goesOn(hasTrialsLeft: boolean, isEarly: boolean): boolean {
    const { finalists, tooSlow } = this.ledger;
    return (hasTrialsLeft && !this.deadline.signal.aborted) || (isEarly && finalists.length + tooSlow.length === 0);
  }

  /** Until there is a result, only `stop` ends a task. */
  private perform<Kind extends keyof Tasks>(kind: Kind, order: Tasks[Kind]['order']): Promise<Tasks[Kind]['answer']> {
    const signal = this.ledger.finalists.length > 0 ? this.deadline.signal : this.terms.stop;
    return this.workers.perform(this.mapping, kind, order, signal);
  }

  private async confirmAll(all: Findings, trials: number): Promise<void> {
    this.ledger.addFindings(all);
    const candidates = all.candidates.map(({ candidate }) => candidate);
    let done = 0;
    while (done < candidates.length && this.goesOn(done < trials, done < MOST_CONFIRMED)) {
      const count = Math.min(MOST_CONFIRMED, Math.max(4, done), done < trials ? trials - done : Infinity);
      await this.confirm(candidates.slice(done, (done += count)));
    }
    this.isOptimal ||= done >= all.candidates.length && this.ledger.tooSlow.length === 0;
  }

  private async anneal(trials: number): Promise<void> {
    const isTimed = this.endAt < Infinity;
    const walks = isTimed ? Math.max(4, 2 * this.workers.threads) : 4;
    let [length, msPerTrial] = [WALK.first, 0];
    for (let round = 0; this.goesOn(this.ledger.estimated < trials, round < FEWEST_ROUNDS); round++) {
      const begun = performance.now();
      const affordable = msPerTrial > 0 ? (this.endAt - begun) / 3 / msPerTrial : Infinity;
      const left = this.ledger.estimated < trials ? (trials - this.ledger.estimated) / walks : WALK.first;
      const each = Math.ceil(Math.min(length, Math.max(200, affordable), left));
      const wanted = isTimed && round > 0 ? (each * msPerTrial) / this.msPerConfirmation : 0;
      const fewest = this.ledger.finalists.length > 0 ? FEWEST_CONFIRMED : walks;
      const count = Math.min(MOST_CONFIRMED, Math.max(fewest, Math.floor(wanted)));
      const orders = this.ordersOf(round, walks, each, count);
      const findings = await Promise.all(orders.map((order) => this.perform('explore', order)));
      msPerTrial = (performance.now() - begun) / each;
      findings.forEach((found) => this.ledger.addFindings(found));
      await this.confirm(this.mostPromising(findings, count));
      if (round === 0 && this.ledger.finalists.length + this.ledger.tooSlow.length === 0) await this.confirmSmallest();
      if (this.isOptimal) return;
      length = Math.min(WALK.longest, 2 * length);
    }
  }

  private async confirmSmallest(): Promise<void> {
    const smallest = this.space.smallest();
    if (this.space.settle(smallest) === undefined && this.ledger.isNew(smallest)) await this.confirm([smallest]);
  }

  private ordersOf(round: number, walks: number, trials: number, most: number): Exploration[] {
    const { objective, seed } = this.terms;
    const { finalists } = this.ledger;
    const orderOf = (place: number): Exploration => {
      const outlook = outlooks[(round + place) % outlooks.length];
      const raggedCost = place % 2 === Math.sign(round) ? RAGGED.shunned : RAGGED.welcome;
      const walk = { trials, objective, outlook, raggedCost, heat: 0.3, most: Math.min(most, 32) };
      return { seed: `${seed} ${round} ${place}`, ...walk };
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
    const [begun, slowBefore] = [performance.now(), this.ledger.tooSlow.length];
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
    if (this.ledger.tooSlow.length - slowBefore === candidates.length) this.patience *= 4;
    const [best, { objective }] = [this.ledger.finalists.at(0), this.terms];
    // Under another objective, a better tie may still come.
    this.isOptimal =
      !!best && !!this.bound && objective === 'edp' && valueOf(best, 'edp') <= valueOf(this.bound, 'edp');
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }
}
