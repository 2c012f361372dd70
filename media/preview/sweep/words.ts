import { formatCount } from '../../../language/format.js';
import type { FigureSpread, SweepRow, SweepTable } from '../../../language/model/sweep-table.js';
import type { Table } from '../view.js';

/** Figures are whatever the user collects, so they may be of any size. */
export function formatFigure(value: number): string {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e15)) return value.toExponential(3).replace(/\.?0+e/, 'e');
  return size < 10 ? String(Number(value.toPrecision(4))) : formatCount(size < 1000 ? value : Math.round(value));
}

export function formatSpread({ mean, deviation }: FigureSpread, { repeats }: SweepTable): string {
  if (repeats.count === 1) return formatFigure(mean);
  return `${formatFigure(mean)} ± ${formatFigure(Number(deviation.toPrecision(3)))}`;
}

export function settingsOf({ at }: SweepRow, { parameters }: SweepTable): string {
  return parameters.map(({ name, values }, place) => `${name} = ${values[at[place]].text}`).join(', ') || 'All runs';
}

/** Why these rows lack a figure, for a legend. */
export function describeMissing(rows: SweepRow[]): string {
  const reasons = new Set(rows.map(({ status }) => (status === 'error' ? 'error' : 'does not fit')));
  return [...reasons].sort().join(', or ');
}

/** The lines of a tooltip. */
export function describeRow(row: SweepRow, table: SweepTable): string[] {
  const facts = row.figures.flatMap((spread, place) => {
    if (!spread) return [];
    const range = spread.least < spread.most ? ` (${formatFigure(spread.least)} to ${formatFigure(spread.most)})` : '';
    return `${table.figures[place]}: ${formatSpread(spread, table)}${range}`;
  });
  return [settingsOf(row, table), ...facts, ...(row.problem === undefined ? [] : [row.problem])];
}

export function exportedTable({ parameters, figures, repeats, rows }: SweepTable): Table {
  const parts: (keyof FigureSpread)[] = repeats.count > 1 ? ['mean', 'deviation', 'least', 'most'] : ['mean'];
  const columnsOf = (figure: string): string[] => parts.map((part) => (part === 'mean' ? figure : `${figure}_${part}`));
  return {
    columns: [...parameters.map(({ name }) => name), ...figures.flatMap(columnsOf), 'problem'],
    rows: rows.map((row) => [
      ...parameters.map(({ values }, place) => {
        const { text } = values[row.at[place]];
        return String(Number(text)) === text ? Number(text) : text;
      }),
      ...figures.flatMap((_, place) => parts.map((part) => row.figures.at(place)?.[part])),
      row.problem,
    ]),
  };
}
