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
