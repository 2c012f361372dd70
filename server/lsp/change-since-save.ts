import { formatEnergy, formatPercent } from '../../language/format.js';
import type { Result } from '../../language/model/result.js';
import { countOf } from '../evaluation/describe.js';
import { fits, type Outcome } from '../evaluation/outcomes.js';

/** Energies are sums of doubles, so another order of the same terms may differ by this share. */
const ENERGY_ROUNDING = 1e-12;

/** Such as "since save: +8 cycles (+50%), same energy". Nothing if neither has changed, or there is no saved figure. */
export function describeChange(now: Result, saved: Outcome | undefined): string | undefined {
  const before = saved?.result;
  if (!before) return undefined;
  const sameCycles = now.cycles === before.cycles;
  const sameEnergy = Math.abs(now.energy_pj - before.energy_pj) <= ENERGY_ROUNDING * before.energy_pj;
  if (sameCycles && sameEnergy) return undefined;
  const parts = [sameCycles ? 'same cycles' : difference(now.cycles, before.cycles, (size) => countOf(size, 'cycle'))];
  if (!sameEnergy) parts.push(difference(now.energy_pj, before.energy_pj, formatEnergy));
  else if (now.energy_pj > 0) parts.push('same energy');
  return `since save${fits(saved) ? '' : ' (which did not fit)'}: ${parts.join(', ')}`;
}

function difference(now: number, before: number, format: (size: number) => string): string {
  const sign = now > before ? '+' : '−';
  const size = Math.abs(now - before);
  if (before === 0) return sign + format(size);
  const share = formatPercent(size / before);
  const signedShare = /^[<>]/.test(share) ? share : sign + share;
  return `${sign}${format(size)} (${signedShare})`;
}
