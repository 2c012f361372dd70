import { expect, test } from 'vitest';
import type { Hover, MarkupContent } from 'vscode-languageserver';
import { hardware, network, total } from '../../support/small-network.js';
import { Editor } from './editor.js';

const headline = '34 cycles · 51.5% utilisation · 70 pJ · bottleneck: unfilled pe';

async function costed(text: string, files?: Record<string, string>) {
  const editor = await Editor.start({ files });
  await editor.open('a.lac', text);
  await expect.poll(async () => (await editor.lenses('a.lac')).join()).not.toContain('Costing');
  return editor;
}

const lastLens = async (editor: Editor) => (await editor.lenses('a.lac')).at(-1);
const layerHints = async (editor: Editor) =>
  (await editor.hints('a.lac')).filter((hint) => hint.startsWith('layer')).map((hint) => hint.replace(/:.*?«/, ' «'));

test('a cost has a lens, and its layers have hints', async () => {
  const editor = await costed(network + hardware() + total);
  expect(await lastLens(editor)).toBe(headline);
  expect(await layerHints(editor)).toEqual([
    'layer uneven «4 cycles · 11.8% of all time · 62.5% utilisation»',
    'layer narrow «10 × 3 cycles · 88.2% of all time · 50% utilisation»',
  ]);
  await editor.replace('a.lac', 'with Rows', 'with');
  await expect.poll(() => lastLens(editor)).toBe('Not costed: fix the errors (was 34 cycles)');
  expect(await layerHints(editor)).toEqual([]);
});

test('with several costs, a hint names each', async () => {
  const editor = await costed(`${network + hardware() + total}cost Short: Net(0) with Rows`);
  const [uneven, narrow] = await layerHints(editor);
  expect(uneven).toBe('layer uneven «Total: 4 cycles · Short: 4 cycles»');
  expect(narrow).not.toContain('Short');
});

test('a layer that does not fit marks the total', async () => {
  const editor = await costed(network + hardware('size: 8 B') + total);
  expect(await lastLens(editor)).toBe(`Does not fit · ${headline}`);
  expect((await layerHints(editor))[0]).toBe('layer uneven «does not fit»');
  expect(editor.diagnostics('a.lac')[0]).toMatchObject({ code: 'capacity', line: 'keep A, Y in Buffer' });
});

test('an imported network shows its layers in a hover, and its faults on the cost', async () => {
  const files = { 'b.lac': network.replace('narrow', '_narrow_') + hardware('size: 8 B') };
  const editor = await costed(`import "b.lac"\n/** All of it. */\n${total}`, files);
  const hoverAt = async (character: number) => {
    const hover = await editor.ask<Hover | null>('textDocument/hover', 'a.lac', { position: { line: 2, character } });
    return (hover?.contents as MarkupContent | undefined)?.value;
  };
  const hover = await hoverAt(7);
  expect(hover).toMatch(/All of it\.\n\n.*Total does not fit its memories.*Net on Pair: 34 cycles/s);
  expect(hover?.replaceAll('&emsp;', '')).toContain('| \\_narrow\\_ | 10 | 3 | 3 | 88.2% | 50% | 6 pJ | unfilled pe |');
  expect(await hoverAt(13)).toContain('**network `Net`**');
  expect(await editor.hints('a.lac')).toEqual([]);
  expect(editor.diagnostics('a.lac')).toMatchObject([
    { code: 'capacity', line: total.trim(), message: expect.stringContaining('In layer uneven of Total') },
    { code: 'unfilled', line: total.trim() },
  ]);
});
