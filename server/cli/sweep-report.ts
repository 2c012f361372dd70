import { formatCount } from '../../language/format.js';
import { describeCombination, valuesAt, type PointResult, type Spread } from '../../language/model/sweep.js';
import { countOf } from '../evaluation/describe.js';
import type { Results } from '../search/sweep/results-file.js';
import { indent, paragraphs, table } from './terminal-text.js';

/** More are left to the files. */
const MOST_ROWS = 40;
const MOST_REASONS = 10;

/** The figures of these points, why any lack some, and how many there are of each status. */
export function sweepReport({ header: { sweep }, points }: Results, rows: number[]): string[] {
  const results = rows.flatMap((point) => points.get(point) ?? []);
  const { varied, figures } = sweep;
  const heading = [
    ...varied.map(({ name }) => name),
    ...figures.map(({ name, unit }) => (unit ? `${name} (${unit})` : name)),
  ];
  const cells = results
    .slice(0, MOST_ROWS)
    .map((result) => [
      ...valuesAt(varied, result.point).map(({ text }) => text),
      ...result.figures.map(describeSpread),
    ]);
  const alignment = varied.map(({ values }) => (values[0].number === undefined ? 'l' : 'r')).join('');
  const shown = results.length > 0 ? table(alignment + 'r'.repeat(figures.length), [heading, ...cells]) : [];
  const faulty = results.filter(({ status }) => status !== 'ok');
  const reasons = faulty
    .slice(0, MOST_REASONS)
    .map(({ point, reason = '' }) => `${describeCombination(varied, point) || sweep.subject}: ${reason}`);
  return paragraphs([
    indent([...shown, ...andMore(results.length - MOST_ROWS)]),
    indent([...reasons, ...andMore(faulty.length - MOST_REASONS)]),
    [`${sweep.name}: ${tally(results, rows.length)}.`],
  ]);
}

function andMore(count: number): string[] {
  return count > 0 ? [`and ${formatCount(count)} more`] : [];
}

function describeSpread(spread: Spread | null): string {
  if (!spread) return '-';
  return spread.deviation === null ? show(spread.mean, 4) : `${show(spread.mean, 4)} ± ${show(spread.deviation, 2)}`;
}

function show(value: number, digits: number): string {
  const wholeDigits = Math.trunc(Math.abs(value)).toFixed().length;
  return value.toLocaleString('en-US', { maximumSignificantDigits: Math.min(21, Math.max(digits, wholeDigits)) });
}

function tally(results: PointResult[], total: number): string {
  const count = (status: PointResult['status']): number => results.filter((each) => each.status === status).length;
  const others = [
    [count('does-not-fit'), 'not fitting'],
    [count('error'), 'with an error'],
    [total - results.length, 'missing'],
  ] as const;
  const parts = others.flatMap(([number, words]) => (number > 0 ? `${formatCount(number)} ${words}` : []));
  return [countOf(total, 'point'), ...parts].join(', ');
}
