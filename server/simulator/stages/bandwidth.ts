import type { Phase, StagedMapping } from '../../../language/model/design.js';
import { functions } from '../../../language/model/formula.js';
import type { Result } from '../../../language/model/result.js';
import { phasesIn, stagesIn } from '../../../language/model/stages.js';
import { sum } from '../totals.js';
import type { StagedCounts } from './counts.js';

/** An outermost phase, which bandwidth bounds by itself. */
export interface BoundPhase {
  phase: Phase;
  scheduleCycles: number;
  /** By memory: what its busiest instance needs. */
  memoryCycles: number[];
  /** The cycles by which the slowest memory lengthens the run. */
  waitCycles: number;
}

/** `results` are those of the stages by themselves. */
export function boundPhases(mapping: StagedMapping, counts: StagedCounts, results: Result[]): BoundPhase[] {
  const all = phasesIn(mapping.body);
  const times = mapping.body.phases.map((phase) => counts.phaseCycles[all.indexOf(phase)]);
  // Transfers overlap what a `takes` around all phases adds, as they do in a single nest.
  let spare = counts.scheduleCycles - sum(times);
  return mapping.body.phases.map((phase, place) => {
    const memoryCycles = mapping.architecture.memories.map(({ name, bandwidth, readBandwidth, writeBandwidth }) => {
      const used = stagesIn(phase)
        .map((stage) => results[stage].memories[name])
        .filter(({ cycles, tensors }) => cycles > 0 || Object.values(tensors).some((t) => t.read_bits + t.write_bits));
      if (used.length < 2) return used.at(0)?.cycles ?? 0;
      // Several stages can use a memory with a bandwidth only through one instance of it.
      const traffic = used.flatMap(({ tensors }) => Object.values(tensors));
      const read = sum(traffic.map(({ read_bits }) => read_bits));
      const written = sum(traffic.map(({ write_bits }) => write_bits));
      const cyclesAt = (bits: number, rate?: number): number => (rate === undefined ? 0 : functions.ceil(bits / rate));
      return Math.max(
        cyclesAt(read + written, bandwidth),
        cyclesAt(read, readBandwidth),
        cyclesAt(written, writeBandwidth),
      );
    });
    const excess = Math.max(times[place], ...memoryCycles) - times[place];
    const hidden = Math.min(spare, excess);
    spare -= hidden;
    return { phase, scheduleCycles: times[place], memoryCycles, waitCycles: excess - hidden };
  });
}
