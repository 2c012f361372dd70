import { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, onTestFailed, test } from 'vitest';
import { run } from '../../scripts/lib/commands.js';
import { cacheFolder, inRepository, showcase } from '../../scripts/lib/paths.js';
import { startWorkbench, type Workbench } from '../../scripts/workbench/code-server.js';
import { goTo, lens, quickOpen, previewPanel } from '../../scripts/workbench/gestures.js';
import { design } from '../server/lsp/designs.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { describeShared, sharedPath } from '../support/shared-data.js';

let workbench: Workbench;
beforeAll(async () => void (workbench = await startWorkbench({ viewport: { width: 1600, height: 1600 } })));
afterAll(() => workbench?.stop());
beforeEach(({ task }) =>
  onTestFailed(async () => {
    const path = join(cacheFolder, `${task.name.replace(/\W+/g, '-')}.png`);
    await workbench.page.screenshot({ path });
    console.error(`The workbench looked like ${path}`);
  }),
);

/** The name and cycles of each mapping, as `lacuna run` gives them. */
function commandLineFigures(file: string, text: string): { name: string; cycles: string }[] {
  const copy = join(dirname(file), 'for-the-command-line.lac');
  writeFileSync(copy, text.replace(/^expect [^]*/m, ''));
  const { results } = JSON.parse(run(process.execPath, [inRepository('dist/cli.js'), 'run', copy, '--json']));
  return results.map(({ name, cycles }: { name: string; cycles: number }) => ({
    name,
    cycles: `${cycles.toLocaleString('en-US')} cycles`,
  }));
}

/** Opens a file, draws a mapping, and retypes its `by 16` as `by 8`. Returns the figures that it first saw. */
async function openDrawAndEdit(file: string) {
  const { page, open } = workbench;
  const text = readFileSync(file, 'utf8');
  const before = commandLineFigures(file, text);
  const after = commandLineFigures(file, text.replace('by 16 over', 'by 8 over'));
  const edited = before.findIndex(({ cycles }, at) => cycles !== after[at].cycles);
  expect(edited).not.toBe(-1);
  const lenses = async () => (await lens(page, /./).allTextContents()).map((title) => title.split(/\s·\s/)[0].trim());
  const panel = previewPanel(page);
  const figures = () => panel.locator('header .status:not(.warning)').textContent();
  const hints = () =>
    page
      .locator('.view-line', { hasText: /by\s(16|8)\sover/ })
      .first()
      .textContent();
  const picture = () =>
    panel.locator('.timeline-plot canvas').evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());

  await open(dirname(file), { openFile: file });
  await goTo(page, text, 'by 16 over');
  await expect.poll(lenses).toEqual(before.map(({ cycles }) => cycles));
  await expect.poll(hints).toMatch(/items\s·.*cycles/);
  const hintsBefore = (await hints())!.split('{')[1];

  await lens(page, /./).nth(edited).click();
  await expect.poll(figures).toContain(before[edited].cycles);
  expect(await panel.getByLabel('Mapping', { exact: true }).inputValue()).toBe(before[edited].name);
  await panel.getByRole('tab', { name: 'Timeline' }).click();
  await expect.poll(() => panel.locator('.timeline-plot canvas').evaluate(effectualPixels)).toBeGreaterThan(5000);
  const pictureBefore = await picture();

  await goTo(page, text, '16 over');
  await page.keyboard.press('Delete');
  await page.keyboard.press('Delete');
  await panel.locator('header .status', { hasText: 'Stale: Fix the errors' }).waitFor();
  await page.keyboard.type('8');
  await expect.poll(lenses).toEqual(after.map(({ cycles }) => cycles));
  await expect.poll(figures).toContain(after[edited].cycles);
  await expect.poll(async () => (await picture()) === pictureBefore).toBe(false);
  await expect.poll(hints).toMatch(/by\s8\sover.*items/);
  expect(await hints()).not.toContain(hintsBefore);
  expect(readFileSync(file, 'utf8')).toBe(text);
  return before;
}

function effectualPixels(canvas: HTMLCanvasElement) {
  const { data } = canvas.getContext('2d')!.getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((_, at) => at % 4 === 0 && data[at] === 0 && data[at + 1] === 114 && data[at + 2] === 178).length;
}

