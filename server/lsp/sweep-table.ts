import type { FigureSpread, SweepTable } from '../../language/model/sweep-table.js';
import { combinationCount, describeCombination, placesAt } from '../../language/model/sweep.js';
import type { PointResult, Spread, Sweep } from '../../language/model/sweep.js';

/** More would overwhelm the page. The command has no such limit. */
export const MOST_EDITOR_POINTS = 10_000;
/** How many points, and repeats, on either side of an open one are offered beside it. */
const NEIGHBOURS = 50;

export function tableOf(sweep: Sweep, results: Iterable<PointResult>): SweepTable {
  const { varied, averaged, figures } = sweep;
  return {
    parameters: varied.map(({ name, values }) => ({
      name,
      values: values.map(({ text, number }) => ({ text, amount: number })),
    })),
    figures: figures.map(({ name, unit }) => (unit ? `${name} (${unit})` : name)),
    repeats: { count: combinationCount(averaged), over: averaged.map(({ name }) => name) },
    rows: [...results]
      .sort((a, b) => a.point - b.point)
      .map(({ point, status, reason, figures }) => ({
        at: placesAt(varied, point),
        point: labelOf(sweep, point, 0),
        figures: figures.map(withoutSamples),
        status,
        problem: status === 'ok' ? undefined : `${status === 'error' ? 'Error' : 'Does not fit'}: ${reason}`,
      })),
  };
}

/** Names one repeat of one point by its values, which outlast edits to the sweep as its number does not. */
export function labelOf({ varied, averaged }: Sweep, point: number, repeat: number): string {
  return [describeCombination(varied, point), describeCombination(averaged, repeat)].filter(Boolean).join(', ');
}

/** The empty label stands for the first. */
export function findLabel(sweep: Sweep, label: string): [point: number, repeat: number] | undefined {
  if (label === '') return [0, 0];
  const [points, repeats] = [sweep.varied, sweep.averaged].map(combinationCount);
  for (let point = 0; point < Math.min(points, MOST_EDITOR_POINTS); point++) {
    if (!label.startsWith(describeCombination(sweep.varied, point))) continue;
    for (let repeat = 0; repeat < repeats; repeat++) {
      if (labelOf(sweep, point, repeat) === label) return [point, repeat];
    }
  }
  return undefined;
}

/** The same repeat of the points nearby, and the other repeats of this one. */
export function labelsAround(sweep: Sweep, point: number, repeat: number): string[] {
  const around = (middle: number, count: number): number[] =>
    Array.from({ length: 2 * NEIGHBOURS + 1 }, (_, at) => middle - NEIGHBOURS + at).filter(
      (at) => at >= 0 && at < count,
    );
  return around(point, Math.min(combinationCount(sweep.varied), MOST_EDITOR_POINTS)).flatMap((other) =>
    (other === point ? around(repeat, combinationCount(sweep.averaged)) : [repeat]).map((each) =>
      labelOf(sweep, other, each),
    ),
  );
}

function withoutSamples(spread: Spread | null): FigureSpread | null {
  return spread && { mean: spread.mean, deviation: spread.deviation ?? 0, least: spread.least, most: spread.most };
}
