/** @typedef {import('playwright-core').Page} Page */

/**
 * @param {Page} page
 * @param {string | RegExp} text
 * @returns {import('playwright-core').Locator} the code lenses on screen that have this text
 */
export function lens(page, text) {
  return page.locator('.codelens-decoration a', { hasText: text });
}

/**
 * @param {Page} page
 * @returns {import('playwright-core').FrameLocator} the page of the preview
 */
export function previewPanel(page) {
  return page.frameLocator('iframe.webview.ready').frameLocator('#active-frame');
}

/**
 * Types into Quick Open, as in `>View: Close Panel` or `:12:3`, and takes the entry that appears.
 * @param {Page} page
 * @param {string} text
 * @param {string | RegExp} [entry]
 * @returns {Promise<void>}
 */
export async function quickOpen(page, text, entry = text.slice(1)) {
  await page.keyboard.press('F1');
  await page.locator('.quick-input-box input').fill(text);
  await page.locator('.quick-input-list .monaco-list-row', { hasText: entry }).first().click();
  await page.locator('.quick-input-widget').waitFor({ state: 'hidden' });
}

/**
 * Puts the cursor where `wanted` first stands in `text`, which is what the first editor holds.
 * @param {Page} page
 * @param {string} text
 * @param {string} wanted
 * @returns {Promise<void>}
 */
export async function goTo(page, text, wanted) {
  if (!text.includes(wanted)) throw new Error(`The file has no "${wanted}".`);
  if (await page.evaluate(() => document.activeElement?.matches('iframe'))) {
    await page.locator('.tab.active').first().click();
    await page.locator('.monaco-editor.focused').waitFor();
  }
  const lines = text.slice(0, text.indexOf(wanted)).split('\n');
  await quickOpen(page, `:${lines.length}:${lines[lines.length - 1].length + 1}`, `line ${lines.length}`);
}

/**
 * Drags the border between the editor and the panel beside it.
 * @param {Page} page
 * @param {number} x
 * @returns {Promise<void>}
 */
export async function moveSplit(page, x) {
  await page.locator('.part.editor .monaco-sash.vertical:not(.disabled)').first().hover();
  await page.mouse.down();
  await page.mouse.move(x, 300, { steps: 4 });
  await page.mouse.up();
}
