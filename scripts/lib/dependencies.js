import { existsSync, readFileSync } from 'node:fs';
import { npm } from './commands.js';
import { inRepository, root } from './paths.js';

/**
 * Installs the packages, unless the pinned versions are there. A script that calls this imports no package until then.
 * @returns {void}
 */
export function ensureDependencies() {
  const pinned = Object.entries(manifestOf(root)?.devDependencies ?? {});
  if (pinned.every(([name, version]) => manifestOf(inRepository('node_modules', name))?.version === version)) return;
  console.error('Installing packages...');
  npm(['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd: root });
}

/**
 * @param {string} folder
 * @returns {{ version: string, devDependencies?: Record<string, string> } | undefined}
 */
function manifestOf(folder) {
  const path = `${folder}/package.json`;
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
}
