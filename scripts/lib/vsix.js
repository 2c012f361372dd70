import { run } from './commands.js';
import { inRepository, root } from './paths.js';

/**
 * Packages what is built. The `files` of package.json say what goes in.
 * @param {string} [path]
 * @returns {string} the path
 */
export function writeVsix(path = inRepository('lacuna.vsix')) {
  const vsce = inRepository('node_modules/@vscode/vsce/vsce');
  const flags = ['--no-dependencies', '--allow-missing-repository', '--no-rewrite-relative-links'];
  run(process.execPath, [vsce, 'package', ...flags, '--out', path], { cwd: root });
  return path;
}
