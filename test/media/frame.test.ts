import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../../scripts/workbench/chromium.js';
import { lacuna } from '../server/cli/lacuna.js';
import { design } from '../server/lsp/designs.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { hardware, network, total } from '../support/small-network.js';
import { openPreview, type PreviewOptions } from './preview-page.js';

let browser: Browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

async function open(text: string, options?: PreviewOptions) {
  const preview = await openPreview(browser, text, options);
  onTestFinished(preview.close);
  return preview;
}

const rowsOf = (page: Page, selector: string) =>
  page
    .locator(selector)
    .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent).filter(Boolean)));

test('follows the cursor and edits, links both ways, and keeps a stale picture', async () => {
  const preview = await open(design);
  const { page } = preview;
  expect(await rowsOf(page, '.bar')).toEqual([
    ['Peak', '2'],
    ['imbalance across pe', '−0.75 (37.5%)'],
    ['Achieved', '1.25 (62.5%)'],
    ['MAC', '5 pJ'],
  ]);
  await page.getByRole('button', { name: /^imbalance/ }).press('Enter');
  await expect.poll(preview.revealedLines).toEqual(['parallel m over pe {']);

  await preview.moveCursor('takes body');
  await expect.poll(preview.status).toMatch(/^16 cycles/);
  await expect.poll(() => rowsOf(page, '.bar.marked')).toEqual([['overhead', '−0.5 (25%)']]);
  await page.getByLabel('Follow cursor').uncheck();
  await preview.moveCursor('skip zero');
  await preview.replace('body + 1', 'body + 2');
  await expect.poll(preview.status).toMatch(/^24 cycles/);
  await preview.replace('mapping Serial', 'mapping Slow');
  await expect.poll(() => page.getByLabel('Mapping').inputValue()).toBe('Slow');
  await expect.poll(preview.status).toMatch(/^24 cycles/);

  await preview.replace('body + 2', 'body +');
  await expect.poll(preview.status).toBe('Stale: Fix the errors to cost Slow.');
  await page.getByRole('tab', { name: 'Overview' }).press('ArrowRight');
  await preview.reload();
  await page.locator('.stale [data-view="pe-array"]').waitFor();
  expect(await page.getByLabel('Follow cursor').isChecked()).toBe(false);
  await preview.showView('overview');
  expect(await page.locator('.headline dd').first().textContent()).toBe('24');
});

test('compares two mappings on one scale, and exports the picture and the table', async () => {
  const preview = await open(design, { view: 'compare', theme: 'light' });
  const { page } = preview;
  await expect.poll(() => rowsOf(page, 'tbody tr')).toContainEqual(['Cycles', '4', '16', '+12', '+300%']);
  expect(await rowsOf(page, 'tbody tr')).toContainEqual(['Utilisation', '62.5%', '15.6%', '−46.9 points', '−75%']);
  await page.getByLabel('Zoom in').click();
  await expect.poll(() => page.getByLabel('Slots by PE in cycles 4–11').count()).toBe(2);
  await preview.replace('body + 1', 'body + 2');
  await expect.poll(() => rowsOf(page, 'tbody tr')).toContainEqual(['Cycles', '4', '24', '+20', '+500%']);

  expect(await preview.exported('csv')).toMatch(/^figure,unit,Rows,Serial\r\nCycles,cycles,4,24\r\n/);
  const drawing = await preview.exported('svg');
  expect(drawing).toContain('>+500%</text>');
  expect(drawing.match(/<image /g)).toHaveLength(2);
  expect(drawing).not.toMatch(/var\(|foreignObject|Whole run/);
  const png = Buffer.from(await preview.exported('png'), 'base64');
  expect(png.toString('latin1', 1, 4)).toBe('PNG');
  expect(png.readUInt32BE(16)).toBe(3 * Number(/ width="(\d+)"/.exec(drawing)![1]));
});

test('sorts the layers of a network, and opens the chosen one in the other views', async () => {
  const preview = await open(network + hardware() + total, { name: 'Total' });
  const { page } = preview;
  const layers = async () => (await rowsOf(page, '.layers tbody tr')).map((cells) => cells.slice(0, 4).join(' '));
  expect(await layers()).toEqual(['uneven 1 4 11.8%', 'narrow 10 3 88.2%']);
  expect(await preview.status()).toMatch(/^3 cycles/);
  await page.getByRole('button', { name: 'Of all time' }).click();
  await page.getByRole('button', { name: 'uneven' }).click();
  await expect.poll(preview.status).toMatch(/^4 cycles/);
  expect(await layers()).toEqual(['narrow 10 3 88.2%', 'uneven 1 4 11.8%']);
  await page
    .getByLabel(/^Buffer: .* effectual products per byte, 1.25 products per cycle/)
    .first()
    .waitFor();

  await preview.moveCursor('parallel m');
  await preview.showView('timeline');
  await page.getByLabel('Timeline of uneven').waitFor();
});

test('a report shows every view without loading anything, and keeps names as text', async () => {
  const folder = scratchFolder();
  const name = process.platform === 'win32' ? 'a&b.lac' : '<img src=x>&.lac';
  writeFileSync(join(folder, name), design);
  expect(lacuna(folder, 'report', name, '-o', 'out.html')).toMatchObject({ status: 0, stderr: '' });
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  const events: string[] = [];
  page.on('request', (request) => request.isNavigationRequest() || events.push(request.url()));
  page.on('pageerror', (error) => events.push(error.message));
  page.on('console', (message) => message.type() === 'error' && events.push(message.text()));
  await page.goto(pathToFileURL(join(folder, 'out.html')).href);
  expect(await page.title()).toBe(`${name}: Lacuna report`);

  await page.getByRole('button', { name: /^imbalance/ }).click();
  expect(await rowsOf(page, '.excerpt')).toEqual([[`${name}:14`, 'parallel m over pe {', '×']]);
  expect(await page.getByRole('tab').count()).toBe(7);
  for (const tab of await page.getByRole('tab').all()) {
    await tab.click();
    await page.locator('.view :is(canvas, svg, .bar):visible').first().waitFor();
    const download = page.waitForEvent('download');
    await page.getByLabel('Export', { exact: true }).selectOption('png');
    expect((await download).suggestedFilename()).toMatch(/^Rows-[a-z-]+\.png$/);
    expect(await page.locator('.view').textContent()).not.toContain('Not in this report');
  }
  expect(await page.locator('img').count()).toBe(0);
  expect(events).toEqual([]);
});
