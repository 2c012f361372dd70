import type { Blame } from '../../language/model/result.js';
import type { Counts } from './counts.js';
import { isParallel, type Nest } from './nest.js';

/** Every lost slot with its class and statement, largest first. `memoryCycles` is what each memory needs. */
export function blameOf(nest: Nest, counts: Counts, units: number, memoryCycles: number[]): Blame[] {
  const { axes, memories } = nest.mapping.architecture;
  const unit = nest.mapping.architecture.units[nest.run.unit];
  const namesOf = (chosen: number[]): string => chosen.map((axis) => axes[axis].name).join(', ');
  const used = nest.parallels(0, nest.runDepth).flatMap(({ end }) => end.axes);
  const gates = nest.levels.flatMap(({ statements }) => statements.filter(({ kind }) => kind === 'gate'));
  const blame: Blame[] = [
    { class: 'zero', slots: counts.executed - counts.effectual, at: unit.name, source: nest.run.source },
    {
      class: 'unfilled',
      slots: (units - nest.levels[0].units) * counts.scheduleCycles,
      at: namesOf(unit.axes.filter((axis) => !used.includes(axis))),
      source: nest.run.source,
    },
    ...gates.map(({ source }, gate): Blame => ({ class: 'gated', slots: counts.gated[gate], at: unit.name, source })),
  ];
  for (const level of nest.levels) {
    const losses = counts.levels[level.depth];
    if (level.takes)
      blame.push({ class: 'overhead', slots: losses.overhead, at: unit.name, source: level.takes.source });
    if (level.buffered) {
      const { memory, source } = level.buffered;
      blame.push({ class: 'stall', slots: losses.transfer, at: memories[memory].name, source });
    }
    if (!isParallel(level)) continue;
    const place = { at: namesOf(level.end.axes), source: level.end.source };
    blame.push({ class: 'overhead', slots: losses.latency, ...place });
    for (const name of ['imbalance', 'stall', 'unfilled'] as const) {
      blame.push({ class: name, slots: losses[name], ...place });
    }
  }
  const slowest = memoryCycles.indexOf(Math.max(...memoryCycles));
  const keep = nest.keeps.find(({ memory }) => memory === slowest);
  if (keep) {
    const slots = (memoryCycles[slowest] - counts.scheduleCycles) * units;
    blame.push({ class: 'memory', slots, at: memories[slowest].name, source: keep.statement.source });
  }
  return blame.filter(({ slots }) => slots > 0).sort((a, b) => b.slots - a.slots);
}
