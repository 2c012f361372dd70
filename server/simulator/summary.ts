import { formatBits } from '../../language/format.js';
import type { Mapping, Memory } from '../../language/model/design.js';
import { functions } from '../../language/model/formula.js';
import {
  slotClasses,
  type Blame,
  type KeepResult,
  type LoopResult,
  type MemoryResult,
  type Result,
  type TensorTraffic,
} from '../../language/model/result.js';
import type { Diagnostic } from '../../language/model/source.js';
import { blameOf } from './blame.js';
import type { Counts, KeepCounts } from './counts.js';
import { wordBitsOf } from './formats/index.js';
import { Nest, roomOf } from './nest.js';
import { product } from './tensors/tensor.js';
import { sum } from './totals.js';
import { instancesOn, upkeepOf } from './upkeep.js';

/** Puts names, places, energies and bandwidths to the counts. */
export function summarize(mapping: Mapping, counts: Counts): Result {
  const nest = Nest.of(mapping);
  const { architecture, workload } = mapping;
  const unit = architecture.units[nest.run.unit];
  const units = instancesOn(mapping.architecture, unit.axes);
  const memories = architecture.memories.map((_, memory) => memoryResult(nest, counts, memory));
  const memoryCycles = memories.map(({ cycles }) => cycles);
  const cycles = Math.max(counts.scheduleCycles, ...memoryCycles);
  const blame = blameOf(nest, counts, units, memoryCycles);
  const { effectual, executed } = counts;
  const dense = product(nest.sizes);
  const gated = sum(counts.gated);
  const slotsOf = (name: string): number => sum(blame.filter((loss) => loss.class === name).map(({ slots }) => slots));
  const uses = usesOf(nest, counts);
  const computeEnergy = sum(architecture.units.map(({ energyPj }, place) => uses[place] * energyPj));
  const upkeep = upkeepOf(architecture, cycles);
  return {
    name: mapping.name,
    workload: workload.name,
    architecture: architecture.name,
    exact: true,
    cycles,
    schedule_cycles: counts.scheduleCycles,
    ...(architecture.clockHz === undefined ? {} : { seconds: cycles / architecture.clockHz }),
    energy_pj: computeEnergy + sum(memories.map(({ energy_pj }) => energy_pj)) + upkeep.static_energy_pj,
    compute_energy_pj: computeEnergy,
    ...upkeep,
    utilization: cycles === 0 ? 0 : effectual / (units * cycles),
    units,
    uses: Object.fromEntries(architecture.units.map(({ name }, place) => [name, uses[place]])),
    bottleneck: bottleneckOf(blame, unit.name),
    products: { dense, effectual, executed, gated, skipped: dense - executed - gated },
    slots: { ...(Object.fromEntries(slotClasses.map((name) => [name, slotsOf(name)])) as Result['slots']), effectual },
    memories: Object.fromEntries(architecture.memories.map(({ name }, memory) => [name, memories[memory]])),
    blame,
    loops: loopResults(nest, counts),
    keeps: keepResults(nest, counts),
  };
}

/** An error for each memory whose size is less than what one instance must hold. */
export function capacityErrors(mapping: Mapping, counts: Counts): Diagnostic[] {
  const nest = Nest.of(mapping);
  return mapping.architecture.memories.flatMap(({ name, sizeBits }, memory): Diagnostic[] => {
    const peakBits = peakOf(nest, counts, memory);
    if (sizeBits === undefined || peakBits <= sizeBits) return [];
    const tiles = nest.keeps
      .map((keep, place) => ({ keep, bits: counts.keeps[place].largestTileBits }))
      .filter(({ keep }) => keep.memory === memory);
    const room = ({ keep, bits }: (typeof tiles)[number]): number => roomOf(keep, bits);
    const together = sum(tiles.map(room));
    const parts = tiles.flatMap(({ keep: { tensor, statement, format }, bits }) => {
      const copies = (statement.buffers ?? 1) > 1 ? `${statement.buffers} x ` : '';
      const size = `${together > peakBits ? 'up to ' : ''}${copies}${formatBits(bits)}`;
      const kept = mapping.workload.tensors[tensor].name;
      return [
        `${kept} (${size})`,
        ...(format.tableBits ? [`the table of ${kept} (${formatBits(format.tableBits)})`] : []),
      ];
    });
    const need = parts.length > 1 ? `${parts.slice(0, -1).join(', ')} and ${parts.at(-1)} need` : `${parts[0]} needs`;
    const excess = formatBits(peakBits) === formatBits(sizeBits) ? `, ${formatBits(peakBits - sizeBits)} more` : '';
    let held = 0;
    const overflowing = tiles.find((tile) => (held += room(tile)) > sizeBits) ?? tiles[0];
    const message = `${name} holds ${formatBits(sizeBits)}, but ${need} ${formatBits(peakBits)}${excess}`;
    return [{ severity: 'error', code: 'capacity', message, source: overflowing.keep.statement.source }];
  });
}

