import { CstUtils, URI } from 'langium';
import { NodeFileSystem } from 'langium/node';
import { afterAll, expect, test } from 'vitest';
import { compileText } from '../../../language/compile.js';
import { createLacunaServices } from '../../../language/lacuna-module.js';
import { EvaluationService } from '../../../server/evaluation/evaluation-service.js';
import { Context } from '../../../server/explain/context.js';
import { equationText, holds } from '../../../server/explain/equation.js';
import { explainToken, tokenAt } from '../../../server/explain/explain-at.js';
import { toMarkdown } from '../../../server/explain/render.js';
import { nodeTensorFiles } from '../../../server/interop/tensor-files.js';
import { inlayHints } from '../../../server/lsp/inlay-hints.js';
import { staged } from '../../support/staged-design.js';
import { workerFile } from '../evaluation/designs.js';

const { Lacuna, shared } = createLacunaServices(NodeFileSystem, nodeTensorFiles);
const uri = URI.file('/design.lac');
const service = new EvaluationService(workerFile);
afterAll(() => service.dispose());

async function open(text: string, { isSound = true } = {}) {
  const { design, diagnostics } = await compileText(Lacuna, text, uri);
  const document = shared.workspace.LangiumDocuments.getDocument(uri)!;
  const evaluation = isSound ? await service.evaluate(design) : undefined;
  const errors = [...diagnostics, ...(evaluation?.diagnostics ?? [])].filter(({ severity }) => severity === 'error');
  if (isSound) expect(errors).toEqual([]);
  const { mappings = [], networks = [], expectations } = evaluation ?? {};
  const context = new Context(Lacuna, document, design, [...mappings, ...networks], expectations);
  const tokens = CstUtils.flattenCst(document.parseResult.value.$cstNode!).filter(({ hidden }) => !hidden);
  const range = { start: { line: 0, character: 0 }, end: { line: 999, character: 0 } };
  return {
    /** At the start of the first place that reads `words`. */
    at: (words: string) => toMarkdown(explainToken(context, tokenAt(context, text.indexOf(words))!)!),
    all: () => tokens.toArray().flatMap((token) => explainToken(context, token) ?? []),
    hintOn: (words: string) =>
      inlayHints(mappings[0], document.textDocument, range)
        .filter(({ position }) => text.split('\n')[position.line].includes(words))
        .map(({ label }) => label),
  };
}

const grid = (body: string, format = 'dense') => `workload Gemm {
  index m < 4, n < 3, k < 8
  tensor A[4, 8]: int8 = nm(2, 4, along: 1)
  tensor B[8, 3]: int8
  tensor Z[4, 3]: int16
  let Load[m] = sum(A[m, k] != 0 for k where k > 1)
  let Near[a < 2, b < 2] = a != b
  let Bits[m, k] = 2 + mod(k, 3)
  compute Z[m, n] += A[m, k] * B[k, n]
}
architecture Grid {
  memory DRAM(bandwidth: 4 B/cycle, energy: 2 pJ/bit)
  memory Buffer(static_power: 2 pJ/cycle)
  array row[2], col[3] { unit MAC(energy: 1 pJ) }
}
mapping M: Gemm on Grid {
  keep A, B, Z in DRAM
  for m by 2 {
    keep A as ${format}, B in Buffer buffered 2
    ${body}
  }
}`;
const systolic = 'parallel m, n over row, col systolic(hop: 2, preload: 3) { for k { use MAC(times: 2) run MAC } }';
const overlapped = staged
  .replace('for m {', 'for m { overlap slack 1 {')
  .replace('stage Total', 'stage Total after Scale')
  .replace('run Add }', 'run Add } }');
const fields = [
  'cycles',
  'energy_pj',
  'static_energy_pj',
  'area_mm2',
  'uses.Spare',
  'products.dense',
  'slots.unfilled',
  'memories.Buffer.tensors.T.reads',
  'memories.Buffer.tensors.T.tile_bits',
  'stages.Total.cycles',
  'stages.Total.round_overhead.max',
];
const claims = ['Both', 'All', 'All.layers.one']
  .flatMap((owner) => fields.map((field) => `expect "e" ${owner}.${field} >= 0`))
  .join('\n');

