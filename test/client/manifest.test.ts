import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { inRepository } from '../../scripts/lib/paths.js';
import { DEFAULT_WARNING_THRESHOLD } from '../../server/evaluation/cost-warnings.js';

const { configuration, grammars, languages } = manifest.contributes;

test('the editor warns at the threshold of the command line', () => {
  expect(configuration.properties['lacuna.warningThreshold'].default).toBe(DEFAULT_WARNING_THRESHOLD);
});

test('the files that the manifest names are there', () => {
  const paths = [manifest.main, manifest.bin.lacuna, languages[0].configuration, grammars[0].path];
  expect(paths.filter((path) => !existsSync(inRepository(path)))).toEqual([]);
  expect(JSON.parse(readFileSync(inRepository(grammars[0].path), 'utf8')).scopeName).toBe(grammars[0].scopeName);
});

test('each setting has a description, and a row in the manual', () => {
  const manual = readFileSync(inRepository('docs/editor.md'), 'utf8');
  for (const [name, setting] of Object.entries(configuration.properties)) {
    expect(setting.description, name).toMatch(/\w\.$/);
    expect(manual).toContain(`| \`${name}\` | \`${setting.default}\` |`);
  }
});

test.each(manifest.contributes.walkthroughs[0].steps)('the step "$title" has an action and a themed image', (step) => {
  const commands = [...step.description.matchAll(/\(command:([\w.]+)/g)].map((match) => match[1]);
  const ours = ['lacuna.walkthroughStep', ...manifest.contributes.commands.map(({ command }) => command)];
  expect(commands).not.toEqual([]);
  expect(commands.filter((command) => !ours.includes(command))).toEqual([]);
  const colours = readFileSync(inRepository(step.media.svg), 'utf8').match(/ (fill|stroke)="[^"]*"/g);
  expect(colours?.filter((colour) => !/"(none|var\(--vscode-)/.test(colour))).toEqual([]);
});
