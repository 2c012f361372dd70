import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { findProgram, run, script } from './lib/commands.js';
import { inRepository, showcase } from './lib/paths.js';
import { installAndBuild } from './lib/prepare.js';
import { writeVsix } from './lib/vsix.js';

await script(async () => {
  // npm moves to the root of the package before it runs a script.
  const cwd = process.env.INIT_CWD ?? process.cwd();
  const given = process.argv.slice(2);
  const args = given.length === 0 || given[0].startsWith('-') ? [relative(cwd, showcase), ...given] : given;
  const file = resolve(cwd, args[0]);

  await installAndBuild();
  const costing = spawnSync(process.execPath, [inRepository('dist/cli.js'), 'run', ...args], { cwd, stdio: 'inherit' });
  // `--json` and `--estimate` ask for something else than a page.
  if (costing.status === 0 && !args.some((arg) => ['--json', '--estimate'].includes(arg))) {
    console.log();
    const report = [inRepository('dist/cli.js'), 'report', ...args, '--output', inRepository('lacuna-report.html')];
    spawnSync(process.execPath, report, { cwd, stdio: 'inherit' });
  }
  // A file with errors is still worth opening: the editor shows them in place.
  if (existsSync(file)) openInEditor(writeVsix(), file);
  return costing.status ?? 1;
});

/**
 * @param {string} vsix
 * @param {string} file
 * @returns {void}
 */
function openInEditor(vsix, file) {
  console.log(`\nWrote ${vsix}`);
  const code = findProgram('code');
  if (!code) {
    console.log(
      'There is no `code` on the PATH. In VS Code, run "Extensions: Install from VSIX...", choose that file,',
    );
    console.log(`and open ${file}`);
    return;
  }
  run(code, ['--install-extension', vsix, '--force']);
  run(code, [file]);
  console.log(`Installed it in VS Code and opened ${file}`);
}
