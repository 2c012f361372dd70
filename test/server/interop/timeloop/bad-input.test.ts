import fc from 'fast-check';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ImportError } from '../../../../server/interop/import/importer.js';
import { lower } from '../../../language/check.js';
import { drawing, mutate, mutation } from '../../../support/mutations.js';
import { scratchFolder } from '../../../support/scratch-folder.js';
import { gemm, importFiles, importYaml, mapping, run } from './designs.js';

test.each([
  ['a byte-order mark', `\ufeff${gemm}`],
  ['UTF-16', Buffer.from(`\ufeff${gemm}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff${gemm}`, 'utf16le').swap16()],
  ['a legacy code page in a comment', Buffer.from(`# Größe\n${gemm}`, 'latin1')],
  ['CRLF', gemm.replaceAll('\n', '\r\n')],
  ['CR', gemm.replaceAll('\n', '\r')],
  ['blank lines and trailing space', gemm.replaceAll('\n', ' \t\n\n')],
  ['non-breaking spaces', gemm.replaceAll(' ', '\u00a0')],
  ['keywords in capitals', gemm.replace(/[a-z_-]+:/g, (key) => key.toUpperCase()).replace('temporal', 'Temporal')],
  ['names in another case', gemm.replace('target: RF', 'target: rf').replace('M=4', 'm=4')],
  ['several documents', `---\n${gemm.replace('mapping:', '---\nmapping:')}`],
])('a file with %s gives the same design', (_, saved) => {
  expect(importYaml(saved).text).toBe(importYaml(gemm).text);
});

const chain = (link: (previous: string) => string) =>
  `a0: &a0 {x: 1}\n${Array.from({ length: 99 }, (_, n) => `a${n + 1}: &a${n + 1} ${link(`*a${n}`)}`).join('\n')}`;

test.each([
  ['tabs', gemm.replace(/^ {2}/gm, '\t'), /indented with tabs/],
  ['a title', `My design\n${gemm}`, /Start a title or a comment with #/],
  ['nothing', '', /no 'problem'/],
  ['binary', Buffer.from([0x89, 0x50, 0, 1]), /binary/],
  ['a template', gemm.replace('M: 8', 'M: {{ rows }}'), /Jinja/],
  ['aliases that multiply', chain((alias) => `[${alias}, ${alias}, ${alias}]`), /too many values/],
  ['aliases that nest', chain((alias) => `[${alias}]`), /nested more than 64/],
  ['an alias of itself', 'a: &a [*a]', /no complete anchor/],
  ['deep brackets', `a: ${'['.repeat(500_000)}`, /nested more than 64/],
  ['deep lists', `a:\n${'- '.repeat(200_000)}x`, /nested more than 64/],
  ['deep arithmetic', gemm.replace('depth: 32', `depth: ${'('.repeat(20_000)}1`), /needs a number/],
  ['an include of itself', "{{include_text('main.yaml')}}", /in a circle/],
  ['an include of another kind of file', "{{include_text('notes.txt')}}", /Only .yaml/],
  ['megabytes', '#'.repeat(2 ** 22), /more than 2 MiB/],
  ['a huge size', gemm.replace('M: 8', 'M: 1e30'), /whole number/],
])('a file of %s is refused with the cause', (_, saved, message) => {
  expect(() => importYaml(saved)).toThrow(message);
});

test.each(['mapping', 'in', 'zero', 'by', 'for', 'or', '3d', 'x } import "a.lac" /*', 'a\nb', '__proto__', 'é', '乘'])(
  'the name %j stays a name',
  async (name) => {
    const quoted = JSON.stringify(name);
    const yaml = gemm
      .replace(mapping, '')
      .replace(/name: (GEMM|A|Chip|RF)\b/g, () => `name: ${quoted}`)
      .replace(/\bK\b/g, () => quoted);
    expect((await run(importYaml(yaml).text)).products.executed).toBe(192);
  },
);

test('a damaged file is refused, or gives a sound design', async () => {
  const sparse = `${gemm.replace('K: 6}', 'K: 6, densities: {A: 0.5, Z: 0.3}}')}sparse_optimizations:
  targets:
    - name: DRAM
      representation_format: {data_spaces: [{name: A, ranks: [{format: UOP}, {format: B}, {format: RLE}]}]}
      action_optimization: [{type: gating, options: [{target: B, condition_on: [A]}]}]
`;
  const values = [
    '0',
    '-1',
    '1',
    '3',
    '0.5',
    '1e15',
    '1e-320',
    '[]',
    '{}',
    '~',
    'A',
    'Z',
    'M',
    'RF',
    '[[K]]',
    'CP',
    '""',
  ];
  const swap = fc.record({ at: fc.noBias(fc.nat(999)), value: fc.constantFrom(...values) });
  const path = join(scratchFolder(), 'damaged.yaml');
  let sound = 0;
  const seeds = fc.constantFrom(sparse, sparse.replace(mapping, ''));
  const property = fc.asyncProperty(seeds, fc.oneof(mutation, swap, swap), async (seed, change) => {
    const words = [...seed.matchAll(/[\w.]+(?![\w.-]*:)/g)];
    const word = 'at' in change ? words[change.at % words.length] : undefined;
    const swapped =
      word && 'at' in change && seed.slice(0, word.index) + change.value + seed.slice(word.index + word[0].length);
    writeFileSync(path, 'at' in change ? swapped || seed : mutate(seed, change).text);
    let text: string;
    try {
      ({ text } = importFiles(path));
    } catch (error) {
      return void expect(error).toBeInstanceOf(ImportError);
    }
    sound += (await lower(text)).mappings.length;
  });
  await fc.assert(property, { ...drawing(250), endOnFailure: true });
  expect(sound).toBeGreaterThan(20);
});
