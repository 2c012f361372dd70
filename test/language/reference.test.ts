import { expect, test } from 'vitest';
import { registry } from '../../language/registry/index.js';
import { unitNames } from '../../language/registry/units.js';
import { referencePage } from './reference-page.js';

test('docs/reference.md is current: `npm run reference` writes it', async () => {
  await expect(referencePage()).toMatchFileSnapshot('../../docs/reference.md');
});

test('it names every built-in, argument and unit', () => {
  const signatures = Object.values(registry).flat();
  const names = signatures.flatMap(({ name, parameters }) => [name, ...parameters.map((each) => each.name)]);
  const spans = referencePage().match(/`[^`\n]+`/g);
  const words = new Set(spans?.flatMap((code) => code.match(/[\wµ%]+|(?<=^`)\?/g) ?? []));
  expect([...names, ...unitNames].filter((name) => !words.has(name))).toEqual([]);
});
