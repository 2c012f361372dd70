import type { Architecture, Memory, Unit } from '../../../language/model/design.js';
import type { Result } from '../../../language/model/result.js';
import { instancesOn } from '../../simulator/upkeep.js';
import { amount, count, equals, plus, times, valueOf, type Term } from '../equation.js';
import { say, type Line } from '../explanation.js';

export function staticEnergyLine(architecture: Architecture, { static_energy_pj, cycles }: Result): Line {
  const parts = partsOf(architecture, 'staticPjPerCycle', 'pJ/cycle');
  if (parts.length === 0) return say`No part has static power.`;
  const derived = times(count(cycles, 'cycle'), plus(...parts));
  return say`${equals(amount(static_energy_pj, 'pJ static'), derived)}, as parts draw it whether or not they are used.`;
}

export function areaLines(architecture: Architecture, { area_mm2 }: Result): Line[] {
  if (area_mm2 === undefined) return [];
  return [say`${equals(amount(area_mm2, 'mm²'), plus(...partsOf(architecture, 'areaMm2', 'mm²')))}.`];
}

/** What all instances of one part add to the static energy and the area. */
export function upkeepLines(architecture: Architecture, part: Memory | Unit, { cycles }: Result): Line[] {
  const instances = count(instancesOn(architecture, part.axes), 'instance');
  const energy = times(instances, amount(part.staticPjPerCycle ?? 0, 'pJ/cycle'), count(cycles, 'cycle'));
  const area = times(instances, amount(part.areaMm2 ?? 0, 'mm²'));
  return [
    ...(part.staticPjPerCycle ? [say`It also draws ${equals(amount(valueOf(energy), 'pJ static'), energy)}.`] : []),
    ...(part.areaMm2 ? [say`It covers ${equals(amount(valueOf(area), 'mm²'), area)}.`] : []),
  ];
}

function partsOf(architecture: Architecture, field: 'staticPjPerCycle' | 'areaMm2', unit: string): Term[] {
  return [...architecture.memories, ...architecture.units].flatMap((part) => {
    const each = amount(part[field] ?? 0, `${unit} of ${part.name}`);
    const instances = instancesOn(architecture, part.axes);
    return !part[field] ? [] : instances > 1 ? times(amount(instances), each) : each;
  });
}
