import { formatBits, formatCount, formatEnergy, formatPercent } from '../../../language/format.js';
import type { Architecture, Memory } from '../../../language/model/design.js';
import type { MemoryResult, TensorTraffic } from '../../../language/model/result.js';
import { countOf } from '../../evaluation/describe.js';
import { Nest } from '../../simulator/nest.js';
import { amount, atMost, count, equals, largest, over, plus, roundedUp, times, valueOf } from '../equation.js';
import { say, type Costed, type Line, type Section } from '../explanation.js';
import { largestTileBits } from './tile.js';
import { tensorName } from './words.js';

export const directions = ['reads', 'fills', 'updates', 'drains'] as const;
const HEADER = ['Words of', 'Reads', 'Fills', 'Updates', 'Drains'];

export function memorySection(costed: Costed, place: number): Section {
  const { architecture } = costed.mapping;
  const memory = architecture.memories[place];
  const figures = costed.result.memories[memory.name];
  const rows = Nest.of(costed.mapping)
    .keeps.filter((keep) => keep.memory === place)
    .map(({ tensor }) => tensorName(costed.mapping, tensor))
    .map((name) => [name, ...directions.map((direction) => formatCount(figures.tensors[name][direction]))]);
  const instances = instancesLine(architecture, memory.axes);
  if (rows.length === 0) return { lines: [instances, say`Nothing is kept here.`] };
  return {
    table: { alignment: 'lrrrr', rows: [HEADER, ...rows] },
    lines: [instances, peakLine(costed, place), transferTimeLine(costed, place), memoryEnergyLine(memory, figures)],
  };
}

/** For all stages together. */
export function sharedMemorySection(architecture: Architecture, memory: Memory, figures: MemoryResult): Section {
  const rows = Object.entries(figures.tensors)
    .filter(([, traffic]) => directions.some((direction) => traffic[direction] > 0))
    .map(([name, traffic]) => [name, ...directions.map((direction) => formatCount(traffic[direction]))]);
  return {
    ...(rows.length > 0 && { table: { alignment: 'lrrrr', rows: [HEADER, ...rows] } }),
    lines: [
      instancesLine(architecture, memory.axes),
      say`An instance holds up to ${fullnessOf(figures)}.`,
      ...(figures.cycles > 0 ? [say`The transfers of all stages take ${countOf(figures.cycles, 'cycle')}.`] : []),
      memoryEnergyLine(memory, figures),
    ],
  };
}

/** Such as "2 KiB, 50% of its 4 KiB". */
export function fullnessOf({ peak_bits: peak, size_bits: size }: MemoryResult): string {
  return formatBits(peak) + (size === undefined ? '' : `, ${formatPercent(peak / size)} of its ${formatBits(size)}`);
}

export function instancesLine({ axes }: Architecture, around: number[]): Line {
  if (around.length === 0) return say`There is 1 instance, as it is in no array.`;
  const sizes = times(...around.map((axis) => amount(axes[axis].size, `along ${axes[axis].name}`)));
  return say`${equals(count(valueOf(sizes), 'instance'), sizes)}.`;
}

export function peakLine(costed: Costed, place: number): Line {
  const { mapping, result } = costed;
  const figures = result.memories[mapping.architecture.memories[place].name];
  const keeps = Nest.of(mapping).keeps.filter(({ memory }) => memory === place);
  if (keeps.length === 0) return say`Nothing is kept here.`;
  if (keeps.some(({ statement }) => statement.isShared)) {
    return say`The tiles that are kept around the stages take room for all of them, so only the whole has a true peak.`;
  }
  const tiles = keeps.flatMap((keep) => {
    const [name, { buffers = 1 }, { tableBits }] = [tensorName(mapping, keep.tensor), keep.statement, keep.format];
    const tile = amount(largestTileBits(costed, keep), `of ${name}`);
    const table = tableBits ? [amount(tableBits, `of the table of ${name}`)] : [];
    return [buffers > 1 ? times(count(buffers, 'buffer'), tile) : tile, ...table];
  });
  const sum = atMost(count(figures.peak_bits, 'bit'), plus(...tiles));
  const why = sum.relation === '=' ? '' : ', as the largest tiles are never there together';
  return say`An instance holds up to ${fullnessOf(figures)}: ${sum}${why}.`;
}

export function transferTimeLine({ mapping, result }: Costed, place: number): Line {
  const nest = Nest.of(mapping);
  const memory = mapping.architecture.memories[place];
  const figures = result.memories[memory.name];
  if (!nest.hasBandwidth(place)) return say`Transfers take no time, as its bandwidth is unlimited.`;
  if (nest.countsInstances(place)) {
    return say`The transfers of its busiest instance take ${countOf(figures.cycles, 'cycle')}.`;
  }
  const [read, written] = [bitsOf(figures, 'read_bits'), bitsOf(figures, 'write_bits')];
  const limits = [
    { bits: read + written, what: 'moved', bandwidth: memory.bandwidth },
    { bits: read, what: 'read', bandwidth: memory.readBandwidth },
    { bits: written, what: 'written', bandwidth: memory.writeBandwidth },
  ].flatMap(({ bits, what, bandwidth }) => {
    if (bandwidth === undefined) return [];
    const time = over(count(bits, 'bit', what), amount(bandwidth, 'bit/cycle'));
    return Number.isInteger(valueOf(time)) ? time : roundedUp(time);
  });
  return say`Transfers take ${equals(count(figures.cycles, 'cycle'), largest(limits))}.`;
}

export function memoryEnergyLine(memory: Memory, figures: MemoryResult): Line {
  const parts = plus(
    times(count(bitsOf(figures, 'read_bits'), 'bit', 'read'), amount(memory.readPjPerBit, 'pJ/bit')),
    times(count(bitsOf(figures, 'write_bits'), 'bit', 'written'), amount(memory.writePjPerBit, 'pJ/bit')),
  );
  return say`It uses ${formatEnergy(figures.energy_pj)}: ${equals(amount(figures.energy_pj, 'pJ'), parts)}.`;
}

/** From words to bits, on one side of a memory. */
export function bitsLine(traffic: TensorTraffic, wordBits: number, side: 'read' | 'write'): Line {
  const words =
    side === 'read'
      ? plus(count(traffic.reads, 'read'), count(traffic.drains, 'drain'))
      : plus(count(traffic.fills, 'fill'), count(traffic.updates, 'update'));
  const metadata = count(traffic[`metadata_${side}_bits`], 'bit', 'of metadata');
  return say`${equals(count(traffic[`${side}_bits`], 'bit'), plus(times(words, count(wordBits, 'bit')), metadata))}.`;
}

function bitsOf({ tensors }: MemoryResult, field: 'read_bits' | 'write_bits'): number {
  return Object.values(tensors).reduce((sum, traffic) => sum + traffic[field], 0);
}
