import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { launchChromium } from '../../../scripts/workbench/chromium.js';
import { openPreview } from '../preview-page.js';
import { lanes, stealing } from '../timeline/designs.js';

let browser: Browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

async function open(text: string) {
  const preview = await openPreview(browser, text, { view: 'pe-array' });
  onTestFinished(preview.close);
  await preview.settle();
  const textOf = (part: string) => () => preview.page.locator(`.pe-${part}`).innerText();
  const csv = async () => (await preview.exported('csv')).trim().split(/\r?\n/).slice(1);
  return { ...preview, stage: preview.page.locator('.pe-stage'), textOf, csv };
}

it('steps, scrubs and plays, and shows a PE with its stolen item, operands and tiles, linked both ways', async () => {
  const { page, stage, textOf, csv, revealedLines, moveCursor } = await open(stealing);
  await page.getByLabel('Next cycle').click();
  await stage.press('.');
  await expect.poll(textOf('caption')).toContain('cycle 2');
  expect(await csv()).toEqual(['pe 0,2,effectual', 'pe 1,2,effectual', 'pe 2,2,overhead', 'pe 3,2,effectual']);
  expect(await textOf('legend')()).toContain('stolen item');

  // The four units are 56 pixels wide, in a line around the middle.
  const { width, height } = (await stage.boundingBox())!;
  await stage.click({ position: { x: width / 2 + 88, y: height / 2 } });
  await expect.poll(textOf('details')).toContain('pe 3, cycle 2');
  for (const fact of ['k 1, stolen from pe 0', 'W[1, 0] = 5', 'I[0] = 9', 'W in Buffer 32 B', '16 of 32 non-zero']) {
    expect(await textOf('details')()).toContain(fact);
  }
  await page.getByRole('button', { name: 'W in Buffer' }).click();
  await expect
    .poll(revealedLines)
    .toEqual(['parallel k over pe balance steal(latency: 1) {', 'keep W, I, O in Buffer']);
  await moveCursor('for c');
  await expect.poll(() => page.locator('.pe-details [aria-current="true"] button').allInnerTexts()).toEqual(['for c']);

  await page.getByLabel('Scrub').fill('3');
  await stage.press('ArrowLeft');
  await expect.poll(textOf('details')).toContain('k 3, stolen from pe 1');
  await page.getByLabel('Play', { exact: true }).click();
  await expect.poll(textOf('caption')).toContain('cycle 5');
  await page.getByLabel('Play', { exact: true }).waitFor();
});

it('shows unused units, and utilisation over the run or over the range that the timeline selected', async () => {
  const { page, textOf, csv, showView } = await open(lanes);
  await expect.poll(textOf('caption')).toContain('cluster[2] › pe[2] › lane[2] › MAC');
  expect(await textOf('legend')()).toMatch(/effectual 50%\s+unfilled 50%\s+on an unused axis/);
  await page.getByLabel('Colour by').selectOption('utilisation');
  const utilisations = async () => (await csv()).map((line) => Number(line.split(',').at(-9)));
  await expect.poll(textOf('caption')).toMatch(/cycles 0–4$/);
  expect(await utilisations()).toEqual([1, 0.8, 0.8, 0.4]);

  await showView('timeline');
  await page.getByLabel('Go to the worst round').click();
  await page.getByText('The worst round of 3').waitFor();
  await showView('pe-array');
  await expect.poll(textOf('caption')).toMatch(/cycles 1–2$/);
  expect(await utilisations()).toEqual([1, 1, 0.5, 0]);
});
