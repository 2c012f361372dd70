import { describe, expect, test } from 'vitest';
import { DiagnosticSeverity, Range } from 'vscode-languageserver';
import { architecture, design, rows, workload } from './designs.js';
import { Editor } from './editor.js';

async function costed(text: string, settings?: object) {
  const editor = await Editor.start({ settings });
  await editor.open('a.lac', text);
  await expect.poll(() => editor.cycles('a.lac')).not.toContain('costing');
  return editor;
}

/** Local holds a row of A (4 B). Main reads the 8 bytes of A at half a byte a cycle. */
const withMemories = `${workload}
architecture Chip {
  memory Main(read_bandwidth: 0.5 B/cycle)
  memory Local(size: 32 B)
  unit MAC
}
mapping Tiled: Dot on Chip {
  keep A in Main
  for m {
    keep A in Local
    for k { run MAC }
  }
}`
  .replace('tensor X[4]: int8', 'tensor X[4]')
  .replace('tensor Y[2]: int32', 'tensor Y[2]');

describe('code lenses', () => {
  test('give cycles, utilisation, energy and the bottleneck of each mapping', async () => {
    const editor = await costed(design);
    const [first, second] = await editor.lenses('a.lac');
    expect(first).toBe('4 cycles · 62.5% utilisation · 5 pJ · bottleneck: imbalance across pe');
    expect(second).toBe('16 cycles · 15.6% utilisation · 8 pJ · bottleneck: unfilled pe');
    expect(editor.heard).toEqual(expect.arrayContaining(['workspace/codeLens/refresh', 'workspace/inlayHint/refresh']));
  });

  test('stand on the mapping and open its preview', async () => {
    const editor = await costed(workload + architecture + rows);
    expect(await editor.ask('textDocument/codeLens', 'a.lac')).toMatchObject([
      {
        range: { start: { line: 12 } },
        command: { command: 'lacuna.showPreview', arguments: [editor.uri('a.lac'), 'Rows'] },
      },
    ]);
  });

  test('stay on a broken mapping, whose old figure is marked, and the other mappings stay costed', async () => {
    const editor = await costed(design);
    await editor.replace('a.lac', 'parallel m over pe {', 'parallel m over {');
    await expect.poll(() => editor.cycles('a.lac')).toEqual(['broken', 16]);
    expect(await editor.lenses('a.lac')).toEqual([
      'Not costed: fix the errors (was 4 cycles)',
      expect.stringMatching(/^16 cycles/),
    ]);
    expect(await editor.hints('a.lac')).toHaveLength(3);
  });

  test('give the figures to the right one of two mappings with one name', async () => {
    const editor = await costed(design.replace('mapping Serial', 'mapping Rows'));
    expect(await editor.cycles('a.lac')).toEqual([4, 'broken']);
  });
});

describe('inlay hints', () => {
  test('follow each loop, and each line that loses slots', async () => {
    const editor = await costed(design);
    expect(await editor.hints('a.lac')).toEqual([
      'parallel m over pe { «lost: 37.5% imbalance · 2 items · 4 cycles»',
      'for k { «4 iterations · avg 2.5 cycles»',
      'for m, k { «8 iterations · 16 cycles»',
      'takes body + 1 «lost: 25% overhead»',
      'run MAC «lost: 50% unfilled, 9.4% zero»',
    ]);
    expect(await editor.hints('a.lac', Range.create(14, 0, 15, 0))).toEqual([expect.stringContaining('for k')]);
  });

  test('set each tile against the capacity', async () => {
    const editor = await costed(withMemories);
    expect((await editor.hints('a.lac')).filter((hint) => hint.startsWith('keep'))).toEqual([
      'keep A in Main «lost: 50% Main bandwidth · A 8 B»',
      'keep A in Local «A 4 B · peak 4 B of 32 B»',
    ]);
  });

  test('say so when a loop is never reached', async () => {
    const zeros = workload.replaceAll('1', '0') + architecture + rows.replace('for k {', 'skip zero A for k {');
    expect(await (await costed(zeros)).hints('a.lac')).toContain('skip zero A for k { «never reached»');
  });
});

describe('cost diagnostics', () => {
  test('warn on the line that loses slots, beside the errors of the language', async () => {
    const editor = await costed(design.replace('takes body + 1', 'takes bdy + 1'));
    await expect
      .poll(() => editor.diagnostics('a.lac'))
      .toMatchObject([
        { severity: DiagnosticSeverity.Error, line: 'takes bdy + 1' },
        {
          severity: DiagnosticSeverity.Warning,
          code: 'imbalance',
          line: 'parallel m over pe {',
          message: expect.stringContaining('37.5% of all slots (3 of 8)'),
        },
      ]);
  });

  test('follow the threshold in the settings', async () => {
    const editor = await costed(design, { warningThreshold: 0.4 });
    await expect.poll(() => editor.codes('a.lac')).toEqual(['unfilled']);
    const configure = (warningThreshold: unknown) =>
      editor.connection.sendNotification('workspace/didChangeConfiguration', {
        settings: { lacuna: { warningThreshold } },
      });
    await configure(1);
    await expect.poll(() => editor.codes('a.lac')).toEqual([]);
    await configure('a lot');
    await expect.poll(() => editor.codes('a.lac')).toEqual(['imbalance', 'unfilled']);
  });

  test('make an overfull memory an error, which the lens repeats', async () => {
    const editor = await costed(withMemories.replace('32 B', '2 B'), { warningThreshold: 1 });
    await expect
      .poll(() => editor.diagnostics('a.lac'))
      .toMatchObject([{ severity: DiagnosticSeverity.Error, code: 'capacity', line: 'keep A in Local' }]);
    expect(await editor.lenses('a.lac')).toEqual([expect.stringMatching(/^Does not fit · 16 cycles/)]);
  });

  test('report a failed expectation, and the figures still show', async () => {
    const editor = await costed(`${design}expect "quick" Rows.cycles == 3`, { warningThreshold: 1 });
    await expect.poll(() => editor.codes('a.lac')).toEqual(['expectation']);
    expect(await editor.cycles('a.lac')).toEqual([4, 16]);
  });
});
