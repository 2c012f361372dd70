import type { AnyMapping } from '../../../language/model/design.js';
import type { Answer, InspectionKind, Query } from '../../../language/model/inspection.js';
import { isStaged } from '../../../language/model/stages.js';
import type { Counts } from '../counts.js';
import type { SimulationOptions } from '../engine/context.js';
import { Inspector as NestInspector } from '../inspect/inspector.js';
import type { Tensor } from '../tensors/tensor.js';
import { chartStages } from './chart.js';
import type { StagedCounts } from './counts.js';

/** Answers questions about any costed mapping. One with stages has only its chart: each stage is a mapping itself. */
export class Inspector {
  private readonly answerOf: (query: Query) => Answer;

  constructor(
    mapping: AnyMapping,
    tensors: readonly Tensor[],
    counts: Counts | StagedCounts,
    options: SimulationOptions = {},
  ) {
    if (isStaged(mapping)) {
      this.answerOf = (query) => {
        if (query.kind !== 'stages') throw new RangeError(`${mapping.name} has stages: ask about one of them.`);
        return chartStages(mapping, tensors, counts as StagedCounts, query.mostSpans, options);
      };
    } else {
      const inspector = new NestInspector(mapping, tensors, counts as Counts, options);
      this.answerOf = (query) => inspector.answer(query);
    }
  }

  answer<Kind extends InspectionKind>(query: Query<Kind> & { kind: Kind }): Answer<Kind>;
  answer(query: Query): Answer;
  answer(query: Query): Answer {
    return this.answerOf(query);
  }
}
