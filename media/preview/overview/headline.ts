import { formatArea, formatCount, formatEnergy, formatPercent, formatSeconds } from '../../../language/format.js';
import type { Result } from '../../../language/model/result.js';
import { countOf, describeBottleneck } from '../../../server/evaluation/describe.js';
import { element } from '../shared/dom.js';

export function headline(result: Result): HTMLElement {
  const { cycles, seconds, utilization, units, energy_pj: pj, products, bottleneck } = result;
  const perProduct = products.effectual > 0 ? `${formatEnergy(pj / products.effectual)} per effectual product` : '';
  const skipped = formatPercent(products.dense === 0 ? 0 : products.skipped / products.dense);
  const figures = [
    ['Cycles', formatCount(cycles), seconds === undefined ? '' : formatSeconds(seconds)],
    ['Utilisation', formatPercent(utilization), `of ${countOf(units, 'unit')}`],
    // "0 pJ" would read as a finding.
    pj > 0 ? ['Energy', formatEnergy(pj), perProduct] : ['Energy', '–', 'none is modelled'],
    ...(result.area_mm2 === undefined ? [] : [['Area', formatArea(result.area_mm2), '']]),
    ['Skipped', skipped, `of ${countOf(products.dense, 'product')}`],
    ['Bottleneck', describeBottleneck(bottleneck), ''],
  ];
  const tiles = figures.map(([name, value, note]) =>
    element(
      'div',
      {},
      element('dt', { class: 'muted' }, name),
      element('dd', {}, value),
      note !== '' && element('dd', { class: 'muted' }, note),
    ),
  );
  return element('dl', { class: 'headline' }, ...tiles);
}
