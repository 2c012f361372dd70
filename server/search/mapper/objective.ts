import { sum } from '../../simulator/totals.js';

export const objectives = ['cycles', 'energy', 'edp'] as const;
export type Objective = (typeof objectives)[number];

export interface Figures {
  cycles: number;
  /** In picojoules. */
  energy: number;
}

export function valueOf({ cycles, energy }: Figures, objective: Objective): number {
  return objective === 'cycles' ? cycles : objective === 'energy' ? energy : cycles * energy;
}

/** The other figure settles a tie. */
export function compareBy(objective: Objective): (a: Figures, b: Figures) => number {
  return (a, b) => valueOf(a, objective) - valueOf(b, objective) || a.energy - b.energy || a.cycles - b.cycles;
}

/** A logarithm, so that equal differences are equal ratios. The other figure has just enough weight for ties. */
export function scoreOf({ cycles, energy }: Figures, objective: Objective): number {
  const weightOf = (other: Objective): number => (objective === other ? 0.001 : 1);
  return weightOf('energy') * Math.log(cycles + 1e-9) + weightOf('cycles') * Math.log(energy + 1e-9);
}

export function totalOf(parts: Figures[]): Figures {
  return { cycles: sum(parts.map(({ cycles }) => cycles)), energy: sum(parts.map(({ energy }) => energy)) };
}
