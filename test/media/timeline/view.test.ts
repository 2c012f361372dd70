import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { launchChromium } from '../../../scripts/workbench/chromium.js';
import { openPreview } from '../preview-page.js';
import { lanes, stealing } from './designs.js';

let browser: Browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

async function open(text: string) {
  const preview = await openPreview(browser, text, { view: 'timeline' });
  onTestFinished(preview.close);
  await preview.settle();
  const { page } = preview;
  const place = () => page.locator('.timeline-place').textContent();
  const status = () => page.locator('.timeline-status').textContent();
  const csv = async () => (await preview.exported('csv')).trim().split(/\r?\n/).slice(1);
  return { ...preview, plot: page.locator('.timeline-plot'), place, status, csv };
}

it('draws the schedule worked by hand, tells a stolen item, and links to the source', async () => {
  const { page, plot, place, status, revealedLines, replace } = await open(stealing);
  const canvas = plot.locator('canvas');
  const { width } = (await canvas.boundingBox())!;
  // Names take under 80 pixels; the rows start below the axis and one memory, and are 32 high.
  const at = (cycle: number, pe: number) => ({ x: 76 + ((cycle + 0.7) * (width - 84)) / 6, y: 54 + 32 * pe });
  const points = [0, 1, 2, 3].map((pe) => [0, 1, 2, 3, 4, 5].map((cycle) => at(cycle, pe)));
  const picture = await canvas.evaluate((drawn: HTMLCanvasElement, rows) => {
    const marks: Record<string, string> = { '0,114,178': '#', '204,121,167': '.', '230,159,0': '-' };
    const { data } = drawn.getContext('2d')!.getImageData(0, 0, drawn.width, drawn.height);
    const offsets = rows.map((row) => row.map(({ x, y }) => 4 * (y * drawn.width + Math.round(x))));
    return offsets.map((row) => row.map((offset) => marks[data.slice(offset, offset + 3).join()] ?? '?').join(''));
  }, points);
  expect(picture).toEqual(['####--', '###---', '##.###', '#.###-']);

  await canvas.click({ position: at(3, 3) });
  await expect.poll(status).toBe('pe 3 · cycle 3 · item k 1 in cycles 2–4');
  expect(await page.getByRole('tooltip').innerText()).toContain('Stolen from pe 0');
  await canvas.click({ position: { x: 20, y: 34 } });
  await expect
    .poll(revealedLines)
    .toEqual(['parallel k over pe balance steal(latency: 1) {', 'keep W, I, O in Buffer']);
  expect(await page.locator('.timeline').innerText()).toContain('Transfers are not timed');

  await canvas.dblclick({ position: at(1, 2) });
  await expect.poll(place).toBe('cycles 0–2 of 6');
  await plot.press('+');
  await expect.poll(place).toMatch(/^cycles? 1(–2)? of 6$/);
  await plot.press('0');
  await expect.poll(place).toBe('cycles 0–5 of 6');

  await replace('[9, 2, 3, 4]', '[0, 0, 0, 0]');
  await replace('skip zero W', 'skip zero I');
  await replace('(latency: 1)', '');
  await page.getByText('takes no cycles, so there is no timeline').waitFor();
});

it('finds the worst round, opens a PE into lanes, and keeps both across an edit and a reload', async () => {
  const { page, plot, place, status, csv, replace, reload, settle } = await open(lanes);
  await page.getByLabel('Go to the worst round').click();
  // Its PEs need 2 cycles and 1.
  await expect.poll(status).toBe('The worst round of 3: cycles 1–2, 33.3% longer than its mean work.');
  for (const key of ['ArrowDown', 'ArrowDown', ' ']) await plot.press(key);
  await settle();
  // Slots: effectual, zero, gated, overhead, imbalance, stall, unfilled, memory.
  const secondRound = async () => (await csv()).filter((line) => /,(1,2|2,3)(,\d){8}$/.test(line));
  const expected = [
    'pe 0,1,2,2,0,0,0,0,0,0,0',
    'pe 0,2,3,2,0,0,0,0,0,0,0',
    'pe 1,1,2,1,0,0,0,0,0,1,0',
    'pe 1,2,3,0,0,0,0,2,0,0,0',
    '"pe 1, lane 0",1,2,1,0,0,0,0,0,0,0',
    '"pe 1, lane 0",2,3,0,0,0,0,1,0,0,0',
    '"pe 1, lane 1",1,2,0,0,0,0,0,0,1,0',
    '"pe 1, lane 1",2,3,0,0,0,0,1,0,0,0',
  ];
  expect(await secondRound()).toEqual(expected);

  await replace('[1, 1, 1, 0], [0, 1, 1, 1]', '[1, 0, 0, 0], [0, 0, 0, 1]');
  await expect.poll(place).toBe('cycles 0–3 of 4');
  await plot.press('+');
  await expect.poll(place).toBe('cycles 1–2 of 4');
  await expect.poll(() => page.evaluate(() => sessionStorage.state)).toMatch(/"zoom":\{"from":1\.\d/);
  await reload();
  await expect.poll(place).toBe('cycles 1–2 of 4');
  await settle();
  expect(await secondRound()).toEqual(expected);
});
