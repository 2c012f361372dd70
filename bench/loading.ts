import { appendFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { percentile, seconds, timeProgram, type Benchmark, type Row } from './measure.js';

const LINES_PER_WRITE = 100_000;

/** Values in full precision and entries in no order: the slowest kind of file to read. */
function writeMatrix(path: string, entries: number): void {
  const size = entries / 10;
  writeFileSync(path, `%%MatrixMarket matrix coordinate real general\n${size} ${size} ${entries}\n`);
  for (let first = 0; first < entries; first += LINES_PER_WRITE) {
    const lines = Array.from({ length: LINES_PER_WRITE }, (_, offset) => {
      const entry = first + offset;
      // Each pass over the rows has a tenth of the columns to itself, so no position repeats.
      const row = (entry * 7919) % size;
      const column = (Math.floor(entry / size) * size) / 10 + ((entry * 104_729) % (size / 10));
      return `${row + 1} ${column + 1} ${Math.sin(entry + 1).toExponential(16)}\n`;
    });
    appendFileSync(path, lines.join(''));
  }
}

export const loading: Benchmark = (folder) =>
  [1, 10].map((millions): Row => {
    const path = join(folder, 'a.mtx');
    writeMatrix(path, millions * 1e6);
    const megabytes = Math.round(statSync(path).size / 1e6);
    const args = [resolve('dist/cli.js'), 'inspect', path, '--json'];
    const runs = Array.from({ length: 3 }, () => timeProgram(process.execPath, args));
    rmSync(path);
    const { nonzeros } = JSON.parse(runs[0].stdout) as { nonzeros: number };
    if (nonzeros !== millions * 1e6) throw new Error(`Read ${nonzeros} non-zeros of ${millions} million.`);
    const times = runs.map((run) => run.seconds);
    const median = percentile(times, 0.5);
    return {
      name: `loading a .mtx of ${millions} M entries, ${megabytes} MB`,
      target: `${millions} s`,
      measured: seconds(median),
      holds: median <= millions,
    };
  });
