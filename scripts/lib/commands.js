import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** @typedef {import('node:child_process').SpawnSyncOptions} SpawnOptions */

/**
 * Runs a program quietly. If it fails, the error holds what it printed.
 * @param {string} program
 * @param {string[]} args
 * @param {SpawnOptions} [options]
 * @returns {string} its standard output
 */
export function run(program, args, options = {}) {
  // On Windows, npm and code are batch files, which only a shell can start.
  const shell = /\.cmd$/i.test(program);
  const [file, ...words] = [program, ...args].map((word) => (shell ? `"${word}"` : word));
  const done = spawnSync(file, words, { maxBuffer: 2 ** 28, shell, ...options, encoding: 'utf8' });
  if (done.status === 0) return done.stdout;
  throw new Error(`${[program, ...args].join(' ')} failed.\n${done.error?.message ?? done.stdout + done.stderr}`);
}

/**
 * @param {string[]} args
 * @param {SpawnOptions} [options]
 * @returns {string} the standard output of npm
 */
export function npm(args, options = {}) {
  const environment = options.env ?? process.env;
  // An npm that runs this script passes on where it is installing, which would divert this one.
  const diverting = /^npm_config_(global|location|prefix|local_prefix|dry_run)$/i;
  const env = Object.fromEntries(Object.entries(environment).filter(([name]) => !diverting.test(name)));
  return run(findProgram('npm') ?? 'npm', args, { ...options, env });
}

/**
 * @param {string} name
 * @returns {string | undefined} where the program is on the PATH
 */
export function findProgram(name) {
  const files = process.platform === 'win32' ? [`${name}.exe`, `${name}.cmd`] : [name];
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.flatMap((folder) => files.map((file) => join(folder, file))).find((path) => existsSync(path));
}

/**
 * Runs the body of a script, and reports a failure without a stack trace.
 * @param {() => Promise<number>} body gives the exit code
 * @returns {Promise<void>}
 */
export async function script(body) {
  try {
    process.exitCode = await body();
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 1;
  }
}
