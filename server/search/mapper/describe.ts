import { formatCount, formatEnergy, formatPercent } from '../../../language/format.js';
import { valueOf, type Figures, type Objective } from './objective.js';
import type { Found } from './search.js';

export function describeFigures(figures: Figures, objective: Objective): string {
  const energy = figures.energy > 0 ? [formatEnergy(figures.energy)] : [];
  const edp = objective === 'edp' ? [`EDP ${formatValue(figures, 'edp')}`] : [];
  return [formatValue(figures, 'cycles'), ...energy, ...edp].join(', ');
}

export function formatValue(figures: Figures, objective: Objective): string {
  const value = valueOf(figures, objective);
  if (objective === 'edp') return `${value.toExponential(3).replace('e+', 'e')} pJ x cycles`;
  return objective === 'energy' ? formatEnergy(value) : `${formatCount(value)} ${value === 1 ? 'cycle' : 'cycles'}`;
}

/** How much more the figures are than others, as a share of those. */
export function gapOf(figures: Figures, others: Figures, objective: Objective): number | undefined {
  const [value, other] = [valueOf(figures, objective), valueOf(others, objective)];
  return value === other ? 0 : other > 0 ? Math.max(0, value / other - 1) : undefined;
}

export function describeBound({ finalists: [best], bound, isOptimal }: Found, objective: Objective): string {
  const gap = bound && gapOf(best, bound, objective);
  if (gap === 0) return 'it meets the lower bound, so nothing is better';
  const distance =
    gap && (gap < 1 ? `${formatPercent(gap)} above` : `${formatCount(Number((1 + gap).toPrecision(3)))} times`);
  const above = bound && distance && `${distance} the lower bound of ${formatValue(bound, objective)}`;
  if (!above && !isOptimal) return 'none was worked out';
  return [isOptimal && 'the best of all candidates', above].filter(Boolean).join('; ');
}

/** Of a runner-up from the winner. */
export function describeGap(figures: Figures, best: Figures, objective: Objective): string {
  const gap = gapOf(figures, best, objective) ?? 0;
  return gap === 0 ? 'a tie' : `+${Number((100 * gap).toPrecision(2))}%`;
}
