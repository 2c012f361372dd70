// Builds, then runs the benchmarks. Arguments, all optional, choose them by name.
import { spawnSync } from 'node:child_process';
import { script } from './lib/commands.js';
import { inRepository, root } from './lib/paths.js';
import { installAndBuild } from './lib/prepare.js';

await script(async () => {
  await installAndBuild();
  const { bundle, nodeModule } = await import('./lib/bundle.js');
  const outfile = inRepository('node_modules/.cache/lacuna/bench.js');
  await bundle({ ...nodeModule, entryPoints: ['bench/main.ts'], outfile });
  return spawnSync(process.execPath, [outfile, ...process.argv.slice(2)], { cwd: root, stdio: 'inherit' }).status ?? 1;
});
