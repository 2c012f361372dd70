import { formatCount } from '../../../language/format.js';
import { element } from '../shared/dom.js';
import type { Plot } from './marks.js';
import { formatSpread, settingsOf } from './words.js';

const MOST_ROWS = 200;

/** Every point, with its figures or the reason that it has none. */
export function pointTable({ table, chosen, open }: Plot): Element[] {
  const { parameters, figures } = table;
  const head = [...(parameters.length > 0 ? parameters.map(({ name }) => name) : ['Point']), ...figures].map(
    (name, place) => element('th', { scope: 'col', class: place < parameters.length && 'words' }, name),
  );
  const rows = table.rows.slice(0, MOST_ROWS).map((row) => {
    const [first = 'All runs', ...others] = parameters.map(({ values }, place) => values[row.at[place]].text);
    const shown = row.figures.some(Boolean) ? row.figures : [];
    const colspan = figures.length - shown.length + 1;
    const label = `Open ${settingsOf(row, table)}`;
    const link = { type: 'button', class: 'link', 'data-key': `row ${row.point}`, 'aria-label': label };
    const made = element(
      'tr',
      { 'aria-current': row.point === chosen },
      element('th', { scope: 'row' }, element('button', link, first)),
      ...others.map((text) => element('td', { class: 'words' }, text)),
      ...shown.map((spread) => element('td', {}, spread ? formatSpread(spread, table) : '–')),
      row.problem !== undefined && element('td', { class: 'words problem', colspan }, row.problem),
    );
    made.addEventListener('click', () => open(row));
    return made;
  });
  const parts = [element('thead', {}, element('tr', {}, ...head)), element('tbody', {}, ...rows)];
  const whole = element('table', { class: 'figures points', 'aria-label': 'Points' }, ...parts);
  const note = `The first ${MOST_ROWS} of ${formatCount(table.rows.length)} points. The CSV export has all.`;
  const notes = rows.length < table.rows.length ? [element('p', { class: 'muted' }, note)] : [];
  return [element('div', { class: 'scroller' }, whole), ...notes];
}
