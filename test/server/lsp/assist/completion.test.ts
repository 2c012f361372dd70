import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CompletionItemKind, type CompletionItem, type SignatureHelp, type TextEdit } from 'vscode-languageserver';
import { snippets } from '../../../../language/assist/completion/snippets.js';
import { registry } from '../../../../language/registry/index.js';
import type { Signature } from '../../../../language/registry/signature.js';
import { int32s, npy, npz, safetensors } from '../../interop/fixtures.js';
import { Editor } from '../editor.js';
import { askAt, edited, parts } from './caret.js';

const head = 'import "lib/parts.lac"\n';
const nest = (body: string) => `mapping M: Conv on Chip {\n${body}`;
const costed = (line: string) => `${nest('for k, c, p { run MAC } }')}\ncost All: Net with M\n${line}`;
const statements = 'for parallel keep skip gate takes run use let stage overlap';
const namesOf = (signatures: Signature[]) => signatures.map(({ name }) => name).join(' ');
const [arithmetic, ofTensors] = [false, true].map((wanted) =>
  namesOf(registry.function.filter(({ name }) => wanted || !['dim', 'nnz', 'extent', 'body'].includes(name))),
);
const ofShapes = ofTensors.replace(' nnz extent body', '');

const chain = `let Half = 50%
let twice(v) = 2 * v
format Runs(Bits = 4) = rle(bits: Bits)
workload Chain {
  index m < 4, k < 4, j < 4
  tensor A[4, 4] tensor H[4] tensor Y[4]
  let Mask[m] = m < 2
  compute First: H[m] += A[m, k]
  compute Second: Y[j] += H[m] * Mask[m]
}
`;
const staged = (body: string) => `${chain}mapping S: Chain on Chip {\n${body}`;
const read = (path: string) => `${staged('let Own[m] = 1 }')}\nexpect "" ${path}`;

const held = 'architecture Held(Policy = steal, N = 2) { array pe[N] { unit MAC } }\n';

