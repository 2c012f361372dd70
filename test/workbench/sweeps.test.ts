import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startWorkbench, type Workbench } from '../../scripts/workbench/code-server.js';
import { lens, previewPanel } from '../../scripts/workbench/gestures.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { sweptDesign } from '../support/swept-design.js';

let workbench: Workbench;
beforeAll(async () => void (workbench = await startWorkbench({ viewport: { width: 1500, height: 800 } })));
afterAll(() => workbench?.stop());

test('a sweep runs from its lens, and a click on a point opens its schedule', async () => {
  const { page, open } = workbench;
  const folder = scratchFolder();
  writeFileSync(join(folder, 'a.lac'), sweptDesign);
  await open(folder, { openFile: join(folder, 'a.lac') });
  await lens(page, /6.points/).waitFor();
  await lens(page, /Run.sweep/).click();
  await lens(page, /Done:.6.points/).waitFor();

  const panel = previewPanel(page);
  await panel.getByRole('button', { name: /^PEs = 2, Size = 64 B; cycles: 10 ±/ }).click();
  await panel.locator('.timeline-plot').waitFor();
  expect(await panel.locator('header .status').textContent()).toMatch(/^5 cycles/);
  await lens(page, /Done:.6.points/).click();
  await panel.locator('.mark[aria-current="true"]').waitFor();
});
