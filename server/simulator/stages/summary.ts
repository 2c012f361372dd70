import type { SharedBlock, StagedMapping } from '../../../language/model/design.js';
import {
  productClasses,
  slotClasses,
  trafficFields,
  type Blame,
  type KeepResult,
  type LoopResult,
  type MemoryResult,
  type Result,
  type SlotClass,
  type TensorTraffic,
} from '../../../language/model/result.js';
import type { Diagnostic, SourceRange } from '../../../language/model/source.js';
import { phasesIn, stagesIn } from '../../../language/model/stages.js';
import { summarize } from '../summary.js';
import { sum } from '../totals.js';
import { instancesOn, upkeepOf } from '../upkeep.js';
import { boundPhases, type BoundPhase } from './bandwidth.js';
import { blameOfStages, isSamePlace } from './blame.js';
import type { StagedCounts } from './counts.js';
import { Space } from './space.js';

/** What each stage would cost by itself, under its own name. */
export function stageResults({ stages }: StagedMapping, counts: StagedCounts): Result[] {
  return stages.map(({ name, mapping }, stage) => ({ ...summarize(mapping, counts.stages[stage]), name }));
}

export function summarizeStages(mapping: StagedMapping, counts: StagedCounts): Result {
  const { architecture, workload, stages } = mapping;
  const results = stageResults(mapping, counts);
  const bound = boundPhases(mapping, counts, results);
  const cycles = counts.scheduleCycles + sum(bound.map(({ waitCycles }) => waitCycles));
  const run = architecture.units.filter((_, place) => stages.some(({ unit }) => unit === place));
  const units = sum(run.map(({ axes }) => instancesOn(architecture, axes)));
  const blame = blameOfStages(mapping, counts, results, bound);
  const products = totalsOf(productClasses, results, (result) => result.products);
  const slotsOf = (name: SlotClass): number =>
    name === 'effectual' ? products.effectual : sum(blame.map((loss) => (loss.class === name ? loss.slots : 0)));
  const memories = architecture.memories.map(({ name }, memory): [string, MemoryResult] => {
    const parts = results.map((result) => result.memories[name]);
    const peak_bits = new Space(mapping, counts, memory).peakBits();
    const needed = sum(bound.map(({ memoryCycles }) => memoryCycles[memory]));
    const energy_pj = sum(parts.map((part) => part.energy_pj));
    return [name, { ...parts[0], peak_bits, cycles: needed, energy_pj, tensors: trafficOf(mapping, parts) }];
  });
  const computeEnergy = sum(results.map((result) => result.compute_energy_pj));
  const upkeep = upkeepOf(architecture, cycles);
  const unitNames = architecture.units.map(({ name }) => name);
  return {
    name: mapping.name,
    workload: workload.name,
    architecture: architecture.name,
    exact: true,
    cycles,
    schedule_cycles: counts.scheduleCycles,
    ...(architecture.clockHz === undefined ? {} : { seconds: cycles / architecture.clockHz }),
    energy_pj: computeEnergy + sum(memories.map(([, { energy_pj }]) => energy_pj)) + upkeep.static_energy_pj,
    compute_energy_pj: computeEnergy,
    ...upkeep,
    utilization: cycles === 0 ? 0 : products.effectual / (units * cycles),
    units,
    uses: totalsOf(unitNames, results, (result) => result.uses),
    bottleneck: bottleneckOf(blame, bound, cycles) ?? { cause: 'compute', at: run[0].name },
    products,
    slots: Object.fromEntries(slotClasses.map((name) => [name, slotsOf(name)])) as Result['slots'],
    memories: Object.fromEntries(memories),
    blame,
    loops: loopsOf(mapping, counts, results),
    keeps: keepsOf(mapping, counts, results),
    stages: Object.fromEntries(results.map((result) => [result.name, result])),
  };
}

export function stageCapacityErrors(mapping: StagedMapping, counts: StagedCounts): Diagnostic[] {
  return mapping.architecture.memories.flatMap((_, memory) => new Space(mapping, counts, memory).capacityError() ?? []);
}

function totalsOf<Key extends string, Part>(
  keys: readonly Key[],
  parts: Part[],
  read: (part: Part) => Record<NoInfer<Key>, number>,
): Record<Key, number> {
  return Object.fromEntries(keys.map((key) => [key, sum(parts.map((part) => read(part)[key]))])) as Record<Key, number>;
}

function trafficOf({ workload }: StagedMapping, parts: MemoryResult[]): Record<string, TensorTraffic> {
  const entries = workload.tensors.flatMap(({ name }): [string, TensorTraffic][] => {
    const users = parts.filter(({ tensors }) => Object.hasOwn(tensors, name));
    return users.length > 0 ? [[name, totalsOf(trafficFields, users, ({ tensors }) => tensors[name])]] : [];
  });
  return Object.fromEntries(entries);
}

/** One short phase that waits for a memory must not make that the bottleneck of the whole. */
function bottleneckOf(blame: Blame[], bound: BoundPhase[], cycles: number): Result['bottleneck'] | undefined {
  const waiting = bound.filter(({ waitCycles }) => waitCycles > 0);
  const isBound = 2 * sum(waiting.map(({ scheduleCycles, waitCycles }) => scheduleCycles + waitCycles)) > cycles;
  const worst = (isBound && blame.find((loss) => loss.class === 'memory')) || blame.at(0);
  return worst && { cause: worst.class, at: worst.at };
}

/** Every stage under a shared loop has it too, but knows only its own time in it. */
function loopsOf({ body }: StagedMapping, counts: StagedCounts, results: Result[]): LoopResult[] {
  const phases = phasesIn(body);
  return distinct(results.flatMap(({ loops }) => loops)).map((loop) => {
    const shared = phases.findIndex((phase) => phase.kind === 'for' && isSamePlace(phase.source, loop.source));
    return shared < 0 ? loop : { ...loop, cycles: counts.phaseCycles[shared] };
  });
}

function keepsOf(mapping: StagedMapping, counts: StagedCounts, results: Result[]): KeepResult[] {
  const { body, workload, architecture } = mapping;
  const all = results.flatMap(({ keeps }) => keeps);
  const sharedIn = ({ keeps, phases }: SharedBlock): KeepResult[] =>
    keeps.map(({ memory, tiles, source }) => {
      const seen = all.filter((keep) => isSamePlace(keep.source, source)).flatMap((keep) => keep.tiles);
      const space = new Space(mapping, counts, memory);
      const merged = tiles.flatMap(({ tensor }) => {
        const tile = seen.find((each) => each.tensor === workload.tensors[tensor].name);
        return tile ? [{ ...tile, bits: space.sharedTileBits(phases.flatMap(stagesIn), tensor) }] : [];
      });
      return { memory: architecture.memories[memory].name, tiles: merged, source };
    });
  const blocks = [body, ...phasesIn(body).flatMap((phase) => (phase.kind === 'for' ? [phase.body] : []))];
  return distinct([...blocks.flatMap(sharedIn), ...all]);
}

/** The first of each statement, in the order written. */
function distinct<Part extends { source: SourceRange }>(parts: Part[]): Part[] {
  return parts
    .filter((part) => part === parts.find(({ source }) => isSamePlace(source, part.source)))
    .sort((a, b) => a.source.line - b.source.line || a.source.column - b.source.column);
}
