import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { makeCopies, planCopies } from '../../client/example-copies.js';
import { listExamples } from '../../client/example-list.js';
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

test('examples come in groups, with titles from their paths and comments', () => {
  const folder = scratchFolder();
  const files = {
    'papers/fast-cnn/fast-cnn.lac': '// A. Author, "Fast CNN\n// engines", 2020.\n//\n// The idea.\n\nmapping M',
    'papers/fast-cnn/checks.lac': '/**\n * The figures.\n */\nimport "fast-cnn.lac"\nexpect "a"',
    'papers/fast-cnn/parts.lac': 'workload A',
    'classics/sparten/baseline.lac': '// SparTen without zeros.\r\nmapping M',
    'tutorial/02-two-words.lac': '// A lesson.\nmapping M',
    'lib/mappings.lac': 'mapping M',
  };
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  expect(listExamples(folder).map(({ group, title, summary }) => [group, title, summary])).toEqual([
    ['Tutorial', 'Two words', 'A lesson.'],
    ['Classic designs', 'SparTen: baseline', 'SparTen without zeros.'],
    ['Published designs', 'Fast CNN', 'A. Author, "Fast CNN engines", 2020.'],
    ['Published designs', 'Fast CNN: checks', 'The figures.'],
  ]);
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
