import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const repository = fileURLToPath(new URL('../../..', import.meta.url));
export const cliFile = fileURLToPath(new URL('../../../dist/cli.js', import.meta.url));

/** Runs the built command in a folder. */
export function lacuna(cwd: string, ...args: string[]) {
  const options = { cwd, encoding: 'utf8', maxBuffer: 2 ** 28, timeout: 600_000 } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, [cliFile, ...args], options);
  return { status, stdout, stderr };
}

export function lacunaJson(cwd: string, ...args: string[]) {
  const { status, stdout, stderr } = lacuna(cwd, ...args, '--json');
  const report: Record<'diagnostics' | 'expectations' | 'results', Record<string, unknown>[]> = JSON.parse(stdout);
  return { status, stderr, ...report, errors: report.diagnostics.filter(({ severity }) => severity === 'error') };
}
