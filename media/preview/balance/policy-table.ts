import { formatCount, formatEnergy, formatPercent } from '../../../language/format.js';
import { countOf, describeBottleneck } from '../../../server/evaluation/describe.js';
import { button, element } from '../shared/dom.js';
import { withTooltip } from '../shared/tooltip.js';
import type { Alternative } from '../view.js';
import { formatRatio } from './work-chart.js';

/** The whole mapping under each policy, against its `cycles` as written. Without `apply`, there are no buttons. */
export function policyTable(
  alternatives: Alternative[],
  cycles: number,
  apply?: (policy: string) => void,
): HTMLElement {
  const times = alternatives.flatMap(({ result }) => result?.cycles ?? []);
  const [fastest, slowest] = [Math.min(...times), Math.max(...times)];

  const hasEnergy = alternatives.some(({ result }) => result && result.energy_pj > 0);
  // Where bandwidth sets the time, the policies differ only in their schedules.
  const isMemoryBound = alternatives.some(({ result }) => result && result.cycles > result.schedule_cycles);

  function rowOf({ policy, isCurrent, dropsSlack, result, problem }: Alternative): HTMLElement {
    const name = element('th', { scope: 'row' }, element('code', {}, policy), dropsSlack && ' without slack');
    if (!result) return element('tr', {}, name, element('td', { class: 'words muted problem', colspan: 7 }, problem));
    const bar = element('div', { class: isCurrent ? 'bar current' : 'bar' });
    bar.style.width = `${slowest > 0 ? (100 * result.cycles) / slowest : 0}%`;
    const action = isCurrent
      ? element('span', { class: 'muted' }, 'current')
      : apply && button('Apply', () => apply(policy), `Apply ${policy}`);
    const row = element(
      'tr',
      { class: result.cycles === fastest && fastest < slowest && 'fastest', 'aria-current': isCurrent },
      name,
      isMemoryBound && element('td', { class: 'wide' }, formatCount(result.schedule_cycles)),
      element('td', {}, formatCount(result.cycles)),
      element('td', { class: 'wide track' }, bar),
      element('td', {}, result.cycles > 0 ? formatRatio(cycles / result.cycles) : '–'),
      element('td', { class: 'wide' }, formatPercent(result.utilization)),
      hasEnergy && element('td', { class: 'wide' }, formatEnergy(result.energy_pj)),
      element('td', {}, action),
    );
    return withTooltip(row, () => [
      `balance ${policy}`,
      `${formatPercent(result.utilization)} utilisation`,
      hasEnergy && formatEnergy(result.energy_pj),
      result.cycles > result.schedule_cycles && `The schedule alone takes ${countOf(result.schedule_cycles, 'cycle')}`,
      `Limited by ${describeBottleneck(result.bottleneck)}`,
    ]);
  }

  const heading = (text: string, isWide = false): HTMLElement =>
    element('th', { scope: 'col', class: isWide && 'wide' }, text);
  const headings = [
    heading('Policy'),
    isMemoryBound && heading('Schedule', true),
    heading('Cycles'),
    heading('', true),
    heading('Speed-up'),
    heading('Utilisation', true),
    hasEnergy && heading('Energy', true),
    heading(''),
  ];
  return element(
    'table',
    { class: 'figures policies', 'aria-label': 'The mapping under each policy' },
    element('thead', {}, element('tr', {}, ...headings)),
    element('tbody', {}, ...alternatives.map(rowOf)),
  );
}
