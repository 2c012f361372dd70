import { URI } from 'langium';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { problemCodes } from '../../language/problem.js';
import { registry } from '../../language/registry/index.js';
import { unitNames } from '../../language/registry/units.js';
import { compile, services } from './check.js';

const read = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const manual = read('docs/language.md');

test.each(['language', 'networks'])('the examples of docs/%s.md make one sound file', async (page) => {
  const uri = URI.parse(new URL('../../examples/tutorial/page.lac', import.meta.url).href);
  const blocks = [...read(`docs/${page}.md`).matchAll(/```lac\r?\n([^]*?)```/g)].map((match) => match[1]);
  const { design, diagnostics } = await compile(blocks.join('\n'), uri);
  expect(diagnostics).toEqual([]);
  expect(design.mappings.length).toBeGreaterThan(0);
});

test('the manual names every built-in, argument and unit', () => {
  const signatures = Object.values(registry).flat();
  const names = signatures.flatMap(({ name, parameters }) => [name, ...parameters.map((each) => each.name)]);
  const words = new Set(manual.match(/`[^`\n]+`/g)?.flatMap((code) => code.match(/[\wµ%]+/g) ?? []));
  expect([...names, ...unitNames].filter((name) => !words.has(name))).toEqual([]);
});

test('every code is documented', () => {
  const table = read('docs/diagnostics.md');
  expect(problemCodes.filter((code) => !table.includes(`| \`${code}\``))).toEqual([]);
});

test('the highlighter knows every keyword', () => {
  const words = new Set(read('syntaxes/lacuna.tmLanguage.json').match(/(?<=[(|:+])[a-z]+/g));
  const keywords = Object.keys(services.parser.Lexer.definition).filter((name) => /^[a-z]/.test(name));
  expect(keywords).toContain('parallel');
  expect(keywords.filter((keyword) => !words.has(keyword))).toEqual([]);
});
