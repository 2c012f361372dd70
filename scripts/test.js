import { spawnSync } from 'node:child_process';
import { script } from './lib/commands.js';
import { ensureDependencies } from './lib/dependencies.js';
import { inRepository, root } from './lib/paths.js';

await script(async () => {
  ensureDependencies();
  const vitest = [inRepository('node_modules/vitest/vitest.mjs'), 'run', ...process.argv.slice(2)];
  return spawnSync(process.execPath, vitest, { cwd: root, stdio: 'inherit' }).status ?? 1;
});
