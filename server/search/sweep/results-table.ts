import type { CsvTable } from '../../../language/model/csv.js';
import { combinationCount, valuesAt, type PointResult } from '../../../language/model/sweep.js';
import type { SweepOutline } from './results-file.js';

const spreadColumns = ['deviation', 'least', 'most'] as const;

/** A row for each of these points, in base units. One without a result is `missing`. */
export function resultsTable(sweep: SweepOutline, points: number[], results: Map<number, PointResult>): CsvTable {
  const spread = combinationCount(sweep.averaged) > 1 ? spreadColumns : [];
  const headingOf = (name: string, unit?: string): string => (unit ? `${name} (${unit})` : name);
  const users = [
    ...sweep.varied.map(({ name, unit }) => headingOf(name, unit)),
    ...sweep.figures.flatMap(({ name, unit }) =>
      [name, ...spread.map((part) => `${name}.${part}`)].map((each) => headingOf(each, unit)),
    ),
  ];
  const ours = (name: string): string => (users.includes(name) ? `sweep.${name}` : name);
  const rows = points.map((point) => {
    const { status = 'missing', reason, figures = [] } = results.get(point) ?? {};
    return [
      point,
      ...valuesAt(sweep.varied, point).map(({ text, number }) => number ?? text),
      ...sweep.figures.flatMap((_, at) => [
        figures[at]?.mean,
        ...spread.map((part) => figures[at]?.[part] ?? undefined),
      ]),
      status,
      reason,
    ];
  });
  return { columns: [ours('point'), ...users, ours('status'), ours('reason')], rows };
}
