import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../../scripts/workbench/chromium.js';
import { lacuna } from '../server/cli/lacuna.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { openPreview } from './preview-page.js';

let browser: Browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

/** For each row, Sum takes 3 cycles and Scale 2, so the pipeline takes 3 M + 2. */
const design = `workload Two(M = 4) { index m < M, k < 3, n < 2
  tensor A[M, 3] tensor B[2] tensor P[M] tensor Z[M, 2]
  compute Sum: P[m] += A[m, k]
  compute Scale: Z[m, n] += P[m] * B[n] }
architecture Chip { clock 1 GHz
  unit Adder(energy: assumed(1 pJ, "<img src=x> a guess"), static_power: 2 mW) unit MAC unit Exp(energy: 5 pJ) }
mapping Main: Two on Chip { for m { overlap slack 1 {
  stage Sum { use Exp for k { run Adder } }
  stage Scale after Sum { for n { run MAC } }
} } }
network Net { layer small: Two(M: 2) layer large: Two(M: 6) }
cost Total: Net with Main`;

const rowsOf = (page: Page, selector: string) =>
  page
    .locator(selector)
    .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent).filter(Boolean)));
const kindsOf = (page: Page, unit: string) =>
  page
    .locator(`.unit-row:has-text("${unit}") [data-kind]`)
    .evaluateAll((spans) => spans.map((span) => span.getAttribute('data-kind')).join(' '));
const noteOf = (page: Page) => page.locator('header .note').textContent();

test('shows the whole mapping, and one stage by itself in every view', async () => {
  const preview = await openPreview(browser, design);
  onTestFinished(preview.close);
  const { page } = preview;
  expect(await preview.status()).toBe('All stages: 14 cycles · 71.4% utilisation · 60 pJ');
  expect(await noteOf(page)).toContain('stage Sum by itself (12 cycles)');
  expect(await kindsOf(page, 'Adder')).toBe('stage stage stage stage stall');
  expect(await kindsOf(page, 'MAC')).toBe('stall stage stall stage stall stage stall stage');
  // Twelve products and 14 cycles of static power, and four uses.
  expect(await rowsOf(page, '.bar')).toEqual(
    expect.arrayContaining([
      ['Adder', '40 pJ'],
      ['Exp', '20 pJ'],
    ]),
  );

  await preview.moveCursor('run MAC');
  await expect.poll(() => noteOf(page)).toContain('stage Scale by itself (8 cycles)');
  await preview.replace('M = 4', 'M = 4000');
  await expect.poll(() => noteOf(page)).toContain('stage Scale by itself (8,000 cycles)');
  await page.getByText(/^The start of the loop on line 7: .* of its 12,002 cycles. The rest is not drawn.$/).waitFor();
  await page.getByRole('button', { name: 'Sum', exact: true }).click();
  await preview.showView('compare');
  await expect.poll(() => rowsOf(page, 'tbody tr')).toContainEqual(['Cycles', '12,000', '8,000', '−4,000', '−33.3%']);
  await page.getByLabel('Compare with').selectOption('Total: small, stage Sum');
  const wholes = '[aria-label="Differences of the whole mappings"] tbody tr';
  await expect.poll(async () => (await rowsOf(page, wholes))[0]?.slice(0, 3)).toEqual(['Cycles', '12,002', '8']);
});

test('a report holds every stage of every layer, and lists the assumptions as text', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'design.lac'), design);
  expect(lacuna(folder, 'report', 'design.lac', '-o', 'out.html')).toMatchObject({ status: 0, stderr: '' });
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  const errors: string[] = [];
  page.on('pageerror', (error) => errors.push(error.message));
  await page.goto(pathToFileURL(join(folder, 'out.html')).href);
  await expect
    .poll(() => rowsOf(page, '.assumptions tbody tr'))
    .toEqual([['Adder.energy', '1 pJ', 'assumed', '<img src=x> a guess']]);

  await page.getByLabel('Mapping', { exact: true }).selectOption('Total');
  await expect.poll(() => noteOf(page)).toContain('stage Sum by itself (18 cycles)');
  await page.getByLabel('Stage', { exact: true }).selectOption('Scale');
  await expect.poll(() => noteOf(page)).toContain('stage Scale by itself (12 cycles)');
  await page.getByLabel('Layer', { exact: true }).selectOption('small');
  await expect.poll(() => noteOf(page)).toContain('stage Scale by itself (4 cycles)');
  await page.getByRole('tab', { name: 'Timeline' }).click();
  await page.getByLabel('Slots by PE in cycles 0–3').waitFor();
  expect(await page.locator('.view').textContent()).not.toContain('Not in this report');
  expect(errors).toEqual([]);
});

test('a wait for a buffered tile names its keep', async () => {
  // Each row takes 4 cycles to fill and 4 to use.
  const text = `workload One { index m < 2, k < 4 tensor A[2, 4]: int8 tensor Z[2] compute Z[m] += A[m, k] }
    architecture Chip { memory DRAM(bandwidth: 1 B/cycle) memory Buffer array pe[1] { unit MAC } }
    mapping Main: One on Chip { keep A in DRAM for m {
      keep A in Buffer buffered 1
      parallel k over pe { run MAC } } }`;
  const preview = await openPreview(browser, text, { view: 'timeline' });
  onTestFinished(preview.close);
  await preview.settle();
  const plot = preview.page.locator('.timeline-plot canvas');
  await plot.click({ position: { x: 200, y: 75 } });
  await expect.poll(preview.revealedLines).toEqual(['keep A in Buffer buffered 1']);
  await plot.hover({ position: { x: 204, y: 75 } });
  expect(await preview.page.getByRole('tooltip').textContent()).toMatch(/cycles 0–3waiting.*keep A in Buffer, line 4$/);
  await preview.replace('parallel k over pe', 'for k');
  const tooltipAt = async (x: number) => {
    await plot.hover({ position: { x, y: 75 } });
    return preview.page.getByRole('tooltip').textContent();
  };
  let x = 200;
  await expect.poll(() => tooltipAt(200 + (x++ % 2))).toContain('Timed transfers: keep A in Buffer, line 4');
});

test('the chart of stages follows lines that move, and a speed-up counts the clocks', async () => {
  const text = design.replace('Chip { clock 1 GHz', 'Chip(Clock = 1 GHz) { clock Clock');
  const preview = await openPreview(browser, `${text.replace('M = 4', 'M = 4000')}\nmapping Fast = Main(Clock: 2 GHz)`);
  onTestFinished(preview.close);
  const { page } = preview;
  await page.getByText(/^The start of the loop on line 7:/).waitFor();
  await preview.replace('mapping Main', '\nmapping Main');
  await page.getByText(/^The start of the loop on line 8:/).waitFor();
  await preview.showView('compare');
  await page.getByRole('heading', { name: 'Fast, stage Sum 12,000 cycles, 2× as fast' }).waitFor();
});
