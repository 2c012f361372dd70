import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Range, type Hover, type InlayHint, type MarkupContent } from 'vscode-languageserver';
import { inRepository } from '../../../scripts/lib/paths.js';
import type { Evaluator } from '../../../server/lsp/costing.js';
import { hardware, network, total } from '../../support/small-network.js';
import { convolution } from '../explain/convolution.js';
import { design } from './designs.js';
import { Editor } from './editor.js';

/** Hovers at the `|` in `marked`, which is a part of the text. */
function hoverIn(editor: Editor, name: string, text: string) {
  return async (marked: string) => {
    const start = text.indexOf(marked.replace('|', ''));
    expect(start, marked).toBeGreaterThanOrEqual(0);
    const lines = text.slice(0, start + marked.indexOf('|')).split('\n');
    const position = { line: lines.length - 1, character: lines.at(-1)!.length };
    const hover = await editor.ask<Hover | null>('textDocument/hover', name, { position });
    return (hover?.contents as MarkupContent | undefined)?.value.replaceAll('&emsp;', '');
  };
}

async function costed(editor: Editor, name: string, text: string) {
  await editor.open(name, text);
  await expect
    .poll(async () => (await editor.lenses(name)).every((title) => title?.includes('utilisation')))
    .toBe(true);
  return hoverIn(editor, name, text);
}

test('a hover gives meanings and derivations', async () => {
  const editor = await Editor.start();
  const hover = await costed(editor, 'a.lac', convolution);
  const expected = {
    '|keep W, I, O in Buffer': [
      '48 fills of Buffer = 24 words × 2 fetches, because W does not depend on `p`',
      'the loop over `p` on line 19 comes back to it 2 times',
      'a tile of 12 elements = 2 × 6',
      '`p + r` reaches 6 values = 4 + 3 − 1, halo included',
      '12 B: 96 bits = 12 words × 8 bits',
      '96 reads of Buffer = 192 executed products / 2 PEs at once',
      'The PEs along `pe` (line 21) are in step: those at the same element of I share one read',
      '32 drains of Buffer = 32 words × 1 trip',
    ],
    'keep W, |I, O in Buffer': ['**I in Buffer**', '20 fills of Buffer = 20 words × 1 fetch on average'],
    '|for p by 4': ['4 iterations = 8 of p / 4 × (4 of k / 2)', 'multiplies the fills of W in Buffer (line 20) by 2'],
    '|parallel k': ['2 items = 2 of k', 'at least 2 PEs = 4 − 2 items', '50% = 192 / 384 slots', '`blocks`: Gives'],
    '|run MAC': ['96 pJ to compute = 192 executed products × 0.5 pJ'],
    'mapping |Tiled': [
      '96 cycles = max(96 for the loops, 66 for DRAM)',
      '50% utilisation = 192 effectual products / (4 units × 96 cycles)',
      '1,152 pJ = 96 to compute + 1,056 in DRAM',
      'I is stationary in Buffer: its tile stays through `k` on line 19',
    ],
    'memory |DRAM': ['| W | 48 | 0 | 0 | 0 |', '66 cycles = 1,056 bits moved / 16 bit/cycle'],
    'tensor |W': ['24 elements = 4 × 2 × 3', '| Buffer | 20 | dense | 12 B | 192 | 48 | 0 | 0 |'],
    'for |p by 4': ['The `for` on line 19 cuts 8 into pieces of 4'],
    'Conv(|P: 8)': ['In Tiled, it is `8`', 'Its default is `16`'],
    '1 |KiB': ['This is a size: 8,192 bit'],
    '|bandwidth: 2': ['Reads plus writes of one instance'],
    '|int16': ['A word has 16 bits'],
    'W.|reads': ['is 48**', 'sends inwards', '48 reads of DRAM = 48 fills of Buffer'],
    '|expect': ['It holds: the left side is 48, and the right 48'],
  };
  for (const [place, parts] of Object.entries(expected)) {
    const text = await hover(place);
    for (const part of parts) expect(text, place).toContain(part);
  }
  const range = Range.create(19, 0, 19, 99);
  const [hint] = await editor.ask<InlayHint[]>('textDocument/inlayHint', 'a.lac', { range });
  expect(hint.tooltip).toEqual({ kind: 'markdown', value: await hover('|keep W, I, O in Buffer') });

  const sparse = await costed(editor, 'b.lac', design.replace('over pe', 'over pe balance steal(latency: 0)'));
  expect(await sparse('|skip')).toContain('It removes 37.5% = 3 / 8 products');
  expect(await sparse('|takes')).toContain('8 slots = 8 added cycles × 1 unit under it');
  expect(await sparse('|body')).toContain('the time that the block would take without it');
  expect(await sparse('|steal')).toContain('`steal(group, latency, reach, moves)`');
  expect(await sparse('|latency')).toContain('Cycles added to a stolen item');

  // Networks, and figures of other files.
  editor.write('lib/c.lac', convolution);
  const claims = 'expect "a" Tiled.cycles > Total.layers.uneven.cycles + Total.cycles - 99';
  const other = await costed(
    editor,
    'd.lac',
    `import "lib/c.lac"\n${network}${hardware('size: 1 KiB')}${total}${claims}`,
  );
  await expect.poll(() => other('Tiled.|cycles')).toContain('96 cycles = max(96 for the loops, 66 for DRAM)');
  expect(await other('Tiled.|cycles')).toContain('those of c.lac');
  expect(await other('Total.|cycles')).toMatch(/34 = 10 × 3 in narrow \+ /);
  expect(await other('layer |narrow')).toContain('One run in Total');

  const comment = '/** ![a](https://x.invalid/a.png) <b>_b_</b> `c` */ workload _W_ { index i < 2 * 3 }';
  await editor.open('e.lac', comment);
  const raw = hoverIn(editor, 'e.lac', comment);
  expect(await raw('|_W_')).toContain('!\\[a\\](https\\://x.invalid/a.png) \\<b\\>\\_b\\_\\</b\\> `c`');
  expect(await raw('|i <')).toContain('`2 * 3 = 6`');

  // No figure of the old text outlives an edit.
  void editor.replace('a.lac', 'P: 8', 'P: 4');
  expect((await hover('|run MAC')) ?? '').not.toContain('192');
  await expect.poll(() => hover('|run MAC')).toContain('96 executed products');
});

test('without a result, a hover gives the meaning alone, wherever the text is cut', async () => {
  const never = () => new Promise(() => {});
  const editor = await Editor.start({ evaluator: { evaluate: never } as unknown as Evaluator });
  await editor.open('a.lac', convolution);
  const text = await hoverIn(editor, 'a.lac', convolution)('|keep W, I, O in Buffer');
  expect(text).toContain("Holds each tensor's tile");
  expect(text).not.toMatch(/\d/);

  let before = convolution;
  const whole = readFileSync(inRepository('examples/tutorial/04-balanced-convolution.lac'), 'utf8');
  for (const end of ['Conv(K =', 'k < K, c <', 'skewed(density:', 'array pe[', 'Conv on', 'as rle(', 'Stealing.']) {
    const cut = whole.slice(0, whole.indexOf(end) + end.length);
    await editor.replace('a.lac', before, cut);
    before = cut;
    const lines = cut.split('\n');
    const words = [...lines.at(-1)!.matchAll(/\w+/g)];
    const positions = words.map(({ index }) => ({ line: lines.length - 1, character: index }));
    const answers = Promise.all(positions.map((position) => editor.ask('textDocument/hover', 'a.lac', { position })));
    expect(JSON.stringify(await answers)).not.toMatch(/undefined|NaN/);
  }
});
