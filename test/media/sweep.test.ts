import { expect, onTestFinished, test } from 'vitest';
import { figureAxis, growsByFactors, parameterAxis } from '../../media/preview/sweep/axes.js';
import { paretoFront } from '../../media/preview/sweep/front.js';
import { launchChromium } from '../../scripts/workbench/chromium.js';
import { sweptDesign } from '../support/swept-design.js';
import { openPreview } from './preview-page.js';

test('the front has just the points that no other beats', () => {
  // Every set of points of a 3 x 3 grid, each of them twice.
  const grid = Array.from({ length: 9 }, (_, at) => [Math.floor(at / 3), at % 3]).reverse();
  for (let set = 0; set < 512; set++) {
    const points = [...grid, ...grid].filter((_, at) => set & (1 << (at % 9)));
    const unbeaten = points.filter(([x, y]) => !points.some(([a, b]) => a <= x && b <= y && a + b < x + y));
    expect(paretoFront(points, (point) => point)).toEqual(unbeaten.sort());
  }
});

test('axes are logarithmic where the values call for it, and never for zero', () => {
  const series = [
    [1, 2, 4, 8],
    [1, 2, 5, 10, 20],
    [1, 2, 3, 4],
    [1, 100],
    [10, 30, 50, 70],
  ];
  expect(series.map(growsByFactors)).toEqual([true, true, false, false, false]);
  expect(figureAxis('', [10, 400], 'auto', {}).isLog).toBe(false);
  expect(figureAxis('', [10, 1000], 'auto', {}).share(100)).toBeCloseTo(0.5);
  expect(figureAxis('', [0, 1000], 'log', {}).isLog).toBe(false);
  const values = [16, 1, 4].map((amount) => ({ text: `${amount} KiB`, amount }));
  const axis = parameterAxis({ name: 'Size', values }, 'auto');
  expect(axis.ticks.map(({ label }) => label)).toEqual(['1 KiB', '4 KiB', '16 KiB']);
  expect(axis.share(2)).toBeCloseTo(0.5);
  const labels = figureAxis('', [1_000_001, 1_000_009], 'auto', {}).ticks.map(({ label }) => label);
  expect(labels).toEqual(['1,000,002', '1,000,004', '1,000,006', '1,000,008']);
});

test('plots a sweep, opens its points, and marks its figures as stale after an edit', async () => {
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const preview = await openPreview(browser, sweptDesign, { name: 'Sizes' });
  onTestFinished(preview.close);
  const { page } = preview;
  const press = (name: string) => page.getByRole('button', { name, exact: true }).click();
  const marks = () => page.locator('.mark').evaluateAll((all) => all.map((each) => each.ariaLabel ?? ''));
  await press('Run');
  await expect.poll(preview.status).toMatch(/^Done/);
  await expect
    .poll(async () => (await marks()).slice(2))
    .toEqual([
      expect.stringMatching(/^PEs = 4, Size = 16 B; Does not fit: Buffer holds 16 B.* 36 B/),
      'PEs = 1, Size = 64 B; cycles: 16 ± 11.3 (8 to 24)',
      'PEs = 2, Size = 64 B; cycles: 10 ± 7.07 (5 to 15)',
      'PEs = 4, Size = 64 B; cycles: 8 ± 5.66 (4 to 12)',
    ]);
  expect(await page.locator('.error-bar').count()).toBe(3);
  expect(await preview.exported('svg')).toMatch(/PEs \(log\).*does not fit.*Means of 2 runs over Cost/);
  const csv = (await preview.exported('csv')).split('\r\n');
  expect(csv[0]).toBe('PEs,Size,cycles,cycles_deviation,cycles_least,cycles_most,problem');
  expect(csv[4]).toBe(`2,64 B,10,${Math.sqrt(50)},5,15,`);

  await press('Pareto');
  expect((await marks()).filter((label) => label.endsWith('On the Pareto front'))).toHaveLength(3);
  await page.getByLabel('Goal of x').selectOption('more');
  expect((await marks()).filter((label) => label.endsWith('front'))).toEqual([expect.stringMatching(/^PEs = 4/)]);
  await press('Heat map');
  expect(await page.locator('.mark text').allTextContents()).toEqual(['16', '10', '8']);

  await page.locator('.mark[tabindex="0"]').press('ArrowRight');
  await page.keyboard.press('Enter');
  await page.locator('.timeline-plot').waitFor();
  expect(await preview.status()).toMatch(/^5 cycles/);
  await page.getByLabel('Point', { exact: true }).selectOption('PEs = 2, Size = 64 B, Cost = 3');
  await expect.poll(preview.status).toMatch(/^15 cycles/);
  await preview.replace('body * Cost', 'body * Cost + 1');
  // The first PE has two rows.
  await expect.poll(preview.status).toMatch(/^17 cycles/);
  await page.getByLabel('Point', { exact: true }).selectOption('PEs = 2, Size = 16 B, Cost = 3');
  await expect.poll(preview.status).toMatch(/^Does not fit/);

  await page.getByRole('tab', { name: 'Sweep' }).click();
  await expect.poll(preview.status).toMatch(/^Stale: The file has changed/);
  await preview.reload();
  await page.locator('figure.stale .mark').first().waitFor();
  await press('Run');
  await expect.poll(() => page.locator('figure:not(.stale) .mark text').allTextContents()).toEqual(['20', '12', '9']);
  await preview.moveCursor('parallel m');
  await expect.poll(preview.status).toMatch(/^7 cycles/);
  expect(await page.getByRole('tab', { name: 'Sweep' }).count()).toBe(0);
});
