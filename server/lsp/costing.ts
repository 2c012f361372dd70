import type { Design } from '../../language/model/design.js';
import type { Diagnostic } from '../../language/model/source.js';
import type { EvaluationService, MappingOutcome } from '../evaluation/evaluation-service.js';
import type { NetworkOutcome } from '../evaluation/network-outcome.js';
import { distinctDiagnostics } from '../evaluation/outcomes.js';

export type Evaluator = Pick<EvaluationService, 'evaluate' | 'schedule'>;

/** One run of the simulator over one state of a document. Once cancelled, it gains nothing and tells no one. */
export class Costing {
  readonly outcomes: MappingOutcome[] = [];
  readonly networks: NetworkOutcome[] = [];
  diagnostics: Diagnostic[] = [];
  private readonly controller = new AbortController();
  readonly signal = this.controller.signal;

  constructor(readonly design: Design) {}

  async run(evaluator: Evaluator, warningThreshold: number, onProgress: () => void): Promise<void> {
    const { signal } = this;
    const report = (diagnostics: Diagnostic[]): void => {
      if (signal.aborted) return;
      this.diagnostics = diagnostics;
      onProgress();
    };
    const onMapping = (outcome: MappingOutcome): void => {
      this.outcomes.push(outcome);
      report(distinctDiagnostics([...this.diagnostics, ...outcome.diagnostics]));
    };
    const onNetwork = (outcome: NetworkOutcome): void => {
      this.networks.push(outcome);
      report(distinctDiagnostics([...this.diagnostics, ...outcome.diagnostics]));
    };
    try {
      report((await evaluator.evaluate(this.design, { signal, warningThreshold, onMapping, onNetwork })).diagnostics);
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  }

  get hasAllOutcomes(): boolean {
    return this.outcomes.length >= this.design.mappings.length && this.networks.length >= this.design.networks.length;
  }

  cancel(): void {
    this.controller.abort();
  }
}
