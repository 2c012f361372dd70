// Takes the manual's pictures from a real workbench. Optional arguments: a colour theme, and a folder to write to.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { script } from './lib/commands.js';
import { inRepository, showcase } from './lib/paths.js';
import { installAndBuild } from './lib/prepare.js';

const [theme = 'Dark Modern', folder = inRepository('docs/images')] = process.argv.slice(2);
const network = inRepository('examples/tutorial/05-whole-network.lac');
const sweeps = inRepository('examples/tutorial/08-sweeps.lac');

await script(async () => {
  await installAndBuild();
  const { smallPng } = await import('./lib/small-png.js');
  const { startWorkbench } = await import('./workbench/code-server.js');
  const { goTo, lens, moveSplit, previewPanel, quickOpen } = await import('./workbench/gestures.js');
  const { page, open, configure, stop } = await startWorkbench({ viewport: { width: 1600, height: 840 } });
  const panel = previewPanel(page);

  /** @type {(file: string, place: string) => Promise<void>} */
  const preview = async (file, place) => {
    await open(inRepository('examples'), { openFile: file });
    if (await page.locator('.part.sidebar').isVisible()) await quickOpen(page, '>View: Close Primary Side Bar');
    await goTo(page, readFileSync(file, 'utf8'), place);
    await quickOpen(page, '>Lacuna: Show Preview');
    await panel.locator('.headline, [data-view="sweep"]').first().waitFor();
    await moveSplit(page, 820);
  };
  /** @type {(name: string) => Promise<void>} */
  const show = (name) => panel.getByRole('tab', { name }).click();
  /** @type {(name: string, subject?: Pick<import('playwright-core').Page, 'screenshot'>) => Promise<void>} */
  const take = async (name, subject = page.locator('iframe.webview.ready')) => {
    await page.mouse.move(0, 0);
    await panel.locator('[aria-busy="true"]').first().waitFor({ state: 'detached' });
    // Not every view tells when it has been painted.
    await page.waitForTimeout(3000);
    writeFileSync(join(folder, `${name}.png`), smallPng(await subject.screenshot()));
  };

  try {
    configure({
      'breadcrumbs.enabled': false,
      'editor.matchBrackets': 'never',
      'editor.occurrencesHighlight': 'off',
      'editor.minimap.enabled': false,
      'editor.stickyScroll.enabled': false,
      'workbench.activityBar.location': 'hidden',
      'workbench.colorTheme': theme,
    });
    await preview(showcase, 'mapping Static');
    await take('overview');
    await show('Compare');
    await take('compare');
    await show('Architecture');
    await take('architecture');
    await show('Load balance');
    await goTo(page, readFileSync(showcase, 'utf8'), 'mapping Stealing');
    await panel.getByRole('button', { name: 'Apply blocks' }).waitFor();
    await take('balance');
    await show('Timeline');
    await panel.getByLabel('Go to the worst round').click();
    await panel.getByText('The worst round of').waitFor();
    await panel.getByLabel('Zoom out').click();
    await take('timeline');
    await moveSplit(page, 1040);
    await take('editor', page);
    await moveSplit(page, 820);
    // Late in the round, when PEs are stealing.
    await panel.locator('.timeline-plot canvas').click({ position: { x: 500, y: 150 } });
    await show('PE array');
    await take('pe-array');
    await show('Tensors');
    await take('tensors');
    await quickOpen(page, '>View: Close All Editors');
    await preview(network, 'cost Pruned');
    await take('network');
    await quickOpen(page, '>View: Close All Editors');
    await preview(sweeps, 'sweep Scaling:');
    await panel.getByRole('button', { name: 'Run', exact: true }).click();
    await lens(page, 'Done:').waitFor();
    await take('sweep');
  } finally {
    await stop();
  }
  console.log(`Wrote the pictures in ${folder}`);
  return 0;
});
