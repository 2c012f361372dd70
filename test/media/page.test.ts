import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { schedulePage } from '../../client/schedule-page.js';
import type { HostMessage, PageMessage } from '../../media/schedule/messages.js';
import { inRepository } from '../../scripts/lib/paths.js';
import { launchChromium } from '../../scripts/workbench/chromium.js';
import { costed, costs, uri, windowOf } from './fixtures.js';

const origin = 'http://127.0.0.1';
const [blue, orange] = ['0,114,178', '230,159,0'];

let browser: Browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

const post = (page: Page, message: HostMessage) => page.evaluate((data) => postMessage(data), message);

/** The built page under its real security policy. This test stands in for VS Code, and serves every request. */
async function openPanel({ name = 'A', pes = 4, axis = 'pe' } = {}) {
  const page = await browser.newPage({ viewport: { width: 600, height: 400 } });
  const errors: string[] = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  onTestFinished(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });
  const html = schedulePage({ origin, script: `${origin}/schedule.js`, style: `${origin}/schedule.css` });
  await page.route('**/*', (route) => {
    const file = new URL(route.request().url()).pathname.slice(1);
    return route.fulfill(file ? { path: inRepository('dist', file) } : { contentType: 'text/html', body: html });
  });
  await page.exposeFunction('toHost', async (message: PageMessage) => {
    const answers: HostMessage[] =
      message.type === 'ready'
        ? [{ type: 'show', uri }, costs(1, costed(name, 100, pes), costed('Other', 100, pes))]
        : [
            {
              ...message,
              type: 'schedule',
              answer: { status: 'traced', window: windowOf(message.params, 100, pes, axis) },
            },
          ];
    for (const answer of answers) await post(page, answer).catch(() => undefined);
  });
  await page.addInitScript('acquireVsCodeApi = () => ({ postMessage: toHost, getState() {}, setState() {} })');
  await page.goto(origin);
  await page.getByText('Whole run').waitFor();
  return page;
}

function colourAt(page: Page, x: number, y: number) {
  return page
    .locator('canvas')
    .evaluate(
      (canvas: HTMLCanvasElement, at) =>
        canvas.getContext('2d')!.getImageData(at.x, at.y, 1, 1).data.slice(0, 3).join(),
      { x, y },
    );
}

async function tooltipAt(page: Page, x: number, y: number) {
  await page.locator('canvas').hover({ position: { x: x + 1, y } });
  await page.locator('canvas').hover({ position: { x, y } });
  return page.locator('.tooltip').textContent();
}

test('draws each class in its colour, with a legend and a tooltip', async () => {
  const page = await openPanel();
  await expect.poll(() => colourAt(page, 200, 45)).toBe(blue);
  expect(await colourAt(page, 540, 45)).toBe(orange);
  expect(await page.locator('.legend li').allTextContents()).toEqual(['effectual 75%', 'imbalance 25%']);
  await expect.poll(() => tooltipAt(page, 562, 100)).toBe('pe 1, cycle 99imbalance 100%');
});

test('zooms and moves by button, key, slider and drag', async () => {
  const page = await openPanel();
  const caption = () => page.locator('.caption').textContent();
  await page.getByLabel('Zoom in').click();
  await expect.poll(caption).toContain('Part of the run: cycles 25 to 75 of 100');
  await page.locator('.timeline').press('ArrowRight');
  await expect.poll(caption).toContain('cycles 50 to 100');
  await expect.poll(() => colourAt(page, 350, 45)).toBe(orange);
  await page.getByLabel('First cycle shown').fill('10');
  await expect.poll(caption).toContain('cycles 10 to 60');
  const canvas = page.locator('canvas');
  await canvas.dragTo(canvas, { sourcePosition: { x: 100, y: 50 }, targetPosition: { x: 500, y: 50 } });
  await expect.poll(caption).toContain('cycles 0 to 50');
  await page.locator('.timeline').press('0');
  await expect.poll(caption).toContain('Whole run');
});

test('scrolls to the last of 4,096 rows', async () => {
  const page = await openPanel({ pes: 4096 });
  await expect.poll(() => colourAt(page, 200, 29)).toBe(blue);
  const height = await page.locator('.timeline').evaluate((timeline) => {
    timeline.scrollTop = timeline.scrollHeight;
    return timeline.clientHeight;
  });
  await expect.poll(() => tooltipAt(page, 200, height - 3)).toMatch(/^pe 4095,/);
});

test('switches mappings, and marks the picture stale while there are errors', async () => {
  const page = await openPanel();
  await page.getByLabel('Mapping').selectOption('Other');
  await page.getByLabel('Schedule of Other in 4 rows').waitFor();
  await post(page, costs(2, costed('A'), { name: 'Other', status: 'broken' }));
  await expect.poll(() => page.locator('.stale .notice').textContent()).toBe('Stale: Fix the errors to cost Other.');
  await expect.poll(() => colourAt(page, 200, 45)).toBe(blue);
});

test('keeps names as text', async () => {
  const name = '<img src=x>';
  const page = await openPanel({ name, axis: name });
  await expect.poll(() => tooltipAt(page, 300, 45)).toContain(`${name} 0`);
  await post(page, costs(2, { name, status: 'broken' }));
  await expect.poll(() => page.locator('.notice').textContent()).toContain(name);
  expect(await page.locator('img').count()).toBe(0);
});
