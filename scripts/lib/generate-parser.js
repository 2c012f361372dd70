import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { inRepository, root } from './paths.js';

/**
 * Runs `langium generate`, unless its output is newer than the grammar.
 * @returns {void}
 */
export function generateParser() {
  const grammars = readdirSync(inRepository('language'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.langium'))
    .map((name) => `language/${name}`);
  const inputs = [...grammars, 'langium-config.json', 'node_modules/langium-cli/package.json'];
  const generatedAt = modifiedAt('language/generated/module.ts');
  if (inputs.every((input) => modifiedAt(input) < generatedAt)) return;

  const langium = inRepository('node_modules/langium-cli/bin/langium.js');
  const run = spawnSync(process.execPath, [langium, 'generate'], { cwd: root, encoding: 'utf8' });
  if (run.status !== 0) throw new Error(`langium generate failed:\n${run.stdout}${run.stderr}`);
}

/**
 * @param {string} path
 * @returns {number}
 */
function modifiedAt(path) {
  return statSync(inRepository(path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
}
