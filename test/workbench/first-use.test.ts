import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, onTestFailed, test } from 'vitest';
import { cacheFolder } from '../../scripts/lib/paths.js';
import { startWorkbench, type Workbench } from '../../scripts/workbench/code-server.js';
import { lens, quickOpen } from '../../scripts/workbench/gestures.js';
import { design } from '../server/lsp/designs.js';
import { endless } from '../support/long-designs.js';
import { scratchFolder } from '../support/scratch-folder.js';

let workbench: Workbench;
let page: Workbench['page'];
beforeAll(async () => {
  workbench = await startWorkbench({ viewport: { width: 1600, height: 900 } }, { restricted: true });
  page = workbench.page;
});
afterAll(() => workbench?.stop());
beforeEach(() => onTestFailed(async () => void (await page.screenshot({ path: join(cacheFolder, 'first-use.png') }))));

const testRow = (label: RegExp) => page.locator('.test-explorer').getByRole('treeitem', { name: label });
const choose = (text: string) => page.locator('.quick-input-list .monaco-list-row', { hasText: text }).click();

/** A palette that opens before the extensions are known never lists their commands, so it is opened again. */
async function getStarted() {
  const entry = page.locator('.quick-input-list .monaco-list-row', { hasText: 'Lacuna: Get Started' });
  const clickEntry = async () => {
    await page.keyboard.press('Escape');
    await page.keyboard.press('F1');
    await page.locator('.quick-input-box input').fill('>Lacuna: Get Started', { timeout: 5000 });
    await entry.click({ timeout: 5000 });
    return true;
  };
  await expect.poll(clickEntry).toBe(true);
}

async function takeStep(title: string, button: string) {
  const step = page.locator('.getting-started-step', { hasText: title });
  await step.waitFor();
  if ((await step.getAttribute('aria-expanded')) !== 'true') {
    // A step takes the focus a moment after it unfolds, which would close a hover or a menu that its button opened.
    // A real click would focus it at once, and so hide that moment.
    await step.locator('.step-title').dispatchEvent('click');
    await step.and(page.locator(':focus')).waitFor();
  }
  await step.locator('.monaco-button', { hasText: button }).click();
}