test('no equation has to be withheld, whatever the mechanism', async () => {
  const formats = [
    'bitmask(word: 3.5 bit)',
    'dense(header: 8 bit, align: 4 B)',
    'nm(2, 4, along: 1)',
    'bcsr([2, 2])',
    'codebook(16, 4)',
    'bits(data: Bits, meta: 1)',
    'bits(data: 3)',
    'levels(dense(block: 4), bitmask, table: 64)',
  ];
  const texts = [
    staged + claims,
    overlapped + claims,
    staged.replace('for m {', 'for m { takes body + 1').replace('0.5 pJ/bit', '0.5 pJ/bit, bandwidth: 1 B/cycle') +
      claims,
    grid('parallel m over row balance longest_first(estimate: Load[m]) { takes body + Load[m] for n, k { run MAC } }'),
    grid('parallel m, n over row balance steal(reach: Near) { for k { skip zero A run MAC } }'),
    ...formats.map((format) => grid(systolic, format)),
  ];
  for (const text of texts) {
    const explanations = (await open(text)).all();
    const parts = explanations.flatMap(({ sections }) => sections.flatMap(({ lines }) => lines.flat()));
    const equations = parts.filter((part) => typeof part !== 'string');
    expect(equations.length).toBeGreaterThan(50);
    expect(equations.filter((equation) => !holds(equation)).map(equationText), text).toEqual([]);
    const shown = [...new Map(explanations.map((each) => [JSON.stringify(each), each])).values()];
    expect(shown.map(toMarkdown).join('\n')).not.toMatch(/NaN|undefined|∞|they can drift/);
  }
});

test('a mapping with stages shows the whole, and names the stage of any other figure', async () => {
  const { at, hintOn } = await open(staged);
  expect(at('Both:')).toContain('8 cycles = 4 in Scale + 4 in Total');
  // 160 bits are read and 96 written, at 0.5 pJ each; 1 mW is 1 pJ in each of the 8 cycles.
  expect(at('Both:')).toContain('172 pJ = 36 to compute + 128 in Buffer + 8 static');
  expect(at('Both:')).toContain('4 uses of Mul × 2 pJ + 2 uses of Spare × 10 pJ + 8 uses of Add × 1 pJ');
  expect(at('Both:')).toContain('1.25 mm² = 0.25 mm² of Buffer + 2 × 0.5 mm² of Add');
  expect(at('Both:')).toContain('assumed Gain = 3 (not published)');
  expect(at('for m')).toMatch(/In all of Both[^]*take 8 cycles in all[^]*Stage Scale, as it would cost by itself/);
  expect(hintOn('for m')).toEqual(['2 iterations · 8 cycles']);
  expect(hintOn('stage Scale')).toEqual(['lost: 33.3% unfilled Add · by itself: 4 cycles']);
  expect((await open(overlapped)).at('stage Total')).toContain('It runs on Add, once Scale is done');
});

test('definitions, reductions and declared formats say what they stand for', async () => {
  const { at } = await open(
    staged.replace('Both: Chain', 'Both: Chain(Gain: 5)').replace('for k {', 'for k { takes ceil(Half)'),
  );
  expect(at('Half =')).toContain('With the defaults, it is `1.5`');
  expect(at('Half)')).toContain('In Both, it is `2.5`');
  expect(at('twice(Gain)')).toContain('It stands for `2 * v`');
  expect(at('G[k]:')).toMatch(/4 elements, of 8 bits each[^]*a factor of Scale/);
  expect(at('for k))')).toContain('one term for each value');
  expect(at('Narrow,')).toMatch(/`dense\(word: Bits\)`[^]*`Bits = 4`/);
  expect(at('A as Narrow')).toMatch(/32 bits = 8 words × 4 bits[^]*in place of the 8 of its type/);
  expect(at('use Spare')).toMatch(/Spare has 2 uses[^]*follows the values of A/);
});

test('timed keeps and systolic loops show their arithmetic', async () => {
  const { at } = await open(grid(systolic));
  expect(at('parallel')).toContain(
    '12 cycles = 3 to preload × 2 along row + 2 for each hop × (2 along row + 3 along col − 2)',
  );
  expect(at('keep A as')).toContain('640 bits = 2 buffers × 128 of A + 2 buffers × 192 of B');
  // Without `buffered`, B would stay from one visit to the next.
  expect(at('B in Buffer')).toContain('48 fills of Buffer = 24 words × 2 fetches');
  expect(at('use MAC')).toContain('288 uses of MAC = 96 executed products + 192 charged');
  expect(at('hop')).toContain('`hop` of `systolic`');
});

test('text that breaks off anywhere can still be hovered over', async () => {
  const text = overlapped.slice(0, overlapped.indexOf('network'));
  for (let end = 3; end < text.length; end += 17) {
    const { all } = await open(text.slice(0, end), { isSound: false });
    expect(all().map(toMarkdown).join('\n')).not.toMatch(/NaN|undefined/);
  }
});
