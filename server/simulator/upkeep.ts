import type { Architecture } from '../../language/model/design.js';
import type { Result } from '../../language/model/result.js';
import { product } from './tensors/tensor.js';
import { sum } from './totals.js';

export function instancesOn({ axes }: Architecture, containing: readonly number[]): number {
  return product(containing.map((axis) => axes[axis].size));
}

/** What all instances of all parts cost in a run of so many cycles, whether or not they are used. */
export function upkeepOf(architecture: Architecture, cycles: number): Pick<Result, 'static_energy_pj' | 'area_mm2'> {
  const parts = [...architecture.memories, ...architecture.units];
  const totalOf = (field: 'staticPjPerCycle' | 'areaMm2'): number =>
    sum(parts.map((part) => (part[field] ?? 0) * instancesOn(architecture, part.axes)));
  const area = parts.some(({ areaMm2 }) => areaMm2 !== undefined) ? { area_mm2: totalOf('areaMm2') } : {};
  return { static_energy_pj: totalOf('staticPjPerCycle') * cycles, ...area };
}
