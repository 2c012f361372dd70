// Takes the README's picture from a real workbench. Arguments, both optional: a colour theme, and where to write.
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { script } from './lib/commands.js';
import { inRepository, showcase } from './lib/paths.js';
import { installAndBuild } from './lib/prepare.js';

const [theme = 'Dark Modern', path = inRepository('docs/images/editor.png')] = process.argv.slice(2);

await script(async () => {
  await installAndBuild();
  const { startWorkbench } = await import('./workbench/code-server.js');
  const { goTo, lens, moveSplit, quickOpen, schedulePanel } = await import('./workbench/gestures.js');
  const { page, open, configure, stop } = await startWorkbench({ viewport: { width: 1600, height: 840 } });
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
    await open(dirname(showcase), { openFile: showcase });
    await quickOpen(page, '>View: Close Primary Side Bar');
    await goTo(page, readFileSync(showcase, 'utf8'), 'mapping Stealing');
    await lens(page, 'utilisation').first().click();
    await schedulePanel(page).locator('.legend li').first().waitFor();
    await moveSplit(page, 1040);
    // Close enough to see single barriers.
    for (let step = 0; step < 5; step++) await schedulePanel(page).getByLabel('Zoom in').click();
    await page.mouse.move(0, 0);
    // Nothing on the page tells when the last window has been drawn.
    await page.waitForTimeout(2000);
    await page.screenshot({ path });
  } finally {
    await stop();
  }
  console.log(`Wrote ${path}`);
  return 0;
});
