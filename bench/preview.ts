import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import type * as Bundler from '../scripts/lib/bundle.js';
import type * as Chromium from '../scripts/workbench/chromium.js';
import type * as Harness from '../test/media/preview-page.js';
import { percentile, seconds, type Benchmark, type Row } from './measure.js';
import { convolution, nest } from './programs.js';

const layer = convolution({
  channels: 256,
  size: 56,
  weights: 'skewed(density: 35%, spread: 0.5)',
  inputs: 'uniform(density: 50%)',
});

const cases = [
  {
    name: '32 x 32 PEs',
    array: 'array row[32], col[32] { unit MAC }',
    loops: ['for k by 32, q by 8', 'parallel k, p, q over row, col', 'for c, r, s'],
  },
  {
    name: '1,024 PEs of 8 lanes that steal',
    array: 'array pe[1024] { array lane[8] { unit MAC } }',
    loops: ['for p, q', 'parallel k, c by 16 over pe balance steal', 'parallel c, r, s over lane balance pack'],
  },
];

function program({ array, loops }: (typeof cases)[number]): string {
  const [first, ...rest] = loops;
  const keep = 'keep W as bitmask, I as bitmask, O in';
  return `${layer}
architecture Chip { memory DRAM(bandwidth: 256 B/cycle) memory Buffer(size: 4 MiB) ${array} }
mapping Layer: Conv on Chip {
${nest(`${keep} DRAM for p by 4`, `${keep} Buffer ${first}`, ...rest, 'skip zero W, I')}
}`;
}

/** The real page and language server, in a window of 1,280 x 800. */
export const preview: Benchmark = async () => {
  const { launchChromium, openPreview } = await loadHarness();
  const rows: Row[] = [];
  for (const one of cases) {
    const browser = await launchChromium();
    try {
      const opened = await openPreview(browser, program(one), { width: 1280, height: 800 });
      try {
        rows.push(...(await measure(`preview, VGG-16 conv3 on ${one.name}`, browser, opened)));
      } finally {
        await opened.close();
      }
    } finally {
      await browser.close();
    }
  }
  return rows;
};

/** Playwright cannot be bundled, and the harness finds the repository from its own place, so these are loaded apart. */
async function loadHarness(): Promise<typeof Chromium & typeof Harness> {
  const load = (path: string): Promise<unknown> => import(pathToFileURL(resolve(path)).href);
  const { bundle, nodeModule } = (await load('scripts/lib/bundle.js')) as typeof Bundler;
  const outfile = 'node_modules/.cache/lacuna-preview-page.mjs';
  await bundle({ ...nodeModule, entryPoints: ['test/media/preview-page.ts'], outfile });
  return {
    ...((await load('scripts/workbench/chromium.js')) as typeof Chromium),
    ...((await load(outfile)) as typeof Harness),
  };
}

async function measure(name: string, browser: Browser, opened: Harness.Preview): Promise<Row[]> {
  const { page } = opened;
  page.setDefaultTimeout(300_000);
  await opened.settle();

  // The result is there and no window has been simulated. The clock starts with the loading of a new page.
  await opened.reload();
  await opened.showView('timeline');
  const opening = (await whenDrawn(page)) / 1000;

  const frames: number[] = [];
  let memory = await memoryOf(browser, page);
  const waits: number[] = [];
  for (const gesture of gestures) {
    const times = await page.evaluate(perform, gesture);
    frames.push(...times.slice(1).map((time, frame) => time - times[frame]));
    waits.push(((await whenDrawn(page)) - times[times.length - 1]) / 1000);
    const now = await memoryOf(browser, page);
    if (now.megabytes > memory.megabytes) memory = now;
  }
  const rate = (1000 * frames.length) / frames.reduce((sum, time) => sum + time);
  return [
    { name: `${name}: timeline drawn in full`, target: '1 s', measured: seconds(opening), holds: opening <= 1 },
    {
      name: `${name}: panning and zooming`,
      target: '30 frames a second',
      measured: `${rate.toFixed(0)}; 95% of frames within ${percentile(frames, 0.95).toFixed(0)} ms`,
      holds: rate >= 30,
    },
    {
      name: `${name}: full detail after a gesture`,
      target: '',
      measured: `median ${seconds(percentile(waits, 0.5))}, longest ${seconds(Math.max(...waits))}`,
    },
    {
      name: `${name}: the page's memory`,
      target: '200 MB',
      measured: `${memory.megabytes.toFixed(0)} MB (${memory.kind})`,
      holds: memory.megabytes <= 200,
    },
  ];
}

/** The page's time, in milliseconds, at which the rows in view and the minimap have all their answers. */
async function whenDrawn(page: Page): Promise<number> {
  const time = await page.waitForFunction(
    () => document.querySelector('.timeline-plot')?.ariaBusy === 'false' && performance.now(),
  );
  return Number(await time.jsonValue());
}

/** A wheel event in each of so many frames. */
interface Gesture extends Pick<WheelEventInit, 'ctrlKey' | 'deltaX' | 'deltaY'> {
  frames: number;
}

/** In to a 20th of the run, along, down the rows, in to single items, along, and out again. */
const gestures: Gesture[] = [
  { ctrlKey: true, deltaY: -6, frames: 60 },
  { deltaX: 20, frames: 90 },
  { deltaY: 16, frames: 90 },
  { ctrlKey: true, deltaY: -9, frames: 60 },
  { deltaX: -20, frames: 90 },
  { ctrlKey: true, deltaY: 10, frames: 90 },
];

/** Runs in the page, and returns the time of each frame. */
async function perform({ frames, ...wheel }: Gesture): Promise<number[]> {
  const canvas = document.querySelector('.timeline-plot canvas');
  const times: number[] = [];
  while (times.length < frames) {
    const event = new WheelEvent('wheel', { ...wheel, clientX: innerWidth / 2, cancelable: true });
    // An event that a script makes does not scroll by itself.
    if (canvas?.dispatchEvent(event)) canvas.parentElement?.scrollBy(0, event.deltaY);
    await new Promise(requestAnimationFrame);
    times.push(performance.now());
  }
  return times;
}

/** What the largest renderer process has for itself, where the system tells; else the scripts' heap. */
async function memoryOf(browser: Browser, page: Page): Promise<{ megabytes: number; kind: string }> {
  const { processInfo } = await (await browser.newBrowserCDPSession()).send('SystemInfo.getProcessInfo');
  const files = processInfo.filter(({ type }) => type === 'renderer').map(({ id }) => `/proc/${id}/status`);
  const sizes = files.filter(existsSync).map((file) => {
    const lines = readFileSync(file, 'utf8').matchAll(/^Rss(?:Anon|Shmem):\s+(\d+) kB/gm);
    return [...lines].reduce((sum, [, kibibytes]) => sum + Number(kibibytes) * 1024, 0);
  });
  if (Math.max(...sizes) > 0) return { megabytes: Math.max(...sizes) / 1e6, kind: 'renderer, without its code' };
  const { totalSize } = await (await page.context().newCDPSession(page)).send('Runtime.getHeapUsage');
  return { megabytes: totalSize / 1e6, kind: 'JavaScript heap' };
}