const cases: [string, string][] = [
  ['|', 'workload architecture mapping network cost expect import let format sweep'],
  [costed('sweep S: |'), 'M All'],
  [costed('sweep S: M {\n|'), 'vary average collect'],
  [costed('sweep S: M {\nvary K in 1\naverage |'), 'C Weights PEs'],
  [costed('sweep S: M {\nvary K in |'), `range ${namesOf(registry.generator)} ${arithmetic}`],
  [`${held}mapping H: Conv on Held {\nparallel k over pe balance |`, `${namesOf(registry.policy)} Policy`],
  [`${held}mapping H: Conv on Held {}\nsweep S: H { vary Policy in cyclic, |`, namesOf(registry.policy)],
  ['mapping |', ''],
  ['mapping M: |', 'Conv'],
  ['mapping M: Conv |', 'on'],
  ['mapping M: Conv(K: 2) on C|', 'Chip'],
  ['mapping M: Conv(2, |', `C: Weights: ${namesOf(registry.generator)} ${arithmetic}`],
  ['mapping M: Conv(C: 2, |, K: 1) on Chip {}', 'Weights:'],
  [nest('|'), statements],
  [nest('keep W in\nfor k ? {\n  |\n}\n}'), statements],
  [nest('for k, c by 2 {\nfor |'), 'c p'],
  [nest('for k by 1 {\nfor p, |\nrun MAC\n}}'), 'c'],
  [nest('keep W as\nfor k {\nparallel |'), 'c p'],
  [nest('for k by |'), `K C Weights PEs ${ofShapes}`],
  [nest('parallel k by 2 o|'), 'over'],
  [nest('parallel k over |'), 'pe lane side'],
  [nest('parallel k over pe {\nparallel c over | {\nrun MAC } } }'), 'lane'],
  [nest('parallel k over | {\nparallel c over lane {\nrun MAC } } }'), 'pe'],
  [nest('parallel k over pe |'), 'balance slack systolic'],
  [nest('parallel k over pe balance |'), 'blocks cyclic pack queue longest_first fold steal'],
  [nest('parallel k over pe balance steal(group: 2, |'), 'latency: reach: moves:'],
  [nest('keep W, |'), 'I O'],
  [nest('keep W as |'), namesOf(registry.format)],
  [nest('keep W in |\nparallel k over pe { run MAC } }'), 'DRAM Buffer'],
  [nest('keep W in DRAM\nkeep W in |\nparallel k over pe { run MAC } }'), 'Buffer'],
  [nest('parallel k over pe {\nkeep W in |\nrun MAC } }'), 'Local'],
  [nest('parallel k over side {\nrun |'), 'ALU'],
  [nest('skip |'), 'zero'],
  [nest('takes |'), `k c p K C Weights PEs W I O Spare ${ofTensors}`],
  [nest('takes extent(index: |'), 'k c p'],
  [nest('// for |'), ''],
  ['workload A(X = 1, Y = 2 * |, Z = 3) {}', `X ${arithmetic}`],
  ['workload A {\ncompute Z[|\nindex i < 2, j < 2\n}', `i j ${ofShapes}`],
  ['workload A {\ntensor T[2]: |', 'int8 int16 int32 int4 uint8 fp8 fp16 fp32 fp64 bf16'],
  ['workload A {\ntensor T[2] = uniform(density: 30|', '%'],
  ['architecture A {\nclock 1 |', 'Hz kHz MHz GHz clock memory array unit let'],
  ['architecture A {\narray pe[2] {\n|', 'memory array unit'],
  ['architecture A {\nunit U(energy: 1 p|)\n}', 'fJ pJ nJ uJ µJ mJ J'],
  ['architecture A {\nmemory M(bandwidth: 8 B/|)\n}', 'B/cycle'],
  ['network N {\nlayer a: |', 'Conv'],
  [costed('cost Other: |'), 'Net'],
  [costed('cost Other: Net with |'), 'M'],
  [costed('expect "" |'), `M All ${arithmetic}`],
  [costed('expect "" M.products.|'), 'dense effectual executed gated skipped'],
  [costed('expect "" M.memories.|\nexpect "" 1 == 1'), 'DRAM Buffer Local'],
  [costed('expect "" All.layers.|'), 'first second'],
  [costed('expect "" All.layers.first.memories.DRAM.tensors.| > 0'), 'W I O'],
  [nest('keep W in DRAM |'), `buffered ${statements}`],
  [nest('parallel k over pe systolic(hop: 2, |'), 'preload:'],
  [nest('parallel k over side {\nuse |'), 'MAC ALU'],
  [nest('parallel k over pe balance steal(reach: |'), 'W I O Spare'],
  [nest('takes sum(W[k, c] |'), 'and or for'],
  [nest('takes sum(1 for |'), 'k c p'],
  [nest('takes sum(1 for c |'), 'where'],
  ['let Data = |', `${namesOf(registry.generator)} ${arithmetic}`],
  ['let f(a, b) = |', `a b ${arithmetic}`],
  ['let N = 2\nlet f(a) = sum(i| for i < a) + 1', `i a N ${arithmetic}`],
  ['let f(a) = sum(i for i < a) + |', `a ${arithmetic}`],
  [`${chain}architecture B { array pe[|`, `Half twice ${arithmetic}`],
  [staged('stage |'), 'First Second'],
  [staged('stage First { run MAC }\nstage |'), 'Second'],
  [staged('overlap { stage First { run MAC }\nstage Second after |'), 'First'],
  [staged('stage First { for m, k { run MAC } }\nstage Second { for |'), 'm j'],
  [staged('for m { stage First { for |'), 'k'],
  [
    staged('stage First { parallel m over pe { run MAC } }\nstage Second { parallel j over | { run MAC } } }'),
    'pe lane',
  ],
  [staged('stage Second { skip zero |'), 'H Y Mask'],
  [staged('keep A as |'), `Runs ${namesOf(registry.format)}`],
  [nest('keep W as levels(offsets, |'), 'word: header: align: table: dense offsets bitmask coordinates runs'],
  [nest('keep W as levels(runs(|'), `block: along: bits: slots: extra: K C Weights PEs ${ofShapes}`],
  [nest('keep W as bits(meta: |'), `W I O Spare K C Weights PEs ${ofShapes}`],
  [read('S.tensors.|'), 'A H Y Mask Own PEs'],
  [read('S.stages.|'), 'First Second'],
  [read('S.stages.First.uses.|'), 'MAC ALU'],
  [read('S.cycles == 1 within 2 |'), '% absolute differs'],
  [read('S.cycles < S.units |'), 'differs'],
  [costed('mapping V = |'), 'M V'],
  [costed('mapping V = M(K: 2) mapping U = V(C: 2, |'), 'K: Weights: PEs:'],
  [costed('mapping V = M cost Other: Net with |'), 'M V'],
  [costed('mapping V = M expect "" V.uses.|'), 'MAC ALU'],
  [costed('expect "" All.layers.first.tensors.|'), 'W I O Spare K C Weights PEs'],
  [costed('let f(one) = one.memories.|'), 'DRAM Buffer Local'],
  [costed('let f(n, one) = one.layers.|\nexpect "" f(1, All) > 0'), 'first second'],
  [costed('let f(one) = one.layers.|\nexpect "" f(one: M) > 0'), ''],
  [costed('let f(one) = f(one.layers.first) + one.uses.|'), 'MAC ALU'],
  ['import "|"', 'data/ lib/ workspace/'],
  ['import "lib/p|', 'parts.lac'],
  ['workload A {\ntensor T = load("data/|")\n}', 'a.tns.gz b.CSV net.npz net.safetensors'],
  ['workload A {\ntensor T = load("data/net.safetensors", "|', 'w'],
  ['workload A {\ntensor T = load("data/net.npz", "|', 'conv1 fc'],
  ['workload A(File = "data/net.npz") {\ntensor T = load(File, key: "f|")\n}', 'conv1 fc'],
  ['workload A {\ntensor T = load("data/notes.txt", key: "|")\n}', ''],
  ['expect "|" 1 == 1', ''],
];

