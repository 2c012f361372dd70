import { existsSync, readFileSync } from 'node:fs';
import { csvOf } from '../../language/model/csv.js';
import { headerLine, parseResults, pointLine, type Results } from '../search/sweep/results-file.js';
import { resultsTable } from '../search/sweep/results-table.js';
import { UsageError } from './exit-codes.js';
import { findFile } from './find-files.js';
import { causeOfWriteFault, writeWhole } from './output-file.js';

export function csvPathOf(path: string): string {
  return path.replace(/\.jsonl$/, '.csv');
}

/** A table is replaced without asking, so it must be one that a sweep wrote. Tensors can be .csv files too. */
export function checkOutput(path: string): void {
  if (!path.endsWith('.jsonl')) throw new UsageError(`the results need a name that ends in .jsonl, unlike ${path}.`);
  const csv = csvPathOf(path);
  if (
    existsSync(csv) &&
    !/^\ufeff?(sweep\.)?point,.*reason\r?\n|^$/.test(contentsOf(csv).toString('utf8', 0, 2 ** 16))
  ) {
    throw new UsageError(`${csv} is not the table of a sweep, and would be replaced. Choose another name.`);
  }
}

/** Nothing for a file that is empty. */
export function readResults(path: string): Results | undefined {
  const bytes = contentsOf(path);
  return bytes.length > 0 ? parseResults(bytes, path) : undefined;
}

function contentsOf(path: string): Buffer {
  const file = findFile(path);
  try {
    return readFileSync(file);
  } catch (error) {
    throw new Error(`cannot read ${path}: ${causeOfWriteFault(error)}.`, { cause: error });
  }
}

/** In one step, so that a kill leaves either the old file or the new. */
export function writeResults(path: string, { header, points }: Results): Promise<void> {
  return writeWhole(path, (write) => {
    write(headerLine(header));
    for (const point of [...points.values()].sort((a, b) => a.point - b.point)) write(pointLine(header, point));
    return Promise.resolve();
  });
}

export function writeTable(path: string, { header, points }: Results, rows: number[]): Promise<void> {
  return writeWhole(csvPathOf(path), (write) =>
    Promise.resolve(write(csvOf(resultsTable(header.sweep, rows, points)))),
  );
}
