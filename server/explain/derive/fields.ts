import type { Architecture, StagedMapping } from '../../../language/model/design.js';
import { scopeLength } from '../../../language/model/field-path.js';
import type { NetworkResult, Result } from '../../../language/model/result.js';
import { isStaged } from '../../../language/model/stages.js';
import { fieldOf } from '../../evaluation/fields.js';
import type { NetworkOutcome } from '../../evaluation/network-outcome.js';
import { wordBitsOf } from '../../simulator/formats/index.js';
import { Nest } from '../../simulator/nest.js';
import { amount, count, equals, minus, plus } from '../equation.js';
import { code, say, type AnyCosted, type Costed, type Line } from '../explanation.js';
import { usesLine } from './clauses.js';
import { linesFromParent, linesToChild } from './keeps.js';
import { bitsLine, instancesLine, memoryEnergyLine, peakLine, transferTimeLine } from './memory.js';
import { layerSumLine } from './network.js';
import { stagedTimeLines, stageSumLine } from './stages.js';
import { formatName, tileLines } from './tile.js';
import * as totals from './totals.js';
import { areaLines, staticEnergyLine } from './upkeep.js';
import { tensorName } from './words.js';

/** How a field of a mapping's result, such as `['products', 'skipped']`, comes about. */
export function fieldLines(costed: Costed, path: string[]): Line[] {
  const { mapping, result } = costed;
  const [group, member] = path;
  if (group === 'memories') return memoryFieldLines(costed, path);
  if (group === 'cycles') return [totals.cyclesLine(result)];
  if (group === 'schedule_cycles') return [scheduleLine(result)];
  if (group === 'uses')
    return [
      usesLine(
        costed,
        mapping.architecture.units.findIndex(({ name }) => name === member),
      ),
    ];
  if (group === 'products' && member === 'dense') return [totals.denseLine(mapping, result)];
  if (group !== 'units') return commonLines(mapping.architecture, result, path);
  return [instancesLine(mapping.architecture, mapping.architecture.units[Nest.of(mapping).run.unit].axes)];
}

/** The same for a mapping that may have stages, or for one of those. */
export function anyFieldLines({ mapping, result }: AnyCosted, path: string[]): Line[] {
  if (!isStaged(mapping)) return fieldLines({ mapping, result }, path);
  const [group, member, ...rest] = path;
  if (group !== 'stages') return stagedFieldLines(mapping, result, path);
  const [stage, own] = [mapping.stages.find(({ name }) => name === member), result.stages?.[member]];
  if (!stage || !own) return [];
  return [
    say`This is what ${member} would cost by itself.`,
    ...fieldLines({ mapping: stage.mapping, result: own }, rest),
  ];
}

function stagedFieldLines(mapping: StagedMapping, result: Result, path: string[]): Line[] {
  const [group, member, field, , figure] = path;
  if (group === 'cycles' || group === 'schedule_cycles') return stagedTimeLines(mapping, result);
  const isTraffic = group === 'memories' && (field === 'energy_pj' || (field === 'tensors' && figure !== 'tile_bits'));
  const isSum = isTraffic || group === 'uses' || group === 'products' || (group === 'slots' && member === 'effectual');
  const sum = isSum ? [stageSumLine(result, (part) => fieldOf(part, path) ?? 0)] : [];
  return [...sum, ...commonLines(mapping.architecture, result, path)];
}

/** The same for the totals of a network, or for one of its layers. */
export function networkFieldLines({ network, result, layers }: NetworkOutcome, path: string[]): Line[] {
  if (!result) return [];
  const [group, member, ...rest] = path;
  if (group === 'layers') {
    const { layer, result: own } = layers.find((each) => each.layer.name === member) ?? {};
    return layer && own ? anyFieldLines({ mapping: layer.mapping, result: own }, rest) : [];
  }
  const own = path.slice(scopeLength(path));
  const field = own[0] === 'memories' ? own[own.length - 1] : own[0];
  const figureOf = (part: Result): number => fieldOf(part, path) ?? 0;
  if (field === 'round_overhead') return [say`It pools the rounds of all layers, with their repeats.`];
  if (field === 'peak_bits' || field === 'tile_bits') return [peakLayerLine(result, figureOf)];
  if (field === 'instances' || field === 'size_bits') return [say`Every layer has the same.`];
  if (field === 'units') {
    const isEven = Object.values(result.layers).every((layer) => figureOf(layer) === figureOf(result));
    return [isEven ? say`Every layer has the same.` : peakLayerLine(result, figureOf)];
  }
  const sum = ['utilization', 'seconds', 'area_mm2'].includes(field) ? [] : [layerSumLine(result, figureOf, '')];
  return [...sum, ...commonLines(network.architecture, result, path)];
}

/** What holds for a mapping and for a network alike. */
function commonLines(architecture: Architecture, result: Result, [group, member]: string[]): Line[] {
  switch (group) {
    case 'seconds':
      return totals.secondsLines(architecture, result);
    case 'energy_pj':
      return [totals.energyLine(result)];
    case 'compute_energy_pj':
      return [totals.computeEnergyLine(architecture, result)];
    case 'static_energy_pj':
      return [staticEnergyLine(architecture, result)];
    case 'area_mm2':
      return areaLines(architecture, result);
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
  if (figure === 'tile_bits') return tileLines(costed, keep);
  if (figure.endsWith('_bits')) {
    const wordBits = wordBitsOf(nest, keep);
    const bits = bitsLine(result.memories[name].tensors[tensor], wordBits, figure.includes('read') ? 'read' : 'write');
    return [bits, say`${name} keeps ${tensor} as ${code(formatName(keep))}.`];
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
