import type { Design, MappedNetwork, AnyMapping } from '../../language/model/design.js';
import type { Diagnostic } from '../../language/model/source.js';
import type { EvaluationService, MappingOutcome } from '../evaluation/evaluation-service.js';
import { describeEstimate } from '../evaluation/estimates.js';
import type { NetworkOutcome } from '../evaluation/network-outcome.js';
import { distinctDiagnostics, subjectOf, type ExpectationOutcome, type Outcome } from '../evaluation/outcomes.js';
import type { EvaluationProgress } from '../evaluation/progress.js';
import type { MappingCosts } from './protocol.js';
import type { Settings } from './settings.js';

export type Evaluator = Pick<EvaluationService, 'evaluate' | 'costed' | 'inspect'>;

/** One run of the simulator over one state of a document. Once cancelled, it gains nothing and tells no one. */
export class Costing {
  readonly outcomes: MappingOutcome[] = [];
  readonly networks: NetworkOutcome[] = [];
  imported: Outcome[] = [];
  expectations: ExpectationOutcome[] = [];
  diagnostics: Diagnostic[] = [];
  progress?: EvaluationProgress;
  settings?: Settings;
  /** Settles when the run is over, for whatever reason. */
  ended: Promise<unknown> = Promise.resolve();
  private readonly stopper = new AbortController();
  private readonly controller = new AbortController();
  readonly signal = this.controller.signal;

  constructor(readonly design: Design) {}

  async run(evaluator: Evaluator, settings: Settings, onChange: () => void): Promise<void> {
    const { signal } = this;
    this.settings = settings;
    const report = (diagnostics: Diagnostic[]): void => {
      if (signal.aborted) return;
      this.diagnostics = diagnostics;
      onChange();
    };
    const onMapping = (outcome: MappingOutcome): void => {
      this.outcomes.push(outcome);
      report(distinctDiagnostics([...this.diagnostics, ...outcome.diagnostics]));
    };
    const onNetwork = (outcome: NetworkOutcome): void => {
      this.networks.push(outcome);
      report(distinctDiagnostics([...this.diagnostics, ...outcome.diagnostics]));
    };
    const onProgress = (progress: EvaluationProgress): void => {
      const before = this.estimatesAsText();
      this.progress = progress;
      if (this.estimatesAsText() !== before) report(this.diagnostics);
    };
    const onImported = (outcomes: Outcome[]): void => void (this.imported = outcomes);
    const options = { ...settings, signal: this.stopper.signal, onMapping, onNetwork, onImported, onProgress };
    const evaluation = evaluator.evaluate(this.design, options);
    this.ended = evaluation.catch(() => undefined);
    try {
      const { expectations, diagnostics } = await evaluation;
      this.expectations = expectations;
      report(diagnostics);
    } catch (error) {
      if (!this.stopper.signal.aborted) throw error;
      report(this.diagnostics);
    }
  }

  /** The state of a mapping or network that has no outcome yet. */
  pendingCosts(subject: AnyMapping | MappedNetwork): MappingCosts {
    const estimate = this.progress?.pending.find((pending) => pending.subject === subject)?.estimate;
    const status = this.stopper.signal.aborted ? 'cancelled' : 'costing';
    return { name: subject.name, status, ...(estimate && { estimate: describeEstimate(estimate) }) };
  }

  /** Whether each mapping and network has an outcome or an estimate, or will get neither. */
  get hasAllFigures(): boolean {
    const costed = [...this.outcomes, ...this.networks].map(subjectOf);
    const estimated = this.progress?.pending.flatMap(({ subject, estimate }) => (estimate ? [subject] : [])) ?? [];
    const hasFigure = (subject: AnyMapping | MappedNetwork): boolean =>
      costed.includes(subject) || estimated.includes(subject);
    return this.stopper.signal.aborted || [...this.design.mappings, ...this.design.networks].every(hasFigure);
  }

  get wasStopped(): boolean {
    return this.stopper.signal.aborted && !this.signal.aborted;
  }

  /** Ends the simulation at the user's wish. Unlike `cancel`, it leaves the figures so far in force. */
  stop(): void {
    this.stopper.abort();
  }

  cancel(): void {
    this.controller.abort();
    this.stop();
  }

  private estimatesAsText(): string {
    return this.progress?.pending.flatMap(({ estimate }) => (estimate ? describeEstimate(estimate) : [])).join() ?? '';
  }
}
