import { formatCount, formatEnergy, formatPercent } from '../../../language/format.js';
import type { Assumption } from '../../../language/model/assumption.js';
import type { WholeMapping } from '../../../language/model/preview.js';
import { describeBottleneck } from '../../../server/evaluation/describe.js';
import { element, type Child } from '../shared/dom.js';
import type { ViewContext } from '../view.js';

/** What each stage would cost by itself. A click makes it the subject of all views. */
export function stageTable({ stages, result }: WholeMapping, context: ViewContext): HTMLElement {
  const hasEnergy = result.energy_pj > 0;
  const rows = Object.values(result.stages ?? {}).map(({ name, cycles, utilization, energy_pj, bottleneck }, place) => {
    const row = element(
      'tr',
      { 'aria-current': name === context.subject.stage },
      element('th', { scope: 'row' }, link(name, `stage ${name}`)),
      words(stages[place].outline.units.find(({ isRun }) => isRun)?.name),
      element('td', {}, formatCount(cycles)),
      element('td', {}, formatPercent(utilization)),
      hasEnergy && element('td', {}, formatEnergy(energy_pj)),
      words(describeBottleneck(bottleneck)),
    );
    row.addEventListener('click', () => context.show({ ...context.target, stage: name }));
    return row;
  });
  const headers = [
    header('Stage'),
    header('Unit'),
    ...['Cycles', 'Utilisation', ...(hasEnergy ? ['Energy'] : [])].map((title) => header(title, false)),
    header('Bottleneck'),
  ];
  return table('Stages', 'layers', headers, rows);
}

export function assumptionTable(assumptions: Assumption[], context: ViewContext): HTMLElement {
  const rows = assumptions.map(({ kind, name, value, note, source }) => {
    const place = link(name, `constant ${name} ${value}`);
    place.addEventListener('click', () => context.reveal(source));
    return element('tr', {}, element('th', { scope: 'row' }, place), words(value), words(kind), words(note));
  });
  const headers = ['Constant', 'Value', 'Is', 'Note'].map((title) => header(title));
  return table('Assumptions', 'assumptions', headers, rows);
}

function table(label: string, kind: string, headers: HTMLElement[], rows: HTMLElement[]): HTMLElement {
  const parts = [element('thead', {}, element('tr', {}, ...headers)), element('tbody', {}, ...rows)];
  const made = element('table', { class: `figures ${kind}`, 'aria-label': label }, ...parts);
  return element('div', { class: 'scroller' }, made);
}

function header(title: string, isWords = true): HTMLElement {
  return element('th', { scope: 'col', class: isWords && 'words' }, title);
}

function words(text: Child): HTMLElement {
  return element('td', { class: 'words' }, text);
}

function link(text: string, key: string): HTMLElement {
  return element('button', { type: 'button', class: 'link', 'data-key': key }, text);
}
