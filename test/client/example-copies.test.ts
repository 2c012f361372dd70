import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { listExamples, makeCopies, planCopies } from '../../client/example-copies.js';
import { inRepository } from '../../scripts/lib/paths.js';
import { scratchFolder } from '../support/scratch-folder.js';

const from = inRepository('examples');
const [example, library] = ['tutorial/05-whole-network.lac', 'lib/resnet18.lac'];
const read = (...path: string[]) => readFileSync(join(...path), 'utf8');
const planFor = (to: string) =>
  planCopies(join(from, example), [join(from, library), join(from, library)], { from, to });

test('each example has a summary, and a library is no example', () => {
  const examples = listExamples(from);
  expect(examples.map(({ name }) => name)).toContain(example);
  expect(examples.filter(({ name, summary }) => name.startsWith('lib/') || !summary)).toEqual([]);
});

test('an example and its inputs keep their places, and are copied once', () => {
  const to = join(scratchFolder(), 'mes idées');
  makeCopies(planFor(to), false);
  for (const name of [example, library]) expect(read(to, name)).toBe(read(from, name));
  expect(planFor(to)).toEqual({ main: join(to, example), missing: [], conflicts: [] });
});

test('an edited copy stays, and an edited input is replaced only on request', () => {
  const to = scratchFolder();
  makeCopies(planFor(to), false);
  for (const name of [example, library]) writeFileSync(join(to, name), 'mine');
  const plan = planFor(to);
  expect(plan.conflicts.map((copy) => copy.to)).toEqual([join(to, library)]);
  makeCopies(plan, false);
  expect([read(to, example), read(to, library)]).toEqual(['mine', 'mine']);
  expect(read(to, 'tutorial/05-whole-network-2.lac')).toBe(read(from, example));
  makeCopies(planFor(to), true);
  expect([read(to, example), read(to, library)]).toEqual(['mine', read(from, library)]);
});