async function start() {
  const editor = await Editor.start({ files: { 'lib/parts.lac': parts, 'data/notes.txt': 'Notes.' } });
  const array = npy('<i4', [1], int32s(1));
  writeFileSync(join(editor.folder, 'data/net.npz'), npz({ conv1: array, fc: array }));
  writeFileSync(join(editor.folder, 'data/net.safetensors'), safetensors({ w: ['U8', [1], Uint8Array.of(1)] }));
  for (const name of ['a.tns.gz', 'b.CSV']) writeFileSync(join(editor.folder, 'data', name), '');
  const complete = (text: string, params = {}) => askAt<CompletionItem[]>(editor, 'completion', 'a.lac', text, params);
  return { editor, complete };
}

test('completion offers what can stand at the caret, also in a broken declaration', async () => {
  const { complete } = await start();
  for (const [text, expected] of cases) {
    const items = (await complete(head + text)).filter(({ kind }) => kind !== CompletionItemKind.Snippet);
    expect.soft(items.map(({ label }) => label).join(' '), text).toBe(expected);
  }

  const accepted = async (text: string, label: string) => {
    const item = (await complete(head + text)).find((each) => each.label === label);
    return edited(head + text.replace('|', ''), [item?.textEdit as TextEdit]).slice(head.length);
  };
  expect(await accepted(nest('keep W as r|'), 'rle')).toBe(nest('keep W as rle(bits: $1)'));
  expect(await accepted('let N = su|', 'sum')).toBe('let N = sum($1 for $2)');
  expect(await accepted('mapping M: Conv(We|)', 'Weights:')).toBe('mapping M: Conv(Weights: )');
  expect(await accepted('import "lib/p|x.lac"', 'parts.lac')).toBe('import "lib/parts.lac"');
  expect(await accepted('architecture A { memory M(1 B, 8 B/c|', 'B/cycle')).toMatch(/, 8 B\/cycle$/);
  expect(await accepted(nest('par|'), 'parallel … over … { }')).toBe(nest('parallel $1 over $2 {\n\t$0\n}'));
  expect(await complete(`${head}mapping M: |`)).toMatchObject([{ documentation: 'A convolution.' }]);
  const slash = { context: { triggerKind: 2, triggerCharacter: '/' } };
  expect(await complete(head + nest('for k by K /|'), slash)).toEqual([]);
});

test('the snippets, filled in, make a design that is costed', async () => {
  const { editor } = await start();
  const fill = (word: string, ...texts: string[]) =>
    snippets[word]!.replace(/\$\{\d[:|]([^,}]*)[^}]*\}/g, '$1').replace(/\$\d/g, () => texts.shift()!);
  const loops = fill('parallel', 'm', 'pe', fill('for', 'n, k', `${fill('takes')} run MAC`));
  const mapping = fill('mapping', 'Gemm', 'Chip', `${fill('keep', 'A, B, Z', 'Buffer')}\n${loops}`);
  await editor.open('a.lac', [fill('workload'), fill('architecture'), mapping].join('\n'));
  // Each of 16 PEs has 4 rows of 64 x 64 products, at 2 cycles each.
  await expect.poll(() => editor.cycles('a.lac')).toEqual([4 * 64 * 64 * 2]);
});

test('signature help marks the argument at the caret', async () => {
  const { editor } = await start();
  const help = async (text: string) => {
    const answer = await askAt<SignatureHelp | null>(editor, 'signatureHelp', 'a.lac', head + text);
    if (!answer) return undefined;
    const [{ label, parameters }] = answer.signatures;
    const [from, to] = (parameters![answer.activeParameter!]?.label ?? [0, 0]) as number[];
    return to === 0 ? label : `${label.slice(0, from)}«${label.slice(from, to)}»${label.slice(to)}`;
  };
  const data = 'workload A {\ntensor T[4] = ';
  expect(await help(`${data}uniform(|`)).toBe('uniform(«density», seed = 0, values?)');
  expect(await help(`${data}skewed(min(1, 2), |)\n}`)).toBe(
    'skewed(density, «spread = 1», per = 0, seed = 0, values?, sigma?)',
  );
  expect(await help(`${data}uniform(se|ed: 1)\n}`)).toBe('uniform(density, «seed = 0», values?)');
  expect(await help(`${data}uniform(seed: 1, |`)).toBe('uniform(density, seed = 0, values?)');
  expect(await help(`${data}uniform(max(1, 2, |`)).toBe('max(«values…»)');
  expect(await help(`${data}uniform(1)|`)).toBeUndefined();
  expect(await help('mapping M: Conv(C: |')).toBe('Conv(K = 8, «C = 4», Weights = uniform(density: 1))');
  expect(await help(`${chain}let N = twice(|`)).toBe('twice(«v»)');
  expect(await help(staged('keep A as Runs(|'))).toBe('Runs(«Bits = 4»)');
  expect(await help(nest('use MAC(|'))).toBe('MAC(«times = 1»)');
  expect(await help('cost C: Net(|')).toBe('Net(«Width = 8»)');
  expect(await help('architecture A { unit U(|')).toMatch(/^unit\(«energy = 0»/);
});