test('a shipped example is costed, drawn, and costed again as it is edited', async () => {
  const file = join(scratchFolder(), basename(showcase));
  copyFileSync(showcase, file);
  await openDrawAndEdit(file);
});

test('the panel comes back after a reload, with its mapping and zoom', async () => {
  const { page, open } = workbench;
  const folder = scratchFolder();
  writeFileSync(join(folder, 'a.lac'), design);
  const panel = previewPanel(page);
  await open(folder, { openFile: join(folder, 'a.lac') });
  await page.locator('.editor-actions').getByLabel('Show Preview').click();
  await panel.getByLabel('Mapping', { exact: true }).selectOption('Serial');
  await panel.getByRole('tab', { name: 'Timeline' }).click();
  await panel.getByLabel('Timeline of Serial').waitFor();
  await panel.getByLabel('Zoom in').click();
  await panel.getByText('cycles 4–11 of 16').waitFor();
  // A view saves its state when it closes, or else a moment after each change.
  await panel.getByRole('tab', { name: 'Overview' }).click();
  await panel.getByRole('tab', { name: 'Timeline' }).click();

  // With the file still in the address, the workbench would open that alone.
  await page.evaluate((search) => history.replaceState(null, '', search), `?${new URLSearchParams({ folder })}`);
  await Promise.all([page.waitForEvent('load'), quickOpen(page, '>Developer: Reload Window')]);
  await expect.poll(() => panel.locator('.timeline-place').textContent()).toBe('cycles 4–11 of 16');
});

test('the panel follows the cursor, reveals lines, applies a policy and saves a table', async () => {
  const { page, open } = workbench;
  const folder = scratchFolder();
  // Rows of 4, 4, 1 and 1 non-zeros on two PEs: 8 cycles in blocks, and 5 when they are dealt in turn.
  const text = design
    .replace('m < 2', 'm < 4')
    .replace('Y[2]', 'Y[4]')
    .replace(/A\[2, 4\].*/, 'A[4, 4]: int8 = [[1, 1, 1, 1], [1, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0]]');
  writeFileSync(join(folder, 'a.lac'), text);
  const panel = previewPanel(page);
  const status = () => panel.locator('header .status').textContent();
  await open(folder, { openFile: join(folder, 'a.lac') });
  await goTo(page, text, 'takes body');
  await quickOpen(page, '>Lacuna: Show Preview');
  await expect.poll(status).toMatch(/^32 cycles/);
  await goTo(page, text, 'skip zero');
  await expect.poll(status).toMatch(/^8 cycles/);

  await panel.getByRole('button', { name: /^imbalance across pe/ }).click();
  await expect.poll(() => page.locator('.active-line-number').textContent()).toBe('14');
  await panel.locator('.bar.marked', { hasText: 'imbalance' }).waitFor();

  await panel.getByLabel('Export', { exact: true }).selectOption('csv');
  await expect.poll(() => page.locator('.quick-input-box input').inputValue()).toContain('Rows-overview.csv');
  await page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
  await expect.poll(() => readFileSync(join(folder, 'Rows-overview.csv'), 'utf8')).toContain('time,,8,cycles');

  await panel.getByRole('tab', { name: 'Load balance' }).click();
  await panel.getByRole('button', { name: /Apply.*cyclic/ }).click();
  await expect.poll(status).toMatch(/^5 cycles/);
  await page.locator('.view-line', { hasText: /over\spe\sbalance\scyclic\s\{/ }).waitFor();
});

describeShared('a pruned layer of ResNet-8', 'acceptance', () => {
  test('shows 1,085 and 1,058 cycles, and new figures after an edit that fails its expectations', async () => {
    const folder = scratchFolder();
    const file = join(folder, 'acceptance/resnet8-conv7.lac');
    mkdirSync(dirname(file));
    copyFileSync(sharedPath('acceptance/resnet8-conv7.lac'), file);
    symlinkSync(sharedPath('data'), join(folder, 'data'));
    expect(await openDrawAndEdit(file)).toEqual([
      { name: 'Static', cycles: '1,085 cycles' },
      { name: 'Stealing', cycles: '1,058 cycles' },
    ]);
    await workbench.page.locator('.squiggly-error').first().waitFor();
  });
});
