import type { Phase, SharedBlock, StagedMapping } from '../../../language/model/design.js';
import type { Blame, LossClass, Result } from '../../../language/model/result.js';
import type { SourceRange } from '../../../language/model/source.js';
import { phasesIn, stagesIn } from '../../../language/model/stages.js';
import { Nest } from '../nest.js';
import { sum } from '../totals.js';
import { instancesOn } from '../upkeep.js';
import type { BoundPhase } from './bandwidth.js';
import type { StagedCounts } from './counts.js';

/** Every lost slot of every unit that is run, largest loss first. `results` are those of the stages by themselves. */
export function blameOfStages(
  mapping: StagedMapping,
  counts: StagedCounts,
  results: Result[],
  bound: BoundPhase[],
): Blame[] {
  const { architecture, stages, body } = mapping;
  const phases = phasesIn(body);
  const cyclesOf = (phase: Phase): number => counts.phaseCycles[phases.indexOf(phase)];
  const units = [...new Set(stages.map(({ unit }) => unit))];
  const instancesOf = (unit: number): number => instancesOn(architecture, architecture.units[unit].axes);
  const blame = results.flatMap((result) => result.blame).filter((loss) => loss.class !== 'memory');

  /** For so long, units that have none of the stages inside are unfilled, and the others lose to `cause`. */
  const idle = (inside: number[], cycles: number, source: SourceRange, cause: LossClass): void => {
    for (const unit of units) {
      const own = inside.filter((stage) => stages[stage].unit === unit);
      const busy = cause === 'overhead' ? 0 : sum(own.map((stage) => counts.stages[stage].scheduleCycles));
      const slots = (cycles - busy) * instancesOf(unit);
      blame.push({ class: own.length > 0 ? cause : 'unfilled', slots, at: architecture.units[unit].name, source });
    }
  };
  const visit = ({ takes, phases }: SharedBlock, cycles: number): void => {
    if (takes) idle(phases.flatMap(stagesIn), cycles - sum(phases.map(cyclesOf)), takes.source, 'overhead');
    for (const phase of phases) {
      if (phase.kind === 'for') visit(phase.body, cyclesOf(phase));
      else
        idle(stagesIn(phase), cyclesOf(phase), (phase.kind === 'stage' ? stages[phase.stage] : phase).source, 'stall');
    }
  };
  visit(body, counts.scheduleCycles);

  for (const { phase, memoryCycles, waitCycles } of bound) {
    const slowest = memoryCycles.indexOf(Math.max(...memoryCycles));
    const keep = stagesIn(phase)
      .flatMap((stage) => Nest.of(stages[stage].mapping).keeps)
      .find(({ memory }) => memory === slowest);
    if (!keep) continue;
    const { source } = keep.statement;
    const slots = waitCycles * sum(units.map(instancesOf));
    const same = blame.find((loss) => loss.class === 'memory' && isSamePlace(loss.source, source));
    if (same) same.slots += slots;
    else blame.push({ class: 'memory', slots, at: architecture.memories[slowest].name, source });
  }
  return blame.filter(({ slots }) => slots > 0).sort((a, b) => b.slots - a.slots);
}

export function isSamePlace(one: SourceRange, other: SourceRange): boolean {
  return one.line === other.line && one.column === other.column;
}
