import type { Mapping } from '../../../language/model/design.js';
import type { Answer, InspectionKind, Query } from '../../../language/model/inspection.js';
import type { Counts } from '../counts.js';
import { Context, type SimulationOptions } from '../engine/context.js';
import { Nest } from '../nest.js';
import { summarize } from '../summary.js';
import type { Tensor } from '../tensors/tensor.js';
import { BalanceWalk } from './balance.js';
import { Digests } from './digests.js';
import { Holding } from './holding.js';
import { ProbeWalk, SnapshotWalk } from './moment.js';
import { drawPattern } from './pattern.js';
import { Schedule } from './schedule.js';
import { SlotCounts } from './slot-counts.js';
import { traceTimeline, type Sources } from './timeline.js';

/** Answers questions about a costed mapping by simulating just what they cover. It gets quicker with use. */
export class Inspector {
  private readonly sources: Sources;

  constructor(mapping: Mapping, tensors: readonly Tensor[], counts: Counts, options: SimulationOptions = {}) {
    const context = new Context(Nest.of(mapping), tensors, options);
    const schedule = new Schedule(context);
    const slotCounts = new SlotCounts(schedule, counts);
    const result = summarize(mapping, counts);
    schedule.digests = new Digests(schedule, slotCounts, result);
    this.sources = {
      schedule,
      slotCounts,
      holding: new Holding(context),
      effectual: context.effectual(),
      result,
    };
  }

  answer<Kind extends InspectionKind>(query: Query<Kind> & { kind: Kind }): Answer<Kind>;
  answer(query: Query): Answer;
  answer(query: Query): Answer {
    const { sources } = this;
    const { schedule, result } = sources;
    const { nest } = schedule.context;
    switch (query.kind) {
      case 'timeline':
        return traceTimeline(sources, query);
      case 'snapshot':
        return new SnapshotWalk(sources, query.cycle).take();
      case 'probe':
        return new ProbeWalk(sources, query).take();
      case 'balance': {
        const level = nest.parallels(0, nest.runDepth).find(({ depth }) => schedule.loopOf[depth] === query.loop);
        if (!level) throw new RangeError(`Loop ${query.loop} of ${result.name} is not a parallel.`);
        return new BalanceWalk(schedule, level.depth).take(result.schedule_cycles);
      }
      case 'stages':
        throw new RangeError(`${result.name} has no stages.`);
      case 'pattern': {
        const tensor = nest.mapping.workload.tensors.findIndex(({ name }) => name === query.tensor);
        if (nest.accessesOf(tensor).length === 0) throw new RangeError(`${result.name} has no tensor ${query.tensor}.`);
        return drawPattern(schedule, tensor, query);
      }
    }
  }
}
