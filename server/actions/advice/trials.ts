import { setImmediate as nextTurn } from 'node:timers/promises';
import type { AnyMapping, Design, MappedNetwork } from '../../../language/model/design.js';
import type { Result } from '../../../language/model/result.js';
import type { Diagnostic } from '../../../language/model/source.js';
import type { EvaluationService } from '../../evaluation/evaluation-service.js';
import { subjectOf, type Outcome } from '../../evaluation/outcomes.js';
import { addsNoError, type Drafts } from '../drafts.js';
import type { Options, Rewrite } from '../rewrite.js';

export type Simulator = Pick<EvaluationService, 'evaluate'>;

/** What a legal rewrite gives for the mapping or `cost` in question. */
export interface Trial {
  rewrite: Rewrite;
  design: Design;
  result: Result;
  errors: Diagnostic[];
}

/** Compiles and simulates rewrites of one mapping. Every method rejects once `signal` aborts. */
export class Trials {
  count = 0;

  /** `outcomes` are all that the document has now, and `subject` is the one to improve. */
  constructor(
    private readonly drafts: Drafts,
    private readonly simulator: Simulator,
    private readonly place: { subject: Outcome; mapping: string; outcomes: Outcome[] },
    private readonly signal: AbortSignal,
  ) {}

  /** The first of the options that is legal, unless it cannot be run. */
  async run(options: Options): Promise<Trial | undefined> {
    const { name } = subjectOf(this.place.subject);
    for (const rewrite of options) {
      // Compiling takes the thread that answers the editor, so requests and edits go first.
      await nextTurn(undefined, { signal: this.signal });
      const draft = this.drafts.after(rewrite);
      if (rewrite.after === rewrite.before || !addsNoError(draft)) continue;
      const outcome = (await this.cost(draft.design, (subject) => subject.name === name)).at(0);
      this.count++;
      return outcome?.result && { rewrite, design: draft.design, result: outcome.result, errors: errorsOf(outcome) };
    }
    return undefined;
  }

  /** A mapping also serves its variants, and each `cost` that lists it. None of them may gain an error. */
  async sparesOthers({ design }: Trial): Promise<boolean> {
    const { subject, mapping, outcomes } = this.place;
    const others = await this.cost(
      design,
      (other) => other.name !== subjectOf(subject).name && instancesOf(other, mapping).length > 0,
    );
    return others.every((outcome) => {
      const before = outcomes.find((each) => subjectOf(each).name === subjectOf(outcome).name);
      return errorsOf(outcome).length <= (before ? errorsOf(before).length : 0);
    });
  }

  private async cost(design: Design, isWanted: (subject: AnyMapping | MappedNetwork) => boolean): Promise<Outcome[]> {
    const [mappings, networks] = [design.mappings.filter(isWanted), design.networks.filter(isWanted)];
    if (mappings.length + networks.length === 0) return [];
    const part = { mappings, networks, importedMappings: [], importedNetworks: [], expectations: [] };
    const evaluation = await this.simulator.evaluate(part, { signal: this.signal });
    return [...evaluation.mappings, ...evaluation.networks];
  }
}

/** The lowered forms of a mapping: itself or a variant, or one for each layer that takes it. */
export function instancesOf(subject: AnyMapping | MappedNetwork, name: string): AnyMapping[] {
  const all = 'layers' in subject ? subject.layers.map(({ mapping }) => mapping) : [subject];
  return all.filter((mapping) => (mapping.nestOf ?? mapping.name) === name);
}

function errorsOf({ diagnostics }: Outcome): Diagnostic[] {
  return diagnostics.filter(({ severity }) => severity === 'error');
}