function usesOf({ mapping, uses, run }: Nest, counts: Counts): number[] {
  const totals = mapping.architecture.units.map((_, unit) => (unit === run.unit ? counts.executed : 0));
  uses.forEach(({ statement }, use) => (totals[statement.unit] += counts.uses[use]));
  return totals;
}

/** The keeps around stages have room for their largest tiles, whatever else the memory holds. */
function peakOf({ keeps }: Nest, counts: Counts, memory: number): number {
  const isSetAside = (place: number): boolean => keeps[place].memory === memory && !!keeps[place].statement.isShared;
  const setAside = counts.keeps.map(({ largestTileBits }, place) =>
    isSetAside(place) ? roomOf(keeps[place], largestTileBits) : 0,
  );
  return counts.memories[memory].peakBits + sum(setAside);
}

function bottleneckOf(blame: Blame[], unit: string): Result['bottleneck'] {
  // While a memory sets the length of the run, mending any other loss gains nothing.
  const worst = blame.find((loss) => loss.class === 'memory') ?? blame.at(0);
  return worst ? { cause: worst.class, at: worst.at } : { cause: 'compute', at: unit };
}

function memoryResult(nest: Nest, counts: Counts, place: number): MemoryResult {
  const { mapping } = nest;
  const memory = mapping.architecture.memories[place];
  const tensors = mapping.workload.tensors.flatMap(({ name }, tensor): [string, TensorTraffic][] => {
    const kept = nest.keeps.findIndex((keep) => keep.memory === place && keep.tensor === tensor);
    const wordBits = kept < 0 ? 0 : wordBitsOf(nest, nest.keeps[kept]);
    return nest.accessesOf(tensor).length > 0 ? [[name, trafficOf(counts.keeps[kept] ?? {}, wordBits)]] : [];
  });
  const readBits = sum(tensors.map(([, traffic]) => traffic.read_bits));
  const writeBits = sum(tensors.map(([, traffic]) => traffic.write_bits));
  const { busiest = { readBits, writeBits, bits: readBits + writeBits } } = counts.memories[place];
  const cyclesAt = (bits: number, bandwidth: Memory['bandwidth']): number =>
    bandwidth === undefined ? 0 : functions.ceil(bits / bandwidth);
  return {
    instances: instancesOn(mapping.architecture, memory.axes),
    ...(memory.sizeBits === undefined ? {} : { size_bits: memory.sizeBits }),
    peak_bits: peakOf(nest, counts, place),
    cycles: Math.max(
      cyclesAt(busiest.bits, memory.bandwidth),
      cyclesAt(busiest.readBits, memory.readBandwidth),
      cyclesAt(busiest.writeBits, memory.writeBandwidth),
    ),
    energy_pj: readBits * memory.readPjPerBit + writeBits * memory.writePjPerBit,
    tensors: Object.fromEntries(tensors),
  };
}

function trafficOf(counts: Partial<KeepCounts>, wordBits: number): TensorTraffic {
  const { reads = 0, fills = 0, updates = 0, drains = 0, metadataBits } = counts;
  const metadataReadBits = metadataBits ? metadataBits.reads + metadataBits.drains : 0;
  const metadataWriteBits = metadataBits ? metadataBits.fills + metadataBits.updates : 0;
  return {
    reads,
    fills,
    updates,
    drains,
    read_bits: (reads + drains) * wordBits + metadataReadBits,
    write_bits: (fills + updates) * wordBits + metadataWriteBits,
    metadata_read_bits: metadataReadBits,
    metadata_write_bits: metadataWriteBits,
  };
}

function loopResults({ levels }: Nest, counts: Counts): LoopResult[] {
  return levels.flatMap(({ depth, end, continues, pes, units }): LoopResult[] => {
    if (end.kind === 'run' || continues) return [];
    // Every slot of the loop's units, while they are in it, is a product or a loss at this loop or further in.
    const inside = counts.levels.slice(depth);
    const losses = inside.map(
      (level) => level.overhead + level.latency + level.unfilled + level.imbalance + level.stall + level.transfer,
    );
    const slots = counts.executed + sum(counts.gated) + sum(losses) - inside[0].overhead - inside[0].transfer;
    const { visits } = inside[0];
    const { pieces } = inside[end.kind === 'for' ? end.cuts.length - 1 : 0];
    return [{ kind: end.kind, visits, iterations: pieces, cycles: slots / units, pes, source: end.source }];
  });
}

function keepResults({ keeps, mapping }: Nest, counts: Counts): KeepResult[] {
  return [...new Set(keeps.map(({ statement }) => statement))].map((statement) => ({
    memory: mapping.architecture.memories[statement.memory].name,
    tiles: keeps.flatMap(({ statement: own, tensor, format }, place) => {
      const { name } = mapping.workload.tensors[tensor];
      return own === statement
        ? [{ tensor: name, format: format.name, bits: counts.keeps[place].largestTileBits }]
        : [];
    }),
    source: statement.source,
  }));
}
