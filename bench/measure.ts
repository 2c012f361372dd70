import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Result } from '../language/model/result.js';

/** A line of the table. `holds` is absent where there is no target, or nothing to compare with. */
export interface Row {
  name: string;
  target: string;
  measured: string;
  holds?: boolean;
}

/** Gets an empty folder to work in. */
export type Benchmark = (folder: string) => Row[] | Promise<Row[]>;

export interface Run {
  seconds: number;
  mebibytes: number;
  result: Result;
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}

export const seconds = (value: number): string => `${value.toFixed(2)} s`;

export function timeProgram(
  program: string,
  args: readonly string[],
): { seconds: number; stdout: string; stderr: string } {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(program, args, { encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed:\n${stdout}${stderr}`);
  return { seconds: (performance.now() - start) / 1000, stdout, stderr };
}

/** Worker threads inherit this, so only the main thread may print. */
const reportMemory = `data:text/javascript,import{isMainThread}from'node:worker_threads';
  if(isMainThread)process.on('exit',()=>console.error('peak',process.resourceUsage().maxRSS))`;

/** One whole `lacuna run`, from the start of Node to its end. The result is the file's last. */
export function runLacuna(folder: string, text: string, ...flags: string[]): Run {
  const file = join(folder, 'case.lac');
  writeFileSync(file, text);
  const args = ['--import', reportMemory, resolve('dist/cli.js'), 'run', file, '--json', ...flags];
  const { seconds, stdout, stderr } = timeProgram(process.execPath, args);
  const result = (JSON.parse(stdout) as { results: Result[] }).results.at(-1);
  if (!result?.exact) throw new Error(`No exact result:\n${stdout}`);
  return { seconds, mebibytes: Number(/peak (\d+)/.exec(stderr)?.[1]) / 1024, result };
}

/** The run of median time, with the most memory that any took. */
export function medianRun(count: number, run: () => Run): Run {
  const runs = Array.from({ length: count }, run).sort((a, b) => a.seconds - b.seconds);
  return { ...runs[count >> 1], mebibytes: Math.max(...runs.map(({ mebibytes }) => mebibytes)) };
}

export function timeAndMemory({ seconds: time, mebibytes }: Run): string {
  return `${seconds(time)}, ${Math.round(mebibytes)} MiB`;
}
