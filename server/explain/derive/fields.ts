import type { Architecture } from '../../../language/model/design.js';
import type { NetworkResult, Result } from '../../../language/model/result.js';
import { fieldOf } from '../../evaluation/fields.js';
import type { NetworkOutcome } from '../../evaluation/network-outcome.js';
import { Nest } from '../../simulator/nest.js';
import { amount, count, equals, minus, plus } from '../equation.js';
import { code, say, type Costed, type Line } from '../explanation.js';
import { linesFromParent, linesToChild } from './keeps.js';
import { bitsLine, instancesLine, memoryEnergyLine, peakLine, transferTimeLine } from './memory.js';
import { layerSumLine } from './network.js';
import * as totals from './totals.js';
import { tensorName } from './words.js';

/** How a field of a mapping's result, such as `['products', 'skipped']`, comes about. */
export function fieldLines(costed: Costed, path: string[]): Line[] {
  const { mapping, result } = costed;
  const [group, member] = path;
  if (group === 'memories') return memoryFieldLines(costed, path);
  if (group === 'cycles') return [totals.cyclesLine(result)];
  if (group === 'schedule_cycles') return [scheduleLine(result)];
  if (group === 'compute_energy_pj') return [totals.computeEnergyLine(mapping, result)];
  if (group === 'products' && member === 'dense') return [totals.denseLine(mapping, result)];
  if (group !== 'units') return commonLines(mapping.architecture, result, path);
  return [instancesLine(mapping.architecture, mapping.architecture.units[Nest.of(mapping).run.unit].axes)];
}

/** The same for the totals of a network, or for one of its layers. */
export function networkFieldLines({ network, result, layers }: NetworkOutcome, path: string[]): Line[] {
  if (!result) return [];
  const [group, member, ...rest] = path;
  if (group === 'layers') {
    const { layer, result: own } = layers.find((each) => each.layer.name === member) ?? {};
    return layer && own ? fieldLines({ mapping: layer.mapping, result: own }, rest) : [];
  }
  const field = path[path.length - 1];
  const figureOf = (part: Result): number => fieldOf(part, path) ?? 0;
  if (field === 'peak_bits') return [peakLayerLine(result, figureOf)];
  if (field === 'units' || field === 'instances' || field === 'size_bits') return [say`Every layer has the same.`];
  const sum = field === 'utilization' || field === 'seconds' ? [] : [layerSumLine(result, figureOf, '')];
  return [...sum, ...commonLines(network.architecture, result, path)];
}

/** What holds for a mapping and for a network alike. */
function commonLines(architecture: Architecture, result: Result, [group, member]: string[]): Line[] {
  switch (group) {
    case 'seconds':
      return totals.secondsLines(architecture, result);
    case 'energy_pj':
      return [totals.energyLine(result)];
    case 'utilization':
      return totals.slotsSection(result).lines;
    case 'products':
      return [...(member === 'executed' ? [executedLine(result)] : []), totals.productsLine(result)];
    case 'slots': {
      const losses = result.blame.filter((loss) => loss.class === member);
      return [totals.slotsLine(result), ...losses.map((loss) => totals.placedLossLine(loss, result))];
    }
    default:
      return [];
  }
}

function memoryFieldLines(costed: Costed, [, name, field, tensor, figure]: string[]): Line[] {
  const { mapping, result } = costed;
  const place = mapping.architecture.memories.findIndex((memory) => memory.name === name);
  const memory = mapping.architecture.memories[place];
  if (field === 'instances') return [instancesLine(mapping.architecture, memory.axes)];
  if (field === 'peak_bits' || field === 'size_bits') return [peakLine(costed, place)];
  if (field === 'cycles') return [transferTimeLine(costed, place)];
  if (field === 'energy_pj') return [memoryEnergyLine(memory, result.memories[name])];
  if (field !== 'tensors') return [];

  const nest = Nest.of(mapping);
  const keep = nest.keeps.find((each) => each.memory === place && tensorName(mapping, each.tensor) === tensor);
  if (!keep) return [say`${name} does not keep ${tensor}.`];
  if (figure.endsWith('_bits')) {
    const { wordBits = 0 } = mapping.workload.tensors[keep.tensor];
    const bits = bitsLine(result.memories[name].tensors[tensor], wordBits, figure.includes('read') ? 'read' : 'write');
    return [bits, say`${name} keeps ${tensor} as ${code(keep.format.name)}.`];
  }
  if ((figure === 'updates' || figure === 'drains') && !nest.isOutput(keep.tensor)) {
    return [say`Only the output has ${figure}.`];
  }
  return figure === 'fills' || figure === 'drains' ? linesFromParent(costed, keep) : linesToChild(costed, keep);
}

function scheduleLine({ schedule_cycles, cycles, slots, units }: Result): Line {
  const waiting = amount(slots.memory / units, 'of waiting for a memory');
  return say`${equals(count(schedule_cycles, 'cycle'), minus(amount(cycles, 'in all'), waiting))}.`;
}

function executedLine({ products, slots }: Result): Line {
  const parts = plus(amount(products.effectual, 'effectual'), amount(slots.zero, 'on a zero'));
  return say`${equals(amount(products.executed, 'executed'), parts)}.`;
}

function peakLayerLine({ layers }: NetworkResult, figureOf: (part: Result) => number): Line {
  const fullest = Object.values(layers).reduce((a, b) => (figureOf(b) > figureOf(a) ? b : a));
  return say`It is the most of any layer, that of ${fullest.name}.`;
}
