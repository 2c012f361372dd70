import * as ast from '../../../language/generated/ast.js';
import { subjectOf, type Outcome } from '../../evaluation/outcomes.js';
import type { Drafts } from '../drafts.js';
import { cstOf, insert, rewrite, type Rewrite } from '../rewrite.js';
import { mappingOf, type Statement } from '../syntax.js';
import { WrittenNest } from '../written-nest.js';
import { familiesFor } from './candidates.js';
import { CapacitySearch } from './capacity.js';
import { findGains, withFigures, type Publish } from './gains.js';
import { instancesOf, Trials, type Simulator } from './trials.js';

export const SEARCH_SECONDS = 20;

/** A statement that could be better, for one mapping or `cost`. */
export interface Question {
  subject: Outcome;
  statement: Statement;
  /** The code of an error that running found, or `loss` for any waste of slots. */
  kind: 'capacity' | 'takes' | 'loss';
}

export interface SearchTerms {
  drafts: Drafts;
  simulator: Simulator;
  /** All that the document has. */
  outcomes: Outcome[];
  signal: AbortSignal;
  seconds?: number;
}

/** Simulates rewrites one at a time, until none is left, its time is up, or it is cancelled. */
export class Search {
  /** Best first. Each is true whether or not the search is over. */
  offers: Rewrite[] = [];
  state: 'running' | 'complete' | 'out of time' | 'cancelled' = 'running';
  /** Never rejects. */
  readonly ended: Promise<void>;
  private readonly trials: Trials;
  private readonly controller = new AbortController();

  constructor(question: Question, { drafts, simulator, outcomes, signal, seconds = SEARCH_SECONDS }: SearchTerms) {
    const timer = setTimeout(() => this.stop('out of time'), seconds * 1000);
    const cancel = (): void => this.cancel();
    signal.addEventListener('abort', cancel);
    const place = { subject: question.subject, mapping: mappingOf(question.statement).name, outcomes };
    this.trials = new Trials(drafts, simulator, place, this.controller.signal);
    if (signal.aborted) cancel();
    this.ended = answer(question, drafts, this.trials, (offers) => (this.offers = offers))
      .catch((error: unknown) => this.state === 'running' && console.error(error))
      .then(() => {
        this.stop('complete');
        clearTimeout(timer);
        signal.removeEventListener('abort', cancel);
      });
  }

  get tried(): number {
    return this.trials.count;
  }

  cancel(): void {
    this.stop('cancelled');
  }

  private stop(state: Search['state']): void {
    if (this.state === 'running') this.state = state;
    this.controller.abort();
  }
}

async function answer(question: Question, drafts: Drafts, trials: Trials, publish: Publish): Promise<void> {
  const { subject, statement, kind } = question;
  if (ast.isTakes(statement)) return coverBody(statement, trials, publish);
  const { result } = subject;
  if (!result) return;
  const nest = new WrittenNest(statement, instancesOf(subjectOf(subject), mappingOf(statement).name));
  if (kind === 'capacity' && ast.isKeep(statement)) {
    return new CapacitySearch(statement, nest, result, trials, publish).run();
  }
  return findGains(familiesFor(statement, nest, drafts.symbols), result, trials, publish);
}

async function coverBody(takes: ast.Takes, trials: Trials, publish: Publish): Promise<void> {
  const { offset, end } = cstOf(takes.time);
  const splices = [insert(offset, 'max(body, '), insert(end, ')')];
  const trial = await trials.run([rewrite('Take at least `body`', takes, splices)]);
  if (trial && (await trials.sparesOthers(trial))) publish([withFigures(trial, undefined)]);
}