test('the walkthrough, in a new profile and an empty folder that is not trusted', async () => {
  const folder = join(scratchFolder(), 'mes idées');
  mkdirSync(folder);
  await workbench.open(folder, {});
  await page.locator('.statusbar-item', { hasText: 'Restricted Mode' }).waitFor();
  await getStarted();

  await takeStep('Open an example', 'Open Example');
  await lens(page, 'utilisation').first().waitFor();
  expect(existsSync(join(folder, 'examples/tutorial/04-balanced-convolution.lac'))).toBe(true);
  const warning = page.locator('.monaco-hover', { hasText: 'PEs wait for the slowest' });
  await takeStep('Find the lost cycles', 'Go to Warning');
  await warning.waitFor();
  const rewrite = page.locator('.action-widget .monaco-list-row', { hasText: /Balance with/ }).first();
  await takeStep('Change a line', 'Show Rewrites');
  await rewrite.waitFor();
  await page.keyboard.press('Enter');
  await lens(page, /since\ssave:\s−/).waitFor();
  await takeStep('Check your claims', 'Run Expectations');
  await testRow(/stealing pays \(Failed\)/).waitFor();
  await testRow(/both do the same work \(Passed\)/).waitFor();
  await page
    .locator('.test-output-peek .view-line', { hasText: /more\sthan\s1\.2/ })
    .first()
    .waitFor();
  await takeStep('See the schedule', 'Show Preview');
  await page.locator('.tab', { hasText: 'Preview' }).waitFor();

  await quickOpen(page, '>Problems: Focus on Problems View');
  await page.locator('.markers-panel a.monaco-link', { hasText: 'expectation' }).click();
  await page.locator('.view-line', { hasText: /###\s`expectation`/ }).waitFor();
  await quickOpen(page, '>File: Save All Files');
});

test('a workspace of two folders: closed files are tests, and an example goes where it is sent', async () => {
  const root = scratchFolder();
  const [first, second] = ['première', 'la deuxième'].map((name) => join(root, name));
  mkdirSync(join(second, 'examples/lib'), { recursive: true });
  mkdirSync(first);
  writeFileSync(join(first, 'base.lac'), `${design}expect "four" Rows.cycles == 4`);
  writeFileSync(join(second, 'déjà vu.lac'), 'import "../première/base.lac"\nexpect "five" Rows.cycles == 5');
  const library = join(second, 'examples/lib/resnet18.lac');
  writeFileSync(library, '// Mine.');
  writeFileSync(join(root, 'both.code-workspace'), JSON.stringify({ folders: [{ path: first }, { path: second }] }));
  await workbench.open(join(root, 'both.code-workspace'), {});
  await page.locator('.activitybar').getByLabel('Testing').first().waitFor();

  await quickOpen(page, '>Lacuna: Run All Expectations');
  await testRow(/base\.lac.*\(Passed\)/).waitFor();
  await testRow(/five \(Failed\)/).waitFor();

  await quickOpen(page, '>Lacuna: Show Output');
  // Its text would need a native module, which this code-server is installed without.
  await expect.poll(() => page.getByLabel('Switch Output').first().inputValue()).toBe('Lacuna');

  await page.keyboard.press('F1');
  await page.locator('.quick-input-box input').fill('>Lacuna: New Mapping');
  await choose('New Mapping from Example');
  await choose('05-whole-network');
  await choose('la deuxième');
  await page.getByRole('button', { name: 'Keep Mine' }).click();
  await page.locator('.tab', { hasText: '05-whole-network.lac' }).waitFor();
  expect(readFileSync(library, 'utf8')).toBe('// Mine.');
  expect(existsSync(join(second, 'examples/lib/workloads.lac'))).toBe(true);
  expect(existsSync(join(first, 'examples'))).toBe(false);
});

test('a long check is cancelled from the Testing view', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'long.lac'), `${endless()}expect "some day" Endless.cycles > 0`);
  workbench.configure({ 'lacuna.timeLimit': 0, 'lacuna.threads': 1 });
  await workbench.open(folder, {});
  await page.locator('.activitybar').getByLabel('Testing').first().waitFor();
  await quickOpen(page, '>Lacuna: Run All Expectations');
  await testRow(/long\.lac \(Running\)/).waitFor();
  await page.locator('.sidebar').getByRole('button', { name: 'Cancel Test Run' }).click();
  await testRow(/long\.lac \((Skipped|Not yet run)\)/).waitFor();
});

test('a `lac` fence in Markdown is highlighted, and one of another language is not', async () => {
  const folder = scratchFolder();
  const fence = (language: string, name: string) => `\`\`\`${language}\nlet ${name} = 16 KiB\n\`\`\`\n`;
  writeFileSync(join(folder, 'notes.md'), `${fence('lac', 'Ours')}\n${fence('text', 'Other')}`);
  await workbench.open(folder, { openFile: join(folder, 'notes.md') });
  const colours = (name: string) =>
    page
      .locator('.view-line', { hasText: name })
      .locator('[class^=mtk]')
      .evaluateAll((spans) => new Set(spans.map((span) => getComputedStyle(span).color)).size);
  // At least those of a keyword, a name and a number.
  await expect.poll(() => colours('Ours')).toBeGreaterThanOrEqual(3);
  expect(await colours('Other')).toBe(1);
});

test('with no folder, a later step of the walkthrough opens the example as an untitled file', async () => {
  await workbench.open('', {});
  await page.locator('.statusbar-item').first().waitFor();
  await getStarted();
  await takeStep('Check your claims', 'Run Expectations');
  await lens(page, 'utilisation').first().waitFor();
  await testRow(/Untitled-1.*\(Passed\)/).waitFor();
});
