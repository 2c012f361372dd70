import { URI } from 'langium';
import { NodeFileSystem } from 'langium/node';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, posix } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { compileText } from '../../language/compile.js';
import { createLacunaServices } from '../../language/lacuna-module.js';
import { problemCodes } from '../../language/problem.js';
import { inRepository } from '../../scripts/lib/paths.js';
import { EvaluationService } from '../../server/evaluation/evaluation-service.js';

const read = (path: string) => readFileSync(inRepository(path), 'utf8');
const filesIn = (folder: string, ending: string) =>
  readdirSync(inRepository(folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name}`);
const pages = ['README.md', ...filesIn('docs', '.md')];

/** The tensor files that the manual loads. */
const shapes: Record<string, number[]> = { 'weights.npz': [64, 64, 3, 3], 'graph.mtx.gz': [8, 8] };
const services = createLacunaServices(NodeFileSystem, {
  shapeOf: (path) => (basename(path) in shapes ? { shape: shapes[basename(path)] } : { error: `No ${path}.` }),
}).Lacuna;
const simulator = new EvaluationService(inRepository('dist/worker.js'));
afterAll(() => simulator.dispose());

/** The page's `lac` blocks and `<!-- lac ... -->` comments, each on the lines that it has there. */
function programOf(page: string) {
  const parts = /^ *```lac\b([^]*?)```|^<!-- lac\b([^]*?)-->|[^\n]/gm;
  return page.replace(parts, (_, block, hidden) => block ?? hidden ?? '');
}

async function faultsOf(page: string) {
  const uri = URI.file(inRepository('examples/tutorial/page.lac'));
  const { design, diagnostics } = await compileText(services, programOf(page), uri);
  const errors = (await simulator.evaluate(design)).diagnostics.filter(({ severity }) => severity === 'error');
  return [...diagnostics, ...errors].map(({ source, code, message }) => `${source.line}: ${code}: ${message}`);
}

test.each(pages.filter((page) => read(page).includes('```lac')))(
  'the examples of %s make one sound file',
  async (page) => {
    expect(programOf(read(page)).trim()).not.toBe('');
    expect(await faultsOf(read(page))).toEqual([]);
  },
);

test('a wrong example is found, on its line of the page', async () => {
  const page = (claim: string) => `Text\n<!-- lac import "01-dense-gemm.lac" -->\n\`\`\`lac\n${claim}\n\`\`\`\nMore`;
  expect(await faultsOf(page('expect "a" Nothing.cycles > 0'))).toEqual([expect.stringMatching(/^4: unknown-name/)]);
  expect(await faultsOf(page('expect "a" OutputStationary.cycles < 0'))).toEqual([expect.stringMatching(/^4: expect/)]);
});

test.each(pages)('the links of %s lead to a file and a heading', (page) => {
  const anchorsOf = (path: string) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const dead = [...read(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)].filter(([, file, anchor]) => {
    const path = file ? posix.join(posix.dirname(page), file) : page;
    return !existsSync(inRepository(path)) || (anchor && !anchorsOf(path).includes(anchor));
  });
  expect(dead.map(([link]) => link)).toEqual([]);
});

test('every code has one entry, with its cause and its fix', () => {
  const server = filesIn('server', '.ts').map(read).join();
  const raised = [...server.matchAll(/(?:\bcode: |new DesignError\(\s*)'([a-z-]+)'/g)].map((match) => match[1]);
  const warnings = ['imbalance', 'stall', 'unfilled', 'bandwidth'];
  const entries = read('docs/diagnostics.md').matchAll(/^### `(.+)`\s+\*\*Cause\.\*\* [^#]+\*\*Fix\.\*\* /gm);
  expect([...entries].map((match) => match[1]).sort()).toEqual(
    [...new Set([...problemCodes, ...raised, ...warnings])].sort(),
  );
});

test('the highlighter knows every keyword', () => {
  const words = new Set(read('syntaxes/lacuna.tmLanguage.json').match(/(?<=[(|:+])[a-z]+/g));
  const keywords = Object.keys(services.parser.Lexer.definition).filter((name) => /^[a-z]/.test(name));
  expect(keywords).toContain('parallel');
  expect(keywords.filter((keyword) => !words.has(keyword))).toEqual([]);
});
