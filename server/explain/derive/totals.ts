import { formatEnergy, formatSeconds } from '../../../language/format.js';
import type { Architecture, Mapping, Unit } from '../../../language/model/design.js';
import { slotClasses, type Blame, type Result } from '../../../language/model/result.js';
import { describeBottleneck, describeLoss, slotMeanings, totalSlots } from '../../evaluation/describe.js';
import { Nest } from '../../simulator/nest.js';
import { amount, count, equals, largest, over, plus, times, valueOf } from '../equation.js';
import { say, type Costed, type Line, type Section } from '../explanation.js';
import { dataflowLines } from './keeps.js';
import { areaLines, staticEnergyLine } from './upkeep.js';
import { capitalized, indexName } from './words.js';

const MOST_LOSSES = 4;

/** The figures of a mapping's lens, and its dataflow. */
export function mappingSections({ mapping, result }: Costed): Section[] {
  const nest = Nest.of(mapping);
  const time = [cyclesLine(result), ...secondsLines(mapping.architecture, result), bottleneckLine(result)];
  return [
    { heading: 'Time', lines: time },
    slotsSection(result),
    { heading: 'Products', lines: [denseLine(mapping, result), productsLine(result)] },
    ...energySections(mapping.architecture, result),
    ...(nest.keeps.length > 0 ? [{ heading: 'Dataflow', lines: dataflowLines(nest) }] : []),
  ];
}

export function energySections(architecture: Architecture, result: Result): Section[] {
  const upkeep = result.static_energy_pj > 0 ? [staticEnergyLine(architecture, result)] : [];
  const area = areaLines(architecture, result);
  return [
    { heading: 'Energy', lines: [energyLine(result), computeEnergyLine(architecture, result), ...upkeep] },
    ...(area.length > 0 ? [{ heading: 'Area', lines: area }] : []),
  ];
}

export function slotsSection(result: Result): Section {
  const losses = result.blame.slice(0, MOST_LOSSES).map((loss) => placedLossLine(loss, result));
  return { heading: 'Where the cycles go', lines: [utilizationLine(result), slotsLine(result), ...losses] };
}

export function cyclesLine({ cycles, schedule_cycles, memories }: Result): Line {
  const limits = Object.entries(memories).flatMap(([name, memory]) =>
    memory.cycles > 0 ? amount(memory.cycles, `for ${name}`) : [],
  );
  const all = equals(count(cycles, 'cycle'), largest([amount(schedule_cycles, 'for the loops'), ...limits]));
  return say`${all}${limits.length > 0 ? ', as transfers overlap the loops' : '; no bandwidth sets a limit'}.`;
}

export function secondsLines({ clockHz }: Architecture, { cycles, seconds }: Result): Line[] {
  if (clockHz === undefined || seconds === undefined) return [];
  const time = equals(amount(seconds * 1e6, 'µs'), over(count(cycles, 'cycle'), amount(clockHz / 1e6, 'MHz')));
  return [seconds >= 1e-6 && seconds < 1e-3 ? say`${time}.` : say`${time}, or ${formatSeconds(seconds)}.`];
}

export function utilizationLine({ utilization, slots, units, cycles }: Result): Line {
  if (cycles === 0) return say`There are no slots, so the utilisation is 0.`;
  const share = over(count(slots.effectual, 'effectual product'), times(count(units, 'unit'), count(cycles, 'cycle')));
  return say`${equals(amount(utilization, '% utilisation'), share)}.`;
}

export function slotsLine(result: Result): Line {
  const classes = slotClasses.flatMap((name) => (result.slots[name] > 0 ? amount(result.slots[name], name) : []));
  return say`${equals(count(totalSlots(result), 'slot'), plus(...classes))}. A slot is one cycle of one unit.`;
}

export function lossLine(loss: Blame, result: Result, place = ''): Line {
  const all = totalSlots(result);
  const share = equals(amount(loss.slots / all, '%'), over(amount(loss.slots), count(all, 'slot')));
  return say`Lost to ${describeLoss(loss)}${place} (${slotMeanings[loss.class]}): ${share}.`;
}

export function placedLossLine(loss: Blame, result: Result): Line {
  return lossLine(loss, result, ` on line ${loss.source.line}`);
}

export function denseLine(mapping: Mapping, { products }: Result): Line {
  const sizes = mapping.workload.indices.map(({ size }, index) => amount(size, `of ${indexName(mapping, index)}`));
  return say`${equals(count(products.dense, 'product'), times(...sizes))}.`;
}

export function productsLine({ products, slots }: Result): Line {
  const parts = [
    amount(products.effectual, 'effectual'),
    amount(slots.zero, 'executed on a zero'),
    amount(products.gated, 'gated'),
    amount(products.skipped, 'skipped'),
  ];
  return say`${equals(count(products.dense, 'product'), plus(...parts.filter((part) => valueOf(part) > 0)))}.`;
}

export function energyLine({ energy_pj, compute_energy_pj, static_energy_pj, memories }: Result): Line {
  const parts = Object.entries(memories).flatMap(([name, memory]) =>
    memory.energy_pj > 0 ? amount(memory.energy_pj, `in ${name}`) : [],
  );
  if (static_energy_pj > 0) parts.push(amount(static_energy_pj, 'static'));
  const sum = equals(amount(energy_pj, 'pJ'), plus(amount(compute_energy_pj, 'to compute'), ...parts));
  return say`${formatEnergy(energy_pj)} in all: ${sum}.`;
}

export function computeEnergyLine({ units }: Architecture, { compute_energy_pj, products, uses }: Result): Line {
  const used = units.filter(({ name }) => uses[name] > 0);
  const terms = used.map(({ name, energyPj }) => {
    const isProducts = used.length === 1 && uses[name] === products.executed;
    return times(
      isProducts ? count(uses[name], 'executed product') : count(uses[name], 'use', `of ${name}`),
      amount(energyPj, 'pJ'),
    );
  });
  return used.length > 0
    ? say`${equals(amount(compute_energy_pj, 'pJ to compute'), plus(...terms))}.`
    : say`No unit is used.`;
}

export function unitEnergyLine({ name, energyPj }: Unit, { uses }: Result): Line {
  const energy = times(count(uses[name], 'use'), amount(energyPj, 'pJ'));
  return say`${equals(amount(valueOf(energy), `pJ in ${name}`), energy)}.`;
}

function bottleneckLine({ bottleneck }: Result): Line {
  if (bottleneck.cause === 'compute') return say`No slot is lost, so compute is the bottleneck.`;
  const why =
    bottleneck.cause === 'memory'
      ? 'it sets the length of the run, so no other gain would show'
      : 'it loses most slots';
  return [capitalized(`the bottleneck is ${describeBottleneck(bottleneck)}: ${why}.`)];
}
