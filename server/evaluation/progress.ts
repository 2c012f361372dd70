import type { Design, MappedNetwork, AnyMapping } from '../../language/model/design.js';
import type { Estimate } from '../simulator/index.js';
import { networkEstimate, type Figures } from './estimates.js';

/** How far a design's evaluation has come. */
export interface EvaluationProgress {
  /** Every mapping and layer counts alike, so it does not grow evenly. */
  fraction: number;
  /** The mappings and networks that are not costed yet. */
  pending: { subject: AnyMapping | MappedNetwork; estimate?: Estimate }[];
}

interface State extends Figures {
  fraction: number;
  isDone?: boolean;
}

/** Adds up the progress of a design's mappings and layers. It says nothing of a design that is costed in a moment. */
export class ProgressTracker {
  private readonly states = new Map<AnyMapping, State>();
  private readonly subjects: (AnyMapping | MappedNetwork)[];
  private isSlow = false;

  constructor(
    design: Design,
    private readonly listener: (progress: EvaluationProgress) => void,
  ) {
    this.subjects = [...design.mappings, ...design.networks, ...design.importedMappings, ...design.importedNetworks];
  }

  update(mapping: AnyMapping, state: State): void {
    this.states.set(mapping, state);
    if (!(this.isSlow ||= !state.isDone)) return;
    const fractions = this.subjects.flatMap((subject) => this.statesOf(subject).map((each) => each?.fraction ?? 0));
    const pending = this.subjects.filter((subject) => this.statesOf(subject).some((each) => !each?.isDone));
    this.listener({
      fraction: fractions.reduce((sum, fraction) => sum + fraction, 0) / fractions.length,
      pending: pending.map((subject) => ({ subject, estimate: this.estimateOf(subject) })),
    });
  }

  private statesOf(subject: AnyMapping | MappedNetwork): (State | undefined)[] {
    const mappings = 'layers' in subject ? subject.layers.map(({ mapping }) => mapping) : [subject];
    return mappings.map((mapping) => this.states.get(mapping));
  }

  private estimateOf(subject: AnyMapping | MappedNetwork): Estimate | undefined {
    const states = this.statesOf(subject);
    return 'layers' in subject ? networkEstimate(subject.layers, states) : states[0]?.estimate;
  }
}
