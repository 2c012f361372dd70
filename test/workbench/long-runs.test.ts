import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, test } from 'vitest';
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

  await page.locator('.statusbar-item', { hasText: 'Costing a.lac' }).click();
  const cancel = page.getByRole('button', { name: 'Cancel', exact: true });
  await cancel.click();
  await lens(page, 'Cancelled').waitFor();
  await cancel.waitFor({ state: 'hidden' });
});
