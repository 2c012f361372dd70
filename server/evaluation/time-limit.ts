import { formatCount } from '../../language/format.js';
import type { AnyMapping } from '../../language/model/design.js';
import { countOf } from './describe.js';

export const DEFAULT_TIME_LIMIT_MINUTES = 30;
export const MINUTE_MS = 60_000;

const durations = [
  ['year', 365 * 24 * 60 * MINUTE_MS],
  ['day', 24 * 60 * MINUTE_MS],
  ['hour', 60 * MINUTE_MS],
  ['minute', MINUTE_MS],
  ['second', 1000],
] as const;

/** Without a prediction, the run has simply reached the limit. */
export function timeLimitMessage(
  { name, workload: { indices } }: AnyMapping,
  limitMinutes: number,
  predictedMs?: number,
): string {
  const limit = `the time limit of ${countOf(limitMinutes, 'minute')}`;
  const verdict =
    predictedMs === undefined
      ? `has reached ${limit}`
      : `would take about ${roughDuration(predictedMs)}, which is over ${limit}`;
  const sizes = indices.map((index) => `${index.name} ${formatCount(index.size)}`).join(' x ');
  const products = indices.reduce((total, { size }) => total * BigInt(size), 1n).toLocaleString('en-US');
  return (
    `Costing ${name} ${verdict}. Its indices give ${sizes} = ${products} products. If these sizes are meant, ` +
    'raise the limit with --time-limit MINUTES or the setting lacuna.timeLimit (0 for none), or try --estimate.'
  );
}

function roughDuration(milliseconds: number): string {
  const [unit, size] = durations.find(([, size]) => milliseconds >= 2 * size) ?? durations[durations.length - 1];
  return countOf(Number((milliseconds / size).toPrecision(2)), unit);
}
