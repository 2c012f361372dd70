import { existsSync } from 'node:fs';
import { formatCount } from '../../language/format.js';
import { describeCombination } from '../../language/model/sweep.js';
import { addPoint, type Results } from '../search/sweep/results-file.js';
import { allPoints } from '../search/sweep/run-points.js';
import { exitCodes, UsageError } from './exit-codes.js';
import { checkOutput, csvPathOf, readResults, writeResults, writeTable } from './sweep-files.js';
import { sweepReport } from './sweep-report.js';
import { indent, print } from './terminal-text.js';

const MOST_NAMED = 100;

export async function merge(paths: string[], output: string): Promise<number> {
  checkOutput(output);
  // What the output already holds is one more input, so that none of it is lost.
  const files = [...paths, ...(existsSync(output) ? [output] : [])].flatMap((path) => {
    const results = readResults(path);
    return results ? { path, ...results } : [];
  });
  const first = files.at(0);
  if (!first) throw new UsageError('there are no results to merge: the files are empty.');
  const { header } = first;
  const merged: Results = { header, points: new Map() };
  for (const { path, header: other, points } of files) {
    if (other.design !== header.design) {
      const what =
        other.sweep.name !== header.sweep.name ? 'sweep' : other.lacuna !== header.lacuna ? 'release' : 'design';
      const advice = path === output ? 'Remove it, or name another output.' : 'Run the older one again.';
      throw new Error(`${path} is from another ${what} than ${first.path}. ${advice}`);
    }
    for (const point of points.values()) addPoint(merged.points, point, path);
  }
  const rows = allPoints(header.sweep);
  await writeResults(output, merged);
  await writeTable(output, merged, rows);
  print(process.stdout, [...sweepReport(merged, rows), `Wrote ${output} and ${csvPathOf(output)}.`]);

  const missing = rows.filter((point) => !merged.points.has(point));
  if (missing.length === 0) return exitCodes.fine;
  const named = missing
    .slice(0, MOST_NAMED)
    .map((point) => `${point}: ${describeCombination(header.sweep.varied, point)}`);
  const rest =
    missing.length > MOST_NAMED ? [`and ${formatCount(missing.length - MOST_NAMED)} more, which the table marks`] : [];
  print(process.stderr, ['error: these points are missing:', ...indent([...named, ...rest])]);
  return exitCodes.failed;
}
