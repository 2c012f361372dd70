import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { cacheFolder } from '../../scripts/lib/paths.js';
import { startWorkbench, type Workbench } from '../../scripts/workbench/code-server.js';
import { lens } from '../../scripts/workbench/gestures.js';
import { endless } from '../support/long-designs.js';
import { scratchFolder } from '../support/scratch-folder.js';

let workbench: Workbench;
beforeAll(async () => void (workbench = await startWorkbench({ viewport: { width: 1200, height: 600 } })));
afterAll(() => workbench?.stop());

test('a long run shows its estimate, and is cancelled from the status bar', async () => {
  const { page, open, configure } = workbench;
  const folder = scratchFolder();
  writeFileSync(join(folder, 'a.lac'), endless());
  configure({ 'lacuna.timeLimit': 0, 'lacuna.threads': 1 });
  await open(folder, { openFile: join(folder, 'a.lac') });
  await lens(page, /≈.*cycles.*±.*Costing/).waitFor();

  const status = page.locator('.statusbar-item', { hasText: 'Costing a.lac' });
  await status.click();
  const cancel = page.getByRole('button', { name: 'Cancel' });
  await cancel.hover();
  await page.screenshot({ path: join(cacheFolder, 'long-run.png') });
  await cancel.click();
  await lens(page, 'Cancelled').waitFor();
  await expect.poll(() => status.count()).toBe(0);
});
