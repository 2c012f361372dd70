import { existsSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { findProgram, run } from '../lib/commands.js';
import { inRepository } from '../lib/paths.js';

/**
 * Starts a headless Chromium that can reach loopback only. Installs one if the machine has none.
 * @returns {Promise<import('playwright-core').Browser>}
 */
export function launchChromium() {
  return chromium.launch({
    executablePath: process.env.LACUNA_CHROMIUM || (findChromium() ?? installChromium()),
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
}

/** @returns {string | undefined} */
function findChromium() {
  const candidates = [
    ...['chromium', 'google-chrome', 'chromium-browser'].map(findProgram),
    '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
    chromium.executablePath(),
  ];
  return candidates.find((path) => path && existsSync(path));
}

/** @returns {string} */
function installChromium() {
  console.error('Installing Chromium...');
  if (process.getuid?.() === 0 && findProgram('apt-get')) {
    run('apt-get', ['update']);
    run('apt-get', ['install', '-y', 'chromium'], { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } });
  } else {
    run(process.execPath, [inRepository('node_modules/playwright-core/cli.js'), 'install', '--no-shell', 'chromium']);
  }
  const path = findChromium();
  if (!path) throw new Error('Chromium could not be installed. Install it, and set LACUNA_CHROMIUM to its path.');
  return path;
}
