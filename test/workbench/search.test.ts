import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startWorkbench, type Workbench } from '../../scripts/workbench/code-server.js';
import { lens } from '../../scripts/workbench/gestures.js';
import { openDesign } from '../support/open-design.js';
import { scratchFolder } from '../support/scratch-folder.js';

let workbench: Workbench;
beforeAll(async () => void (workbench = await startWorkbench()));
afterAll(() => workbench?.stop());

test('a search runs from its lens, and the chosen result replaces the holes', async () => {
  const { page, open } = workbench;
  const folder = scratchFolder();
  writeFileSync(join(folder, 'a.lac'), openDesign);
  await open(folder, { openFile: join(folder, 'a.lac') });
  await lens(page, /search.for.the.best/).click();
  await page.getByRole('option', { name: /Fewest cycles/ }).click();
  await page.getByRole('option', { name: /^16 cycles/ }).click();
  await expect.poll(() => lens(page, /^16.cycles/).count()).toBeGreaterThan(0);
});
